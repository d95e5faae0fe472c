#include "xml.h"

#include "format.h"
#include "json.h"

#include <libxml/HTMLparser.h>
#include <libxml/parser.h>
#include <libxml/parserInternals.h>

/* libxml2 takes quadratic time in a tag's attributes, and in a document's distinct names. */
enum { MOST_ATTRIBUTES = 1000, MOST_NAMES = 10000, CHUNK_BYTES = 1 << 16 };

/* The five pointers that libxml2 gives for each attribute. */
enum { LOCAL_NAME, PREFIX, NAMESPACE, VALUE_START, VALUE_END, ATTRIBUTE_FIELDS };

typedef struct {
    const gc_input *input;
    gc_xml_handler *open;
    gc_xml_handler *close;
    void *context;
    gc_error *error;
    xmlParserCtxt *parser;
    gc_status status;
    size_t depth;
    size_t lines_skipped;
    gc_sink text;
} xml_job;

gc_text gc_xml_attribute(const gc_xml_tag *tag, const char *name) {
    for (size_t index = 0; index < tag->attribute_count; index++) {
        const char *const *fields = (const char *const *)tag->attributes + index * ATTRIBUTE_FIELDS;
        bool prefixed = name[0] == ':';
        if (!fields[PREFIX] != prefixed &&
            gc_text_is(gc_text_of(fields[LOCAL_NAME]), name + prefixed)) {
            return gc_text_between(fields[VALUE_START], fields[VALUE_END]);
        }
    }
    return (gc_text){0};
}

static void note_failure(xml_job *job, gc_status status, int line) {
    job->status = status;
    if (status == GC_BAD_INPUT) {
        gc_error_set(job->error, "%s: line %zu: %s", job->input->name,
                     job->lines_skipped + (size_t)(line > 0 ? line : 1), job->error->message);
    }
}

static void stop_unless_ok(xml_job *job, gc_status status) {
    if (status != GC_OK) {
        note_failure(job, status, xmlSAX2GetLineNumber(job->parser));
        xmlStopParser(job->parser);
    }
}

static void handle(xml_job *job, gc_xml_handler *handler, gc_xml_tag tag) {
    if (job->status != GC_OK) {
        return;
    }
    tag.text = (gc_text){job->text.bytes ? job->text.bytes : "", job->text.length};
    job->text.length = 0;
    if (job->text.failed) {
        stop_unless_ok(job, gc_out_of_memory(job->error));
    } else if (tag.depth >= GC_MAX_NESTING) {
        stop_unless_ok(job, gc_fail(job->error, GC_BAD_INPUT,
                                    "elements nest deeper than the limit of %d", GC_MAX_NESTING));
    } else if (handler) {
        stop_unless_ok(job, handler(job->context, &tag));
    }
}

static void on_open(void *context, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri,
                    int namespace_count, const xmlChar **namespaces, int attribute_count,
                    int defaulted_count, const xmlChar **attributes) {
    (void)prefix, (void)uri, (void)namespace_count, (void)namespaces, (void)defaulted_count;
    xml_job *job = context;
    handle(job, job->open,
           (gc_xml_tag){(const char *)name, job->depth++, .attributes = attributes,
                        .attribute_count = (size_t)attribute_count});
}

static void on_close(void *context, const xmlChar *name, const xmlChar *prefix,
                     const xmlChar *uri) {
    (void)prefix, (void)uri;
    xml_job *job = context;
    handle(job, job->close, (gc_xml_tag){(const char *)name, --job->depth});
}

static void on_text(void *context, const xmlChar *text, int length) {
    gc_put_bytes(&((xml_job *)context)->text, (const char *)text, (size_t)length);
}

/* An inner subset is where entities and default attributes are declared. */
static void on_doctype(void *context, const xmlChar *name, const xmlChar *public_id,
                       const xmlChar *system_id) {
    (void)name, (void)public_id, (void)system_id;
    xml_job *job = context;
    if (job->status == GC_OK && *job->parser->input->cur == '[') {
        stop_unless_ok(job, gc_fail(job->error, GC_BAD_INPUT,
                                    "a DOCTYPE that declares entities or other things is not read; "
                                    "remove it"));
    }
}

static void note_problem(xml_job *job, const xmlError *problem) {
    if (job->status != GC_OK ||
        (problem->level != XML_ERR_FATAL && problem->code != XML_WAR_UNDECLARED_ENTITY)) {
        return;
    }
    const char *message = problem->message ? problem->message : "";
    gc_status status =
        problem->code == XML_ERR_NO_MEMORY ? gc_out_of_memory(job->error)
        : strstr(message, "Huge input")
            ? gc_fail(job->error, GC_BAD_INPUT,
                      "a tag or comment is longer than the limit of 10 MB")
        : (problem->code == XML_ERR_DOCUMENT_END || problem->code == XML_ERR_TAG_NOT_FINISHED) &&
                job->depth > 0
            ? gc_fail(job->error, GC_BAD_INPUT, "the XML ends early; is the file cut off?")
            : gc_fail(job->error, GC_BAD_INPUT, "bad XML: %.*s", (int)strcspn(message, "\n"),
                      message);
    note_failure(job, status, problem->line);
}

#if LIBXML_VERSION >= 21200
static void on_problem(void *context, const xmlError *problem) {
#else
static void on_problem(void *context, xmlError *problem) {
#endif
    if (context) {
        note_problem(context, problem);
    }
}

/* What follows the first `mark`; empty if there is none. */
static gc_text after(gc_text text, const char *mark) {
    const char *found = memmem(text.bytes, text.length, mark, strlen(mark));
    return gc_text_between(found ? found + strlen(mark) : gc_text_end(text), gc_text_end(text));
}

gc_text gc_xml_root(gc_text text) {
    for (text = gc_after_space(text); gc_text_starts_with(text, "<"); text = gc_after_space(text)) {
        gc_text name = {text.bytes + 1, 0};
        if (gc_text_starts_with(text, "<!--")) {
            text = after(text, "-->");
            continue;
        }
        if (gc_text_starts_with(text, "<?")) {
            text = after(text, "?>");
            continue;
        }
        if (gc_text_starts_with(text, "<!DOCTYPE")) {
            gc_text rest = after(text, ">");
            bool subset = memchr(text.bytes, '[', text.length - rest.length) != NULL;
            text = subset ? after(after(text, "]"), ">") : rest;
            continue;
        }
        for (const char *at = name.bytes; at < gc_text_end(text) && !strchr(" \t\r\n/>", *at);
             at++) {
            name = *at == ':' ? (gc_text){at + 1, 0} : gc_text_between(name.bytes, at + 1);
        }
        return name;
    }
    return (gc_text){"", 0};
}

/* The input has been made UTF-8, so libxml2 must not see a declaration that says otherwise. */
static gc_status skip_declaration(xml_job *job, gc_text *text) {
    gc_text start = gc_after_space(*text);
    if (!gc_text_starts_with(start, "<?xml ")) {
        return GC_OK;
    }
    *text = after(start, "?>");
    job->lines_skipped = gc_count_line_ends(gc_text_between(job->input->bytes, text->bytes));
    gc_text encoding = after(gc_text_between(start.bytes, text->bytes), "encoding");
    while (encoding.length > 0 && strchr(" =\"'", encoding.bytes[0])) {
        encoding = (gc_text){encoding.bytes + 1, encoding.length - 1};
    }
    bool other =
        encoding.length > 0 && !gc_text_starts_with(encoding, "utf") &&
        !gc_text_starts_with(encoding, "iso-8859-1\"") &&
        !gc_text_starts_with(encoding, "iso-8859-1'") && !gc_text_starts_with(encoding, "latin1") &&
        !gc_text_starts_with(encoding, "cp1252") && !gc_text_starts_with(encoding, "windows-1252");
    if (other && strstr(job->input->notes, "1252")) {
        return gc_fail_at(job->input, start.bytes, job->error,
                          "this XML encoding is not read; save the file as UTF-8");
    }
    return GC_OK;
}

/* No tag holds a "<", so only the rare long stretch between two of them needs a closer look. */
static gc_status check_attribute_counts(const xml_job *job, gc_text text) {
    const char *end = gc_text_end(text);
    for (const char *tag = text.bytes; end - tag > MOST_ATTRIBUTES;) {
        const char *next = memrchr(tag + 1, '<', MOST_ATTRIBUTES);
        if (next) {
            tag = next;
            continue;
        }
        size_t quotes = 0;
        char quote = 0;
        for (next = tag + 1; next < end && *next != '<' && (quote || *next != '>'); next++) {
            if (quote ? *next == quote : *next == '"' || *next == '\'') {
                quote = (char)(quote ? 0 : *next);
                quotes++;
            }
        }
        if (quotes / 2 > MOST_ATTRIBUTES && tag[0] == '<' && tag[1] != '!') {
            return gc_fail_at(job->input, tag, job->error,
                              "a tag has more attributes than the limit of %d", MOST_ATTRIBUTES);
        }
        next = memchr(next, '<', (size_t)(end - next));
        tag = next ? next : end;
    }
    return GC_OK;
}

/* libxml2 gives up on a CDATA section of 10 MB, and takes quadratic time until then. So a long one
 * is closed and opened again after each chunk, where that parts no character, line end or mark. */
static void split_cdata(const xml_job *job, gc_text rest) {
    static const char seam[] = "]]><![CDATA[";
    /* libxml2 2.9 enters a section at once; 2.15 waits before it until its end has come. */
    const xmlParserInput *input = job->parser->input;
    bool open = job->parser->instate == XML_PARSER_CDATA_SECTION ||
                (input && xmlStrncmp(input->cur, BAD_CAST "<![CDATA[", 9) == 0);
    if (open && rest.length > 0 && (rest.bytes[0] & 0xc0) != 0x80 &&
        !strchr("]>\n", rest.bytes[0])) {
        xmlParseChunk(job->parser, seam, sizeof seam - 1, false);
    }
}

static void feed(xml_job *job, gc_text text) {
    do {
        gc_text chunk = {text.bytes, text.length < CHUNK_BYTES ? text.length : CHUNK_BYTES};
        text = gc_text_between(gc_text_end(chunk), gc_text_end(text));
        xmlParseChunk(job->parser, chunk.bytes, (int)chunk.length, text.length == 0);
        split_cdata(job, text);
        if (job->status == GC_OK && xmlDictSize(job->parser->dict) > MOST_NAMES) {
            stop_unless_ok(job, gc_fail(job->error, GC_BAD_INPUT,
                                        "more kinds of tags and attributes than the limit of %d",
                                        MOST_NAMES));
        }
    } while (job->status == GC_OK && !job->parser->disableSAX && text.length > 0);
    if (job->status == GC_OK && (!job->parser->wellFormed || job->parser->disableSAX)) {
        note_failure(job, gc_fail(job->error, GC_BAD_INPUT, "bad XML"),
                     xmlSAX2GetLineNumber(job->parser));
    }
}

gc_status gc_xml_parse(const gc_input *input, gc_xml_handler *open, gc_xml_handler *close,
                       void *context, gc_error *error) {
    xml_job job = {input, open, close, context, error};
    gc_text text = gc_input_text(input);
    job.status = skip_declaration(&job, &text);
    if (job.status == GC_OK) {
        job.status = check_attribute_counts(&job, text);
    }
    if (job.status != GC_OK) {
        return job.status;
    }
    /* With no handler that stores, finds or resolves an entity, only XML's own five exist. */
    xmlSAXHandler handlers = {.initialized = XML_SAX2_MAGIC,
                              .startElementNs = on_open,
                              .endElementNs = on_close,
                              .characters = on_text,
                              .ignorableWhitespace = on_text,
                              .cdataBlock = on_text,
                              .internalSubset = on_doctype,
                              .serror = on_problem};
    xmlSetStructuredErrorFunc(&job, on_problem); /* else some problems are printed */
    job.parser = xmlCreatePushParserCtxt(&handlers, &job, NULL, 0, NULL);
    if (job.parser) {
        xmlCtxtUseOptions(job.parser, XML_PARSE_NONET | XML_PARSE_NOENT | XML_PARSE_IGNORE_ENC);
        feed(&job, text);
        xmlFreeDoc(job.parser->myDoc);
        xmlFreeParserCtxt(job.parser);
    } else {
        job.status = gc_out_of_memory(error);
    }
    xmlSetStructuredErrorFunc(NULL, NULL);
    free(job.text.bytes);
    return job.status;
}

gc_status gc_xml_parse_member(const gc_input *zip, const char *path, gc_xml_handler *open,
                              gc_xml_handler *close, void *context, gc_error *error) {
    gc_input part = {0};
    gc_status status = gc_input_member(zip, path, &part, error);
    status = status ? status : gc_input_decode(&part, error);
    status = status ? status : gc_xml_parse(&part, open, close, context, error);
    gc_input_close(&part);
    return status;
}

uint32_t gc_html_entity(gc_text name) {
    char word[16] = {0};
    if (name.length >= sizeof word) {
        return 0;
    }
    memcpy(word, name.bytes, name.length);
    const htmlEntityDesc *entity = htmlEntityLookup((const xmlChar *)word);
    return entity ? entity->value : 0;
}
