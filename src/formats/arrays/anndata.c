/* Where AnnData keeps a matrix and the names of its cells. Before version 0.7, obs and obsm were
 * arrays of records, sparse matrices had other attributes, and graphs lay in uns/neighbors. */
#include "hdf5_file.h"

#include "gclust/base/memory.h"
#include "gclust/graph/names.h"

#include <stdio.h>

/* Once `status` is a failure, the functions below do nothing. */
typedef struct {
    const gc_input *input;
    gc_error *error;
    gc_status status;
} file;

/* Whether there is such a thing. `member` and `attribute` may be NULL. */
static bool fetch(file *self, const char *path, const char *member, const char *attribute,
                  gc_array *array) {
    char whole[1024];
    snprintf(whole, sizeof whole, "%s/%s", path, member ? member : "");
    if (self->status == GC_OK) {
        self->status = gc_hdf5_read(self->input, whole, attribute, array, self->error);
    }
    return self->status == GC_OK && array->kind != GC_ABSENT;
}

#define refuse(self, ...)                                                                          \
    ((self)->status =                                                                              \
         (self)->status ? (self)->status : gc_fail((self)->error, GC_BAD_INPUT, __VA_ARGS__))

static void refuse_missing(file *self, gc_anndata_choice choice) {
    gc_array members = {0};
    if (fetch(self, "col_attrs", NULL, NULL, &members)) {
        refuse(self, "is a loom file, which is not read; in Python, "
                     "anndata.io.read_loom(FILE).to_df().to_csv(OUT) converts its cells");
    } else if (!fetch(self, "obs", NULL, NULL, &members)) {
        refuse(self,
               "is an HDF5 file but not AnnData's .h5ad; --entry takes the path of a matrix in it");
    }
    char names[256] = "";
    bool listed = fetch(self, choice.group, NULL, NULL, &members) && members.kind == GC_MEMBERS;
    for (size_t at = 0; listed && at < members.count; at++) {
        gc_append_note(names, sizeof names, gc_array_text(&members, at).bytes);
    }
    refuse(self, "has no '%s' in %s, which holds %s; %s",
           choice.entry ? choice.entry : choice.usual, choice.group, names[0] ? names : "nothing",
           choice.entry ? "--entry takes a name or a path" : choice.advice);
    gc_array_free(&members);
}

static void read_sparse(file *self, gc_stored_matrix *matrix, gc_array *shape) {
    const char *path = matrix->entry;
    gc_array kind = {0};
    bool named = fetch(self, path, NULL, "encoding-type", &kind) ||
                 fetch(self, path, NULL, "h5sparse_format", &kind);
    if (!named || kind.kind != GC_TEXTS || kind.count != 1 ||
        !gc_layout_named(gc_array_text(&kind, 0), &matrix->layout)) {
        refuse(self, "%s is a table or a group, and no matrix; store its .to_numpy()", path);
    }
    if (!fetch(self, path, NULL, "shape", shape)) {
        fetch(self, path, NULL, "h5sparse_shape", shape);
    }
    fetch(self, path, "data", NULL, &matrix->data);
    fetch(self, path, "indptr", NULL, &matrix->major);
    fetch(self, path, "indices", NULL, &matrix->minor);
    gc_array_free(&kind);
}

static void read_matrix(file *self, gc_anndata_choice choice, gc_stored_matrix *matrix) {
    const char *name = choice.entry ? choice.entry : choice.usual;
    const char *const groups[] = {choice.group, "uns/neighbors", "", "layers"};
    bool found = false;
    for (size_t at = 0; !found && at < sizeof groups / sizeof groups[0]; at++) {
        snprintf(matrix->entry, sizeof matrix->entry, "%s%s%s", groups[at], *groups[at] ? "/" : "",
                 name);
        found = fetch(self, matrix->entry, NULL, NULL, &matrix->data);
    }
    gc_array shape = {0};
    if (!found) {
        refuse_missing(self, choice);
    } else if (matrix->data.kind == GC_MEMBERS) {
        read_sparse(self, matrix, &shape);
    }
    self->status = self->status ? self->status : gc_stored_check(matrix, &shape, self->error);
    gc_array_free(&shape);
}

/* Replaces `column` by texts: the `categories` that it codes, or else its own whole numbers. What
 * is neither becomes empty. */
static void spell_out(file *self, gc_array *column, const gc_array *categories) {
    bool coded = categories->kind == GC_TEXTS;
    size_t size = coded ? categories->size : GC_REAL_ROOM;
    char *texts = gc_alloc_zeroed(column->count, size);
    for (size_t at = 0; texts && at < column->count; at++) {
        double value = gc_array_number(column, at);
        bool listed = value >= 0 && value < (double)categories->count;
        if (coded && listed) {
            memcpy(texts + at * size, categories->bytes + (size_t)value * size, size);
        } else if (!coded && (listed || categories->kind == GC_ABSENT)) {
            value = listed ? gc_array_number(categories, (size_t)value) : value;
            if (value > -0x1p53 && value < 0x1p53) {
                gc_format_real(texts + at * size, value);
            }
        }
    }
    free(column->storage);
    *column = (gc_array){GC_TEXTS, size, .count = column->count, .bytes = texts, .storage = texts};
    self->status = texts ? GC_OK : gc_out_of_memory(self->error);
}

/* A plain, categorical or nullable column, with missing values as empty texts. Categories may
 * be `nested` columns themselves. */
static void read_column(file *self, const char *path, bool nested, gc_array *column) {
    gc_array other = {0};
    char inner[512];
    snprintf(inner, sizeof inner, "%s/categories", path);
    if (fetch(self, path, NULL, NULL, column) && column->kind == GC_MEMBERS) {
        if (!fetch(self, path, "codes", NULL, column)) {
            fetch(self, path, "values", NULL, column);
        } else if (!nested) {
            read_column(self, inner, true, &other);
        }
    }
    if (self->status == GC_OK && gc_array_is_numeric(column)) {
        if (other.kind == GC_ABSENT && !nested) { /* as version 0.7 has it */
            fetch(self, "obs/__categories", path + strlen("obs/"), NULL, &other);
        }
        other.kind = other.kind == GC_MEMBERS ? GC_ABSENT : other.kind;
        if (self->status == GC_OK) {
            spell_out(self, column, &other);
        }
    }
    if (column->kind == GC_TEXTS && fetch(self, path, "mask", NULL, &other) &&
        gc_array_is_numeric(&other)) {
        for (size_t at = 0; at < other.count && at < column->count; at++) {
            ((char *)column->storage)[at * column->size] *= gc_array_number(&other, at) == 0;
        }
    }
    gc_array_free(&other);
}

static void read_names(file *self, const char *column, gc_stored_matrix *matrix,
                       gc_read_report *report) {
    gc_array index = {0};
    const char *table = strncmp(matrix->entry, "var", 3) == 0 ? "var" : "obs";
    /* In an array of records, the index is the first field. */
    bool indexed =
        (fetch(self, table, NULL, "_index", &index) || fetch(self, table, NULL, NULL, &index)) &&
        index.kind >= GC_TEXTS && index.count > 0;
    gc_text name = column    ? gc_text_of(column)
                   : indexed ? gc_array_text(&index, 0)
                             : gc_text_of("");
    char path[300];
    snprintf(path, sizeof path, "%s/%.*s", table, (int)name.length, name.bytes);
    gc_error flaw = {0};
    if (column || indexed) {
        read_column(self, path, false, &matrix->names);
        if (matrix->names.kind != GC_TEXTS || matrix->names.count != matrix->rows) {
            refuse(self, "%s gives no name to each of the %zu rows of %s", path, matrix->rows,
                   matrix->entry);
        }
        self->status =
            self->status ? self->status : gc_check_row_names(&matrix->names, &flaw, self->error);
    }
    if (flaw.message[0] && column) {
        refuse(self, "in %s, %s; choose other --node-names", path, flaw.message);
    } else if (flaw.message[0]) {
        gc_report_warning(report,
                          "%s: %s, so the rows are numbered from 0; obs_names_make_unique() or "
                          "--node-names names them",
                          self->input->name, flaw.message);
        gc_array_free(&matrix->names);
    }
    gc_array_free(&index);
}

gc_status gc_read_anndata(const gc_input *input, gc_anndata_choice choice, gc_stored_matrix *matrix,
                          gc_read_report *report, gc_error *error) {
    file self = {input, error};
    *matrix = (gc_stored_matrix){0};
    read_matrix(&self, choice, matrix);
    read_names(&self, choice.names, matrix, report);
    gc_report_detected(report, "%s", matrix->entry);
    return self.status;
}
