/* Each move was chosen as if it were the only one. So it is charged for all the harm that earlier
 * moves of its batch could do to it, whether or not those are then made: for the mass that they
 * bring to its target or take from its source, and in an exact sweep for the neighbours that they
 * take out of its target or bring to its source. What still pays is made.
 *
 * Clusters are dealt to a fixed number of lanes. A lane meets the arrivals and departures of its
 * clusters in the order of the nodes, so no sum depends on the threads, and none needs a lock. */
#include "joint.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/graph/split.h"
#include "tuning.h"

#include <math.h>
#include <string.h>

enum { LANES = 64, LINE = 8 /* masses that share a cache line, and so a lane */, AHEAD = 12 };

/* One side of a move. */
typedef struct {
    gc_node cluster;
    gc_node arrives; /* 1 or 0 */
    double mass;
} event;

/* Where a move's events lie. */
typedef struct {
    gc_node departure;
    gc_node arrival;
} sides;

struct gc_joint {
    const gc_graph *graph;
    gc_partition *partition;
    gc_potts_totals *totals;
    gc_node *intents; /* in an exact sweep: 2 + each mover's target, and otherwise 0 */
    sides *places;    /* one for each move */
    event *events;    /* two for each move; a chunk's are sorted by lane */
    double *crowds;   /* for each event, the mass of its like before it; in the end, its gain */
    gc_node (*lane_starts)[LANES + 1]; /* for each chunk */
    gc_accumulator *accumulators;
    double slight_charge;
    double gains[LANES];
};

gc_joint *gc_joint_create(const gc_mover *mover, gc_sweep_options options) {
    bool exact = options.exact;
    gc_joint *joint = gc_alloc(1, sizeof *joint);
    if (!joint) {
        return NULL;
    }
    gc_node nodes = mover->graph->nodes;
    size_t chunks = (size_t)omp_get_max_threads() * GC_CHUNKS_PER_THREAD;
    *joint = (gc_joint){mover->graph, mover->partition, mover->potts,
                        exact ? gc_alloc(nodes, sizeof(gc_node)) : NULL,
                        .lane_starts = gc_alloc(chunks, sizeof *joint->lane_starts)};
    joint->slight_charge = options.slight_charge;
    if ((exact && !joint->intents) || !joint->lane_starts) {
        gc_joint_free(joint);
        return NULL;
    }
    if (exact) {
        gc_fill(joint->intents, 0, nodes * sizeof(gc_node));
    }
    return joint;
}

static void free_room(gc_joint *joint) {
    free(joint->places);
    free(joint->crowds);
    free(joint->events);
    gc_accumulators_free(joint->accumulators);
}

void gc_joint_free(gc_joint *joint) {
    if (joint) {
        free_room(joint);
        free(joint->intents);
        free(joint->lane_starts);
        free(joint);
    }
}

bool gc_joint_reserve(gc_joint *joint, gc_node size) {
    free_room(joint);
    size_t clusters = joint->partition->nodes;
    joint->places = gc_alloc(size, sizeof(sides));
    joint->crowds = gc_alloc(2 * (size_t)size, sizeof(double));
    joint->events = gc_alloc(2 * (size_t)size, sizeof(event));
    joint->accumulators = gc_accumulators_create(
        2 * (size < clusters / LANES + LINE ? size : clusters / LANES + LINE));
    return joint->places && joint->crowds && joint->events && joint->accumulators;
}

static inline gc_node lane_of(gc_node cluster) {
    return cluster / LINE % LANES;
}

void gc_joint_file(gc_joint *joint, gc_node chunk, const gc_move *moves, gc_node first,
                   gc_node count) {
    gc_node next[LANES] = {0};
    for (gc_node at = first; at < first + count; at++) {
        next[lane_of(moves[at].source)]++;
        next[lane_of(moves[at].target)]++;
        if (joint->intents) {
            joint->intents[moves[at].node] = moves[at].target + 2;
        }
    }
    gc_node *starts = joint->lane_starts[chunk];
    starts[0] = 2 * first;
    for (gc_node lane = 0; lane < LANES; lane++) {
        starts[lane + 1] = starts[lane] + next[lane];
        next[lane] = starts[lane];
    }
    for (gc_node at = first; at < first + count; at++) {
        gc_move move = moves[at];
        double mass = joint->totals->node_masses[move.node];
        sides place = {next[lane_of(move.source)]++};
        place.arrival = next[lane_of(move.target)]++;
        joint->events[place.departure] = (event){move.source, 0, mass};
        joint->events[place.arrival] = (event){move.target, 1, mass};
        joint->places[at] = place;
    }
}

/* Lowers the gains of this rank's moves by the links that earlier movers could cost them. */
static void charge_links(const gc_joint *joint, gc_move *moves, gc_node count) {
    const gc_graph *graph = joint->graph;
    const gc_node *labels = joint->partition->labels;
    gc_node first = gc_first_row(graph);
    gc_node rows = gc_end_row(graph) - first;
    for (gc_node at = 0; at < count; at++) {
        if (at + AHEAD < count && moves[at + AHEAD].node - first < rows &&
            moves[at].node - first < rows) {
            __builtin_prefetch(&graph->offsets[moves[at + AHEAD].node]);
            __builtin_prefetch(&graph->neighbours[graph->offsets[moves[at + AHEAD / 2].node]]);
        }
        gc_move *move = &moves[at];
        if (move->node - first >= rows) {
            continue;
        }
        for (gc_arc arc = graph->offsets[move->node]; arc < graph->offsets[move->node + 1]; arc++) {
            gc_node other = graph->neighbours[arc];
            gc_node intent = joint->intents[other];
            if ((intent != 0) & (other < move->node)) {
                int change = (intent - 2 == move->target) - (intent - 2 == move->source) -
                             (labels[other] == move->target) + (labels[other] == move->source);
                move->gain += change < 0 ? change * gc_graph_weight(graph, arc) : 0;
            }
        }
    }
}

/* A new cluster takes the next label. If none is left, it has to wait for the next level. */
static double found_cluster(const gc_joint *joint, event *arrival) {
    gc_partition *partition = joint->partition;
    if (partition->clusters == partition->nodes) {
        return INFINITY;
    }
    arrival->cluster = partition->clusters++;
    joint->totals->masses[arrival->cluster] = 0;
    return 0;
}

static void count_crowds(const gc_joint *joint, gc_node lane, gc_node chunks) {
    uint64_t events = 0;
    for (gc_node chunk = 0; chunk < chunks; chunk++) {
        events += joint->lane_starts[chunk][lane + 1] - joint->lane_starts[chunk][lane];
    }
    gc_node limit = 2 * (joint->partition->nodes / LANES + LINE);
    gc_tally tally = gc_tally_begin(&joint->accumulators[omp_get_thread_num()], events, limit);
    for (gc_node chunk = 0; chunk < chunks; chunk++) {
        const gc_node *starts = joint->lane_starts[chunk];
        for (gc_node at = starts[lane], end = starts[lane + 1]; at < end; at++) {
            event now = joint->events[at];
            if (now.cluster == GC_NONE) {
                joint->crowds[at] = found_cluster(joint, &joint->events[at]);
                continue;
            }
            gc_node key = 2 * (now.cluster / (LINE * LANES) * LINE + now.cluster % LINE);
            double gone = gc_tally_sum(&tally, key) * now.arrives;
            joint->crowds[at] = gc_tally_add(&tally, key + now.arrives, now.mass) - now.mass;
            /* Two lone nodes that choose each other must not just change places. */
            if (gone > 0 && gone >= joint->totals->masses[now.cluster]) {
                joint->crowds[at] = INFINITY;
            }
        }
    }
    for (uint32_t index = 0; index < tally.count; index++) {
        gc_tally_take(&tally, index);
    }
}

static void raise_heaviest(gc_potts_totals *totals, double mass) {
    double known = 0;
    __atomic_load(&totals->heaviest, &known, __ATOMIC_RELAXED);
    while (mass > known && !__atomic_compare_exchange(&totals->heaviest, &known, &mass, false,
                                                      __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
    }
}

/* Relabels the nodes whose moves still pay, and calls off the events of the others. */
static void decide(const gc_joint *joint, const gc_move *moves, gc_node first, gc_node count) {
    double penalty = joint->totals->penalty;
    for (gc_node at = first; at < first + count; at++) {
        sides place = joint->places[at];
        event *arrival = &joint->events[place.arrival];
        double crowd = joint->crowds[place.departure] + joint->crowds[place.arrival];
        double charge = crowd < INFINITY ? penalty * arrival->mass * crowd : INFINITY;
        double paid = charge < joint->slight_charge ? gc_tuning.paid_share * charge : charge;
        if (joint->intents) {
            joint->intents[moves[at].node] = 0;
        }
        if (moves[at].gain > paid) {
            joint->crowds[place.arrival] = moves[at].gain - charge;
            joint->partition->labels[moves[at].node] = arrival->cluster;
        } else {
            arrival->cluster = joint->events[place.departure].cluster = GC_NONE;
        }
    }
}

static void shift_masses(gc_joint *joint, gc_node lane, gc_node chunks) {
    static const double signs[2] = {-1, 1};
    double *masses = joint->totals->masses;
    double gained = 0;
    double heaviest = 0;
    for (gc_node chunk = 0; chunk < chunks; chunk++) {
        const gc_node *starts = joint->lane_starts[chunk];
        for (gc_node at = starts[lane], end = starts[lane + 1]; at < end; at++) {
            event now = joint->events[at];
            if (now.cluster != GC_NONE) {
                double mass = masses[now.cluster] += signs[now.arrives] * now.mass;
                heaviest = mass > heaviest ? mass : heaviest;
                gained += now.arrives * joint->crowds[at];
            }
        }
    }
    joint->gains[lane] += gained;
    raise_heaviest(joint->totals, heaviest);
}

/* The moves lie in one piece, in which this rank has charged those of its own rows. */
static gc_status share_charges(const gc_graph *graph, gc_move *moves, gc_node count,
                               gc_error *error) {
    gc_node first = 0;
    gc_node own = 0;
    for (gc_node at = 0; at < count; at++) {
        first += moves[at].node < gc_first_row(graph);
        own += moves[at].node < gc_end_row(graph);
    }
    return gc_split_gather(graph, GC_OK, moves + first, (own - first) * sizeof *moves, moves, NULL,
                           error);
}

void gc_joint_commit(gc_joint *joint, gc_move *moves, const gc_node *counts, gc_queue queue,
                     gc_status *status, gc_error *error) {
    if (joint->intents) {
#pragma omp for schedule(dynamic) nowait
        for (gc_node chunk = 0; chunk < queue.chunks; chunk++) {
            charge_links(joint, moves + (size_t)chunk * queue.chunk_size, counts[chunk]);
        }
    }
#pragma omp for schedule(static)
    for (gc_node lane = 0; lane < LANES; lane++) {
        count_crowds(joint, lane, queue.chunks);
    }
    if (joint->intents && joint->graph->split) {
#pragma omp master
        *status = *status ? *status : share_charges(joint->graph, moves, queue.count, error);
#pragma omp barrier
    }
#pragma omp for schedule(dynamic)
    for (gc_node chunk = 0; chunk < queue.chunks; chunk++) {
        decide(joint, moves, chunk * queue.chunk_size, counts[chunk]);
    }
#pragma omp for schedule(static)
    for (gc_node lane = 0; lane < LANES; lane++) {
        shift_masses(joint, lane, queue.chunks);
    }
}

double gc_joint_take_gain(gc_joint *joint) {
    double gain = 0;
    for (gc_node lane = 0; lane < LANES; lane++) {
        gain += joint->gains[lane];
        joint->gains[lane] = 0;
    }
    return gain;
}
