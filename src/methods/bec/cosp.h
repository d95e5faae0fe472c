#ifndef GCLUST_BEC_COSP_H
#define GCLUST_BEC_COSP_H

#include "objective.h"

typedef struct {
    double similarity;
    gc_node low;
    gc_node high;
} gc_ranked_edge;

/* All edges by falling CosP similarity, and equal ones by their ends. NULL when memory ran out. */
gc_ranked_edge *gc_rank_edges(const gc_objective *objective);

#endif
