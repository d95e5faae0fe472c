#ifndef GCLUST_BEC_NESTED_H
#define GCLUST_BEC_NESTED_H

#include "gclust/graph/clustering.h"

/* Drops each cluster that lies within another, and all but the first of equal ones. The pairs that
 * share a cluster stay the same. No cluster may be empty. */
gc_status gc_cover_drop_nested(gc_cover *cover, gc_error *error);

#endif
