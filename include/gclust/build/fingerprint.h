/* A short stand-in for a graph or a text, to tell whether two runs work on the same thing. It
 * catches mistakes, not forgeries. */
#ifndef GCLUST_FINGERPRINT_H
#define GCLUST_FINGERPRINT_H

#include "gclust/build/named_graph.h"

uint64_t gc_text_fingerprint(gc_text text);

/* Covers names, edges, weights, loops and the kind, and not the file that they came from. O(n + m).
 */
uint64_t gc_graph_fingerprint(const gc_named_graph *input);

#endif
