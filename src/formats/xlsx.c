/* An Excel workbook (ECMA-376), as the tab-separated text of one sheet. The readers of tables do
 * the rest, and their line numbers are the sheet's rows. */
#include "format.h"
#include "sheet.h"
#include "xml.h"

enum { MOST_SHEETS = 256, NAME_ROOM = 128, SURELY_FILLED = 1 << 20 };

typedef struct {
    char name[NAME_ROOM];
    char relation[NAME_ROOM];
    char path[NAME_ROOM];
    bool hidden;
} sheet;

typedef struct {
    const gc_input *zip;
    gc_error *error;
    sheet *sheets;
    size_t count;
    char strings[NAME_ROOM]; /* the paths of these parts; empty if there is none */
    char styles[NAME_ROOM];
    bool from_1904;
} workbook;

static void keep(char *room, const char *prefix, gc_text text) {
    snprintf(room, NAME_ROOM, "%s%.*s", prefix,
             (int)(text.length < NAME_ROOM ? text.length : NAME_ROOM),
             text.bytes ? text.bytes : "");
}

static gc_status on_workbook_tag(void *context, const gc_xml_tag *tag) {
    workbook *book = context;
    book->from_1904 |= gc_is_one_of(gc_xml_attribute(tag, "date1904"), "1|true");
    if (!gc_xml_is(tag, "sheet")) {
        return GC_OK;
    }
    if (book->count == MOST_SHEETS) {
        return gc_fail(book->error, GC_BAD_INPUT, "has more sheets than the limit of %d",
                       MOST_SHEETS);
    }
    sheet *own = &book->sheets[book->count++];
    keep(own->name, "", gc_xml_attribute(tag, "name"));
    keep(own->relation, "", gc_xml_attribute(tag, ":id"));
    own->hidden = gc_is_one_of(gc_xml_attribute(tag, "state"), "hidden|veryHidden");
    return GC_OK;
}

static gc_status on_relation_tag(void *context, const gc_xml_tag *tag) {
    workbook *book = context;
    gc_text type = gc_xml_attribute(tag, "Type");
    gc_text target = gc_xml_attribute(tag, "Target");
    const char *slash = type.bytes ? memrchr(type.bytes, '/', type.length) : NULL;
    type = slash ? gc_text_between(slash + 1, gc_text_end(type)) : type;
    char *path = gc_text_is(type, "sharedStrings") ? book->strings
                 : gc_text_is(type, "styles")      ? book->styles
                                                   : NULL;
    for (sheet *own = book->sheets; !path && own < book->sheets + book->count; own++) {
        path = gc_text_equal(gc_xml_attribute(tag, "Id"), gc_text_of(own->relation)) ? own->path
                                                                                     : NULL;
    }
    if (path && target.length > 0) {
        size_t rooted = target.bytes[0] == '/';
        keep(path, rooted ? "" : "xl/", (gc_text){target.bytes + rooted, target.length - rooted});
    }
    return GC_OK;
}

/* Whether a sheet has a value, without parsing it. */
static gc_status is_filled(const workbook *book, const sheet *own, bool *filled) {
    gc_input part = {0};
    gc_status status = gc_input_member(book->zip, own->path, &part, book->error);
    *filled = status == GC_OK &&
              (part.length > SURELY_FILLED || memmem(part.bytes, part.length, "v>", 2) ||
               memmem(part.bytes, part.length, "is>", 3));
    gc_input_close(&part);
    return status;
}

static const sheet *sheet_named(const workbook *book, const char *part) {
    int64_t number = 0;
    for (const sheet *own = book->sheets; own < book->sheets + book->count; own++) {
        if (gc_text_is(gc_text_of(own->name), part)) {
            return own;
        }
    }
    bool fits =
        gc_parse_integer(gc_text_of(part), &number) && number > 0 && number <= (int64_t)book->count;
    return fits ? &book->sheets[number - 1] : NULL;
}

static gc_status choose_sheet(const workbook *book, gc_table_wish wish, gc_read_report *report,
                              const sheet **chosen) {
    char names[256] = "";
    const sheet *likely = NULL;
    size_t filled_sheets = 0;
    for (const sheet *own = book->sheets; own < book->sheets + book->count; own++) {
        bool fitting = !likely && gc_is_one_of(gc_text_of(own->name), wish.likely);
        bool filled = false;
        gc_status status = own->hidden || wish.part || (filled_sheets > 1 && !fitting)
                               ? GC_OK
                               : is_filled(book, own, &filled);
        if (status != GC_OK) {
            return status;
        }
        likely = filled && fitting ? own : likely;
        *chosen = filled && filled_sheets++ == 0 ? own : *chosen;
        gc_append_note(names, sizeof names, own->name);
    }
    *chosen = wish.part ? sheet_named(book, wish.part) : likely ? likely : *chosen;
    if (!*chosen) {
        return gc_fail(
            book->error, GC_BAD_INPUT, "%s: has no %s; its sheets are %s", book->zip->name,
            wish.part ? "such sheet as --entry names" : "visible sheet with values", names);
    }
    if (!likely && filled_sheets > 1) {
        gc_report_warning(report, "%s: read the sheet '%s' of several (%s); %s", book->zip->name,
                          (*chosen)->name, names, wish.advice);
    }
    return GC_OK;
}

static gc_status as_table(gc_input *input, gc_table_wish wish, gc_read_report *report,
                          gc_error *error) {
    workbook book = {input, error, gc_alloc_zeroed(MOST_SHEETS, sizeof(sheet))};
    const sheet *chosen = NULL;
    gc_sink text = {0};
    gc_status status = book.sheets ? GC_OK : gc_out_of_memory(error);
    status =
        status ? status
               : gc_xml_parse_member(input, "xl/workbook.xml", on_workbook_tag, NULL, &book, error);
    status = status ? status
                    : gc_xml_parse_member(input, "xl/_rels/workbook.xml.rels", on_relation_tag,
                                          NULL, &book, error);
    status = status ? status : choose_sheet(&book, wish, report, &chosen);
    status = status ? status
                    : gc_sheet_text(
                          input,
                          (gc_sheet_parts){chosen->path, book.strings, book.styles, book.from_1904},
                          &text, error);
    if (status == GC_OK) {
        gc_input table = {input->name, text.bytes ? text.bytes : "", text.length,
                          .storage = text.bytes};
        gc_report_detected(report, "%s", input->notes);
        gc_report_detected(report, "Excel sheet '%s'", chosen->name);
        gc_input_close(input);
        *input = table;
    } else {
        free(text.bytes);
    }
    free(book.sheets);
    return status;
}

static bool is_workbook(const gc_input *input) {
    return gc_input_has_member(input, "xl/workbook.xml");
}

GC_FORMAT(xlsx, .has_signature = is_workbook, .as_table = as_table);
