/* The map equation as a problem of the search. */
#ifndef GCLUST_SEARCH_MODULES_H
#define GCLUST_SEARCH_MODULES_H

#include "gclust/search/search.h"

/* The two-level code length, negated, at a Markov `time`, to which the penalty is inverse. The
 * problem takes over the walk. Its masses are NULL if memory ran out. */
gc_problem gc_pose_map_equation(gc_walk walk, double time);

#endif
