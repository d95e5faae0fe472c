/* PASCO's alignment and fusion (Lasalle et al. 2024, Algorithm 3 and appendix B). */
#ifndef GCLUST_FUSION_H
#define GCLUST_FUSION_H

#include "gclust/graph/partition.h"

typedef enum {
    GC_ALIGN_OT,
    GC_ALIGN_QUAD_OT,
    GC_ALIGN_LIN_REG,
    GC_ALIGN_MANY_TO_ONE,
} gc_alignment;

/* The name that `--align` takes; NULL past the last. */
const char *gc_alignment_name(size_t index);

typedef struct {
    gc_alignment alignment;
    gc_node clusters; /* exactly this many, or 0 to start from the input of median size */
} gc_fusion_options;

/* Aligns complete partitions of the same nodes with a reference, lets them vote on a new one, and
 * repeats until it stops changing. The caller frees `result`. */
gc_status gc_fuse(const gc_partition *inputs, size_t count, gc_fusion_options options,
                  gc_partition *result, gc_error *error);

#endif
