/* The binary graph: a header, then the arrays as they lie in memory. docs/formats.md has the
 * layout. */
#ifndef GCLUST_FORMATS_GCSR_H
#define GCLUST_FORMATS_GCSR_H

#include "gclust/formats/read.h"

/* What is wrong with arrays of the right lengths that came from outside, or NULL. */
const char *gc_graph_flaw(const gc_graph *graph, gc_arc arcs);
const char *gc_names_flaw(const gc_names *names, uint64_t name_bytes, bool *seen);

#endif
