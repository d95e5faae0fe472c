/* The binary graph: a header, then the arrays as they lie in memory. docs/formats.md has the
 * layout. */
#ifndef GCLUST_FORMATS_GCSR_H
#define GCLUST_FORMATS_GCSR_H

#include "gclust/formats/read.h"

/* Replaces a mapped graph, which is not yet checked, by this rank's rows of it. `sound` is false,
 * on all ranks, if its offsets do not allow that. */
gc_status gc_take_own_rows(const gc_input *input, gc_arc arcs, gc_graph *graph, bool *sound,
                           gc_error *error);

/* What is wrong with arrays of the right lengths that came from outside, or NULL. The ranks of a
 * split graph call it together. */
const char *gc_graph_flaw(const gc_graph *graph, gc_arc arcs, bool is_signed);

/* Also sets `two_sided`. */
const char *gc_names_flaw(gc_names *names, uint64_t name_bytes, uint64_t layer_bytes, bool *seen);

/* For a graph that has passed both. */
const char *gc_kind_flaw(const gc_named_graph *stored);

#endif
