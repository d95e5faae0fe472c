/* Trees as SciPy's linkage matrix and as Newick. */
#include "gclust/formats/tree_file.h"

#include "gclust/table/escape.h"

#include <math.h>

static void put_row(gc_sink *sink, size_t step, const void *context) {
    const gc_merge *merge = &((const gc_tree *)context)->merges[step];
    gc_put_whole(sink, merge->left);
    gc_put_char(sink, '\t');
    gc_put_whole(sink, merge->right);
    gc_put_char(sink, '\t');
    if (isinf(merge->height)) {
        gc_put(sink, "inf");
    } else {
        gc_put_real(sink, merge->height);
    }
    gc_put_char(sink, '\t');
    gc_put_whole(sink, merge->size);
    gc_put_char(sink, '\n');
}

gc_status gc_write_linkage(gc_output *output, const gc_tree *tree, gc_error *error) {
    fputs("left\tright\theight\tsize\n", output->stream);
    return gc_write_items(output, (gc_items){gc_tree_merge_count(tree), put_row, tree}, error);
}

/* The text of a leaf is the brackets that open before it, its name, and the brackets that close
 * after it. So the leaves can be written independently, in their order. */
typedef struct {
    const gc_tree *tree;
    const gc_names *names;
    gc_node *leaf_at;
    gc_node *parents; /* the merge above each cluster; GC_NONE for the root */
} newick_tree;

/* Unquoted, an underscore would stand for a blank. No reader takes a line break in a name. */
static void put_label(gc_sink *sink, gc_text name) {
    bool quoted = name.length == 0;
    for (size_t at = 0; at < name.length; at++) {
        quoted |=
            (unsigned char)name.bytes[at] <= ' ' || strchr("()[]{}':;,_\"=\\", name.bytes[at]);
    }
    gc_put(sink, quoted ? "'" : "");
    for (size_t at = 0; at < name.length; at++) {
        gc_put(sink, name.bytes[at] == '\'' ? "'" : "");
        gc_put_bytes(sink, gc_is_line_end(name.bytes[at]) ? " " : name.bytes + at, 1);
    }
    gc_put(sink, quoted ? "'" : "");
}

static void put_leaf(gc_sink *sink, size_t position, const void *context) {
    const newick_tree *newick = context;
    const gc_merge *merges = newick->tree->merges;
    const gc_node *parents = newick->parents;
    gc_node leaves = newick->tree->leaves;
    gc_node leaf = newick->leaf_at[position];
    for (gc_node at = leaf; parents[at] != GC_NONE && merges[parents[at]].left == at;
         at = leaves + parents[at]) {
        gc_put_char(sink, '(');
    }
    gc_put_full_name(sink, newick->names, leaf, put_label);
    for (gc_node at = leaf; parents[at] != GC_NONE; at = leaves + parents[at]) {
        const gc_merge *parent = &merges[parents[at]];
        gc_put_char(sink, ':');
        gc_put_real(sink, parent->height - (at < leaves ? 0 : merges[at - leaves].height));
        gc_put_char(sink, parent->left == at ? ',' : ')');
        if (parent->left == at) {
            break;
        }
    }
}

gc_status gc_write_newick(gc_output *output, const gc_tree *tree, const gc_names *names,
                          gc_error *error) {
    gc_node *positions = gc_tree_positions(tree);
    newick_tree newick = {tree, names, gc_alloc(tree->leaves, sizeof(gc_node)),
                          gc_alloc(2 * (size_t)tree->leaves + 1, sizeof(gc_node))};
    gc_status status =
        positions && newick.leaf_at && newick.parents ? GC_OK : gc_out_of_memory(error);
    if (status == GC_OK) {
        gc_node steps = gc_tree_merge_count(tree);
        newick.parents[2 * (size_t)steps] = GC_NONE;
        for (gc_node step = 0; step < steps; step++) {
            newick.parents[tree->merges[step].left] = step;
            newick.parents[tree->merges[step].right] = step;
        }
        for (gc_node leaf = 0; leaf < tree->leaves; leaf++) {
            newick.leaf_at[positions[leaf]] = leaf;
        }
        status = gc_write_items(output, (gc_items){tree->leaves, put_leaf, &newick}, error);
        fputs(";\n", output->stream);
    }
    free(positions);
    free(newick.leaf_at);
    free(newick.parents);
    return status;
}
