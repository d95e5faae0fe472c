/* Makes a batch of moves of the Potts model at once, on all threads. */
#ifndef GCLUST_SEARCH_JOINT_H
#define GCLUST_SEARCH_JOINT_H

#include "batches.h"
#include "steps.h"

typedef struct gc_joint gc_joint;

/* NULL when memory ran out. */
gc_joint *gc_joint_create(const gc_mover *mover, gc_sweep_options options);
void gc_joint_free(gc_joint *joint);

/* Makes room for batches of `size` moves, and returns false when memory ran out. */
bool gc_joint_reserve(gc_joint *joint, gc_node size);

/* Takes note of a chunk's moves, which start at `moves[first]`. */
void gc_joint_file(gc_joint *joint, gc_node chunk, const gc_move *moves, gc_node first,
                   gc_node count);

/* Every thread of the team calls this, once all chunks are filed. */
void gc_joint_commit(gc_joint *joint, gc_move *moves, const gc_node *counts, gc_queue queue,
                     gc_status *status, gc_error *error);

/* What the moves since the last call gained. In an exact sweep they gained at least so much. */
double gc_joint_take_gain(gc_joint *joint);

#endif
