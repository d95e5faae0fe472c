/* Trees to and from files. */
#ifndef GCLUST_TREE_FILE_H
#define GCLUST_TREE_FILE_H

#include "gclust/bytes/output.h"
#include "gclust/graph/names.h"
#include "gclust/graph/tree.h"

/* Reads a linkage table, ours or one that NumPy saved, and refuses what is not a tree over
 * `leaves` nodes. */
gc_status gc_read_tree(const char *path, gc_node leaves, gc_tree *result, gc_error *error);

gc_status gc_write_linkage(gc_output *output, const gc_tree *tree, gc_error *error);

/* Branch lengths are differences of heights, which must all be finite. */
gc_status gc_write_newick(gc_output *output, const gc_tree *tree, const gc_names *names,
                          gc_error *error);

#endif
