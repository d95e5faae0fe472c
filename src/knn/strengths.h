#ifndef GCLUST_KNN_STRENGTHS_H
#define GCLUST_KNN_STRENGTHS_H

#include "gclust/knn/knn.h"

/* UMAP's strength of each neighbour, from 0 to 1, beside `neighbours->nodes`. NULL when memory ran
 * out. */
float *gc_umap_strengths(const gc_neighbours *neighbours);

#endif
