/* The linkage table: left, right, height and size on each row. NumPy's savetxt writes every cell as
 * a real and no header, and pandas and R put row names first; all of these are read. */
#include "gclust/formats/tree_file.h"

#include "gclust/base/memory.h"
#include "gclust/table/table.h"

#include <math.h>

enum { LEFT, RIGHT, HEIGHT, SIZE, COLUMNS };

static const char *const headings[COLUMNS] = {"left", "right", "height", "size"};

typedef struct {
    gc_table table;
    size_t columns; /* one more if rows have names */
    gc_tree *tree;
    bool *merged;
} tree_reader;

static bool is_header(const gc_table *table) {
    bool matches = table->count == COLUMNS || table->count == COLUMNS + 1;
    for (size_t column = 0; matches && column < COLUMNS; column++) {
        matches =
            gc_text_is(gc_table_cell(table, table->count - COLUMNS + column), headings[column]);
    }
    return matches;
}

static gc_status parse_merge(const tree_reader *reader, gc_merge *merge, gc_error *error) {
    const gc_table *table = &reader->table;
    if (gc_text_starts_with(table->line, "(")) {
        return gc_fail(error, GC_BAD_INPUT, "Newick cannot be read back; save the tree as .tsv");
    }
    if (table->count != reader->columns) {
        return gc_fail(error, GC_BAD_INPUT,
                       "%zu columns, where a tree has left, right, height and size", table->count);
    }
    double values[COLUMNS];
    for (size_t column = 0; column < COLUMNS; column++) {
        gc_text cell = gc_table_cell(table, reader->columns - COLUMNS + column);
        double value = NAN;
        if (!gc_parse_point_or_comma(cell, &value) || !(value >= 0) ||
            (column != HEIGHT && (value >= GC_NONE || value != floor(value)))) {
            return gc_fail(error, GC_BAD_INPUT, "%s is '%.*s', not a %s from 0 up",
                           headings[column], GC_SHOWN(cell),
                           column == HEIGHT ? "number" : "whole number");
        }
        values[column] = value;
    }
    *merge = (gc_merge){values[HEIGHT], (gc_node)values[LEFT], (gc_node)values[RIGHT],
                        (gc_node)values[SIZE]};
    return GC_OK;
}

static gc_status add_merge(const tree_reader *reader, gc_node step, gc_merge merge,
                           gc_error *error) {
    const gc_tree *tree = reader->tree;
    for (int side = 0; side < 2; side++) {
        gc_node child = side ? merge.right : merge.left;
        if (child >= tree->leaves + step) {
            return gc_fail(error, GC_BAD_INPUT, "cluster %u does not exist yet", child);
        }
        if (reader->merged[child]) {
            return gc_fail(error, GC_BAD_INPUT, "cluster %u is merged twice", child);
        }
        reader->merged[child] = true;
    }
    gc_node size = gc_tree_size(tree, merge.left) + gc_tree_size(tree, merge.right);
    if (merge.size != size) {
        return gc_fail(error, GC_BAD_INPUT, "size is %u, but the two clusters hold %u nodes",
                       merge.size, size);
    }
    if (step > 0 && merge.height < tree->merges[step - 1].height) {
        return gc_fail(error, GC_BAD_INPUT, "the height falls; rows must go by rising height");
    }
    tree->merges[step] = merge;
    return GC_OK;
}

/* The tree of another graph looks damaged too, so a fault is told only if the rows are as many as
 * they should be. */
static gc_status read_rows(tree_reader *reader, gc_error *error) {
    gc_table *table = &reader->table;
    gc_node steps = gc_tree_merge_count(reader->tree);
    bool more = gc_table_next(table, error);
    if (!more && table->status == GC_OK) {
        return gc_fail(error, GC_BAD_INPUT, "%s: holds no tree", table->input->name);
    }
    if (more && is_header(table)) {
        more = gc_table_next(table, error);
        reader->columns += more && table->count == COLUMNS + 1;
    }
    gc_status fault = GC_OK;
    size_t rows = 0;
    for (; more; more = gc_table_next(table, error), rows++) {
        gc_merge merge;
        if (parse_merge(reader, &merge, error) != GC_OK) {
            return gc_locate(GC_BAD_INPUT, table->input, table->line.bytes, error);
        }
        if (fault == GC_OK && rows < steps) {
            fault = gc_locate(add_merge(reader, (gc_node)rows, merge, error), table->input,
                              table->line.bytes, error);
        }
    }
    if (table->status == GC_OK && rows != steps) {
        return gc_fail(error, GC_BAD_INPUT,
                       "%s: the tree does not fit the graph: it has %zu leaves, for %u nodes",
                       table->input->name, rows + 1, reader->tree->leaves);
    }
    return table->status != GC_OK ? table->status : fault;
}

gc_status gc_read_tree(const char *path, gc_node leaves, gc_tree *result, gc_error *error) {
    *result = (gc_tree){leaves, gc_alloc(leaves, sizeof(gc_merge))};
    gc_input input = {0};
    tree_reader reader = {{&input}, COLUMNS, result, gc_alloc_zeroed(leaves, 2 * sizeof(bool))};
    gc_status status = result->merges && reader.merged ? gc_input_open(path, &input, error)
                                                       : gc_out_of_memory(error);
    status = status ? status : gc_input_decode(&input, error);
    if (status == GC_OK) {
        reader.table.rest = gc_input_text(&input);
        reader.table.dialect = gc_detect_dialect(&reader.table.rest, true);
        status = read_rows(&reader, error);
    }
    gc_table_free(&reader.table);
    gc_input_close(&input);
    free(reader.merged);
    if (status != GC_OK) {
        gc_tree_free(result);
    }
    return status;
}
