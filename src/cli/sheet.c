#include "sheet.h"

#include "gclust/base/progress.h"
#include "gclust/base/ranks.h"
#include "gclust/table/escape.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

typedef enum { TSV, CSV, JSON, ALIGNED } sheet_format;

gc_status gc_check_sheet_options(const gc_job *job, gc_error *error) {
    (void)job;
    if (gc_args.json.given && gc_args.to.given && gc_args.to.choice != JSON) {
        return gc_fail(error, GC_USAGE, "--json and --to %s contradict each other",
                       gc_args.to.text);
    }
    return GC_OK;
}

static sheet_format chosen_format(const gc_output *output) {
    if (gc_args.to.given) {
        return (sheet_format)gc_args.to.choice;
    }
    gc_text extension = gc_output_extension(output->name);
    if (gc_args.json.given || gc_text_is(extension, "json") || gc_text_is(extension, "jsonl")) {
        return JSON;
    }
    /* mpirun gives a rank a terminal of its own, wherever the output then goes. */
    bool shown = isatty(fileno(output->stream)) && !getenv("OMPI_COMM_WORLD_SIZE");
    return gc_text_is(extension, "csv") ? CSV : shown ? ALIGNED : TSV;
}

static void put_cell(gc_sink *sink, gc_sheet_cell cell, gc_escape *escape, const char *undefined) {
    if (cell.text.bytes) {
        (cell.whole ? gc_put_text : escape)(sink, cell.text);
    } else if (!isfinite(cell.number.value)) {
        gc_put(sink, undefined);
    } else if (cell.whole) {
        gc_put_whole(sink, (int64_t)cell.number.count);
    } else {
        gc_put_real(sink, cell.number.value + 0.0); /* the addition turns -0 into 0 */
    }
}

static void put_row(gc_sink *sink, size_t row, const gc_sheet *sheet, char separator,
                    gc_escape *escape) {
    for (size_t column = 0; column < sheet->columns; column++) {
        gc_name_buffer buffer;
        put_cell(sink, sheet->cell(sheet->content, row, column, &buffer), escape, "NA");
        gc_put_char(sink, (char)(column + 1 < sheet->columns ? separator : '\n'));
    }
}

static void put_tsv_row(gc_sink *sink, size_t row, const void *sheet) {
    put_row(sink, row, sheet, '\t', gc_put_tsv_cell);
}

static void put_csv_row(gc_sink *sink, size_t row, const void *sheet) {
    put_row(sink, row, sheet, ',', gc_put_csv_cell);
}

/* Object 0 is the keys. */
static void put_field(gc_sink *sink, const gc_sheet *sheet, size_t object, size_t field) {
    gc_name_buffer buffer;
    gc_sheet_cell cell = sheet->by_columns ? sheet->cell(sheet->content, field, object, &buffer)
                                           : sheet->cell(sheet->content, object, field, &buffer);
    put_cell(sink, cell, gc_put_json_string, "null");
}

static void put_object(gc_sink *sink, size_t item, const void *context) {
    const gc_sheet *sheet = context;
    size_t first = sheet->by_columns && !sheet->heading_key;
    size_t fields = sheet->by_columns ? sheet->rows : sheet->columns;
    for (size_t field = first; field < fields; field++) {
        gc_put(sink, field == first ? "{" : ", ");
        if (field == 0 && sheet->heading_key) {
            gc_put_json_string(sink, gc_text_of(sheet->heading_key));
        } else {
            put_field(sink, sheet, 0, field);
        }
        gc_put(sink, ": ");
        put_field(sink, sheet, item + 1, field);
    }
    gc_put(sink, "}\n");
}

/* Shares keep their decimals at 0 and 1, so that they line up with the others. */
static int decimals_for(double size) {
    return size >= 1000 || (size > 1 && size == floor(size)) ? 0 : size >= 10 ? 2 : 4;
}

/* A cell as people read it: numbers rounded, and text without what could drive the terminal. */
static void show_cell(const gc_sheet *sheet, size_t row, size_t column, gc_error *shown) {
    gc_name_buffer buffer;
    gc_sheet_cell cell = sheet->cell(sheet->content, row, column, &buffer);
    double value = cell.number.value + 0.0;
    if (cell.text.bytes) {
        size_t most = sizeof shown->message;
        gc_error_set(shown, "%.*s", (int)(cell.text.length < most ? cell.text.length : most),
                     cell.text.bytes);
    } else if (!isfinite(value)) {
        gc_error_set(shown, "NA");
    } else if (cell.whole) {
        gc_error_set(shown, "%" PRIu64, cell.number.count);
    } else if (value != 0 && (fabs(value) < 1e-3 || fabs(value) >= 1e15)) {
        gc_error_set(shown, "%.2e", value);
    } else {
        gc_error_set(shown, "%.*f", decimals_for(fabs(value)), value);
    }
}

static int count_characters(const char *text) {
    int count = 0;
    for (; *text; text++) {
        count += (*text & 0xc0) != 0x80;
    }
    return count;
}

static gc_status write_aligned(FILE *stream, const gc_sheet *sheet, gc_error *error) {
    int *widths = gc_alloc_zeroed(sheet->columns, sizeof *widths);
    if (!widths) {
        return gc_out_of_memory(error);
    }
    gc_error shown;
    for (size_t row = 0; row < sheet->rows; row++) {
        for (size_t column = 0; column < sheet->columns; column++) {
            show_cell(sheet, row, column, &shown);
            int width = count_characters(shown.message);
            widths[column] = width > widths[column] ? width : widths[column];
        }
    }
    for (size_t row = 0; row < sheet->rows; row++) {
        for (size_t column = 0; column < sheet->columns; column++) {
            show_cell(sheet, row, column, &shown);
            int padding = widths[column] - count_characters(shown.message);
            fprintf(stream, "%*s%s%*s", column == 0 ? 0 : padding + 2, "", shown.message,
                    column == 0 ? padding : 0, "");
        }
        fputc('\n', stream);
    }
    free(widths);
    return GC_OK;
}

gc_status gc_write_sheet(gc_sheet sheet, gc_error *error) {
    if (gc_ranks().rank > 0) {
        return GC_OK;
    }
    gc_output output = {0};
    gc_phase_begin("writing");
    gc_status status = gc_output_open(gc_args.output.text, &output, error);
    if (status != GC_OK) {
        return status;
    }
    sheet_format format = chosen_format(&output);
    gc_items lines = {sheet.rows, format == CSV ? put_csv_row : put_tsv_row, &sheet};
    if (format == JSON) {
        lines = (gc_items){(sheet.by_columns ? sheet.columns : sheet.rows) - 1, put_object, &sheet};
    }
    status = format == ALIGNED ? write_aligned(output.stream, &sheet, error)
                               : gc_write_items(&output, lines, error);
    return gc_output_close(&output, status, error);
}
