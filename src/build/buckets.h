/* Arcs in buckets of neighbouring nodes, on their way to becoming rows. */
#ifndef GCLUST_IO_BUCKETS_H
#define GCLUST_IO_BUCKETS_H

#include "gclust/base/memory.h"
#include "gclust/graph/graph.h"

/* Where weights or directions matter, a neighbour is kept as a key: twice its number, plus 1 for an
 * arc against the listed direction. The rows of a directed graph keep their keys. */
typedef struct {
    gc_node *neighbours;
    uint16_t *owners; /* the place in its bucket of the node whose row it joins */
    double *weights;  /* NULL without weights */
} arc_arrays;

typedef struct {
    gc_graph *graph;
    arc_arrays arcs;
    unsigned node_bits; /* a bucket holds 2^node_bits nodes */
    size_t buckets;
    gc_arc *starts;  /* of each bucket's arcs; buckets + 1 */
    gc_arc *middles; /* where each bucket's arcs in the listed direction follow those against it */
    gc_arc *kept;    /* each bucket's arcs after merging; buckets + 1 */
    unsigned key_bits; /* 1 if the neighbours are keys, else 0 */
    bool directed;
    bool maximum; /* repeats give their largest weight, not their sum */
} row_builder;

/* Within a bucket, the arcs against the listed direction come first. */
enum { BACK, FORTH, LANES };

static inline gc_arc *lane_start(const row_builder *rows, size_t lane) {
    return &(lane % LANES == BACK ? rows->starts : rows->middles)[lane / LANES];
}

typedef struct {
    uint64_t listed; /* edges in the file, loops included */
    uint64_t zeros;  /* those of weight 0 */
    uint64_t loops;
    uint64_t distinct_loops;
    bool cancelled; /* some edge's repeats add up to 0 */
    bool one_sided; /* some weighted edge has no reverse of equal weight */
} edge_facts;

static inline void free_arcs(arc_arrays *arcs) {
    free(arcs->neighbours);
    free(arcs->owners);
    free(arcs->weights);
    *arcs = (arc_arrays){0};
}

static inline bool allocate_arcs(arc_arrays *arcs, size_t count, bool weighted) {
    arcs->neighbours = gc_alloc(count, sizeof *arcs->neighbours);
    arcs->owners = gc_alloc(count, sizeof *arcs->owners);
    arcs->weights = weighted ? gc_alloc(count, sizeof *arcs->weights) : NULL;
    return arcs->neighbours && arcs->owners && (arcs->weights || !weighted);
}

static inline void put_arc(arc_arrays arcs, gc_arc at, gc_node neighbour, gc_node owner,
                           double weight) {
    arcs.neighbours[at] = neighbour;
    arcs.owners[at] = (uint16_t)owner;
    if (arcs.weights) {
        arcs.weights[at] = weight;
    }
}

/* Sorts each bucket, merges its repeats, and leaves its rows at its start. Sets `kept` and the
 * graph's offsets and loops. False when memory ran out. */
bool gc_merge_buckets(const row_builder *rows, edge_facts *facts);

/* Leaves out the arcs of weight 0. If `directed`, also makes one arc of the two keys that a
 * neighbour may have, and sets `forward`. False when memory ran out. */
bool gc_fold_rows(gc_graph *graph, bool directed);

/* Makes each edge an arc in both directions. False when memory ran out. */
bool gc_direct_both_ways(gc_graph *graph);

#endif
