/* What the values of a matrix, or of a table of all pairs, seem to be. */
#ifndef GCLUST_FORMATS_VALUES_H
#define GCLUST_FORMATS_VALUES_H

#include "readers.h"

/* Whether so many pairs are most of all. */
static inline bool gc_is_nearly_complete(uint64_t nodes, uint64_t pairs) {
    return nodes > 2 && (double)pairs >= 0.75 * (double)nodes * (double)(nodes - 1) / 2;
}

/* Programs give an average nucleotide identity only where it is high. */
static inline bool gc_may_be_ani(double percent) {
    return percent >= 65 && percent <= 100;
}

/* For values that only look like distances, unless an option has said what they are. */
void gc_warn_of_distances(const gc_input *input, const gc_graph_read_options *options,
                          gc_read_report *report, const char *sign);

/* mash gives genomes that share nothing the distance 1, which is no tie at all. */
void gc_drop_unrelated(gc_builder *builder);

/* Looks over the cells of a square matrix, which are in the builder as row and column. Similarities
 * lose their diagonal, and what may be distances gets a warning: always, with a `sign` of them. */
void gc_review_square(gc_reading *reading, uint64_t size, const char *sign);

#endif
