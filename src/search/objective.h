/* What an objective of the search defines, in a file of its own, before it includes moves.h:
 *
 *   totals           its state, with room for as many clusters as there are nodes
 *   totals_start     fills that in for a partition; false when memory ran out
 *   totals_free      also after that failure
 *   node_address     what it reads of a node, to be prefetched
 *   cluster_address  the same for a cluster
 *   visitor          a node that is lifted out of its cluster, to which being alone is worth 0
 *   visitor.bar      the worth of staying, plus a margin for rounding
 *   lift             makes one, given the weight from the node to its cluster
 *   worth            of another cluster to a visitor, given the weight to it
 *   least_link       no weaker link can win, where the strongest is as given or -INFINITY
 *   empty            readies an unused cluster
 *   transfer         returns the gain of a move, and updates the totals if that is positive
 *   NEEDS_OWN_LINK   whether `transfer` reads `links.own`, which must then be recounted
 *   value_of         the objective from scratch, in the unit of the gains
 *
 * potts.c is the model. */
#ifndef GCLUST_SEARCH_OBJECTIVE_H
#define GCLUST_SEARCH_OBJECTIVE_H

#include "gclust/base/memory.h"
#include "steps.h"

#include <math.h>
#include <string.h>

#endif
