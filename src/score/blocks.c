/* The figures of a partition's clusters, in one pass over the arcs that goes cluster by cluster.
 *
 * In a large graph, each look-up by node waits for memory, so an arc gets only one: the seat of its
 * other end. A cluster's members sit side by side, from the start of a bench. The seat thus tells
 * the cluster, through a short table, and is an index into the cluster's own stretch of a forest.
 */
#include "internal.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/graph/accumulator.h"
#include "gclust/graph/components.h"
#include "gclust/quality/description_length.h"

enum { STRETCH = 1024, LISTED = 128 };

typedef struct {
    const gc_graph *graph;
    gc_groups groups;
    unsigned shift;   /* a bench has 2^shift seats */
    gc_node *benches; /* the first one of each cluster */
    gc_node *owners;  /* the cluster on each bench */
    gc_node *seats;   /* of each node */
    gc_node *parents; /* a forest over the seats, with a tree for each connected part */
} block_walk;

static gc_node size_of(const block_walk *walk, gc_node cluster) {
    return walk->groups.starts[cluster + 1] - walk->groups.starts[cluster];
}

/* Benches are as long as leaves at most half of the seats empty. False when memory ran out. */
static bool seat_nodes(block_walk *walk) {
    const gc_groups *groups = &walk->groups;
    gc_node nodes = walk->graph->nodes;
    gc_node spare = nodes < GC_NONE - nodes ? nodes : GC_NONE - nodes;
    walk->shift = 31 - (unsigned)__builtin_clz(spare / (groups->clusters + 1) | 1);
    walk->benches = gc_alloc((size_t)groups->clusters + 1, sizeof(gc_node));
    walk->seats = gc_alloc(nodes, sizeof(gc_node));
    if (!walk->benches || !walk->seats) {
        return false;
    }
    for (gc_node cluster = 0; cluster < groups->clusters; cluster++) {
        walk->benches[cluster] = (size_of(walk, cluster) + (1U << walk->shift) - 1) >> walk->shift;
    }
    gc_node benches = walk->benches[groups->clusters] =
        gc_prefix_sum(walk->benches, groups->clusters);
    walk->owners = gc_alloc(benches, sizeof(gc_node));
    walk->parents = gc_alloc((size_t)benches << walk->shift, sizeof(gc_node));
    if (!walk->owners || !walk->parents) {
        return false;
    }
#pragma omp parallel for schedule(dynamic, groups->clusters / 1024 + 1)                            \
    num_threads(gc_threads_for(nodes))
    for (gc_node cluster = 0; cluster < groups->clusters; cluster++) {
        gc_node seat = walk->benches[cluster] << walk->shift;
        for (gc_node at = groups->starts[cluster]; at < groups->starts[cluster + 1]; at++, seat++) {
            walk->seats[groups->members[at]] = seat;
            walk->owners[seat >> walk->shift] = cluster;
        }
    }
    return true;
}

/* Joins the tree of `root` with that of a seat, under the lower root. Returns that. */
static inline gc_node join(gc_node *parents, gc_node root, gc_node seat, gc_node *parts) {
    gc_node other = gc_find_root(parents, parents[parents[seat]]);
    gc_node lower = other < root ? other : root;
    parents[seat] = parents[root] = parents[other] = lower;
    *parts -= other != root;
    return lower;
}

/* Adds the member at a place to its cluster's figures, and its row to the tally. Forced inline, so
 * that each value of `weighted` gets a loop of its own. */
__attribute__((always_inline)) static inline void add_member(const block_walk *walk, gc_node at,
                                                             gc_node first_seat, bool weighted,
                                                             gc_tally *tally,
                                                             gc_cluster_figures *figures) {
    const gc_graph graph = *walk->graph;
    const gc_node *seats = walk->seats;
    gc_lookahead ahead = gc_look_ahead(&graph, seats, walk->groups.members + at, graph.nodes - at);
    gc_node node = walk->groups.members[at];
    gc_node earlier = figures->size++;
    gc_node root = walk->parents[first_seat + earlier] = first_seat + earlier;
    gc_node own = walk->owners[root >> walk->shift];
    gc_node arcs_inside = 0;
    double inside = 0;
    double cut = 0;
    figures->parts++;
    for (gc_arc arc = graph.offsets[node], end = graph.offsets[node + 1]; arc < end;) {
        gc_node joined[LISTED];
        size_t count = 0;
        for (gc_arc stop = end - arc < LISTED ? end : arc + LISTED; arc < stop; arc++) {
            gc_lookahead_step(&ahead);
            gc_node seat = joined[count] = seats[graph.neighbours[arc]];
            gc_node cluster = walk->owners[seat >> walk->shift];
            double weight = weighted ? graph.weights[arc] : 1;
            gc_tally_add(tally, cluster, weight);
            count += (seat - first_seat < earlier) & (weight > 0);
            arcs_inside += cluster == own;
            inside += weight * (cluster == own);
            cut += weight - weight * (cluster == own);
        }
        for (size_t index = 0; index < count; index++) {
            root = join(walk->parents, root, joined[index], &figures->parts); // NOLINT: it is set
        }
    }
    gc_lookahead_finish(&ahead);
    figures->edges += arcs_inside;
    figures->weight.inside += (weighted ? inside : arcs_inside) / 2;
    figures->weight.cut += weighted ? cut : gc_graph_degree(&graph, node) - arcs_inside;
    figures->weight.loops += gc_graph_loop(&graph, node);
}

static gc_cluster_figures measure_cluster(const block_walk *walk, gc_node cluster,
                                          const gc_accumulator *accumulator) {
    const gc_groups *groups = &walk->groups;
    gc_cluster_figures figures = {0};
    gc_node first_seat = walk->benches[cluster] << walk->shift;
    uint64_t keys = 1;
    for (gc_node at = groups->starts[cluster];
         at < groups->starts[cluster + 1] && keys < groups->clusters; at++) {
        keys += gc_graph_degree(walk->graph, groups->members[at]);
    }
    gc_tally tally = gc_tally_begin(accumulator, keys, groups->clusters);
    gc_tally_add(&tally, cluster, 0);
    for (gc_node at = groups->starts[cluster]; at < groups->starts[cluster + 1]; at++) {
        if (walk->graph->weights) {
            add_member(walk, at, first_seat, true, &tally, &figures);
        } else {
            add_member(walk, at, first_seat, false, &tally, &figures);
        }
    }
    double inside = 2 * (figures.weight.loops + gc_tally_take_first(&tally).sum / 2);
    figures.block_term = gc_block_term(inside, figures.size, figures.size);
    for (uint32_t index = 0; index < tally.count; index++) {
        gc_entry entry = gc_tally_take(&tally, index);
        figures.block_term += gc_block_term(entry.sum, figures.size, size_of(walk, entry.key));
    }
    figures.edges /= 2;
    return figures;
}

static gc_node first_cluster_from(const block_walk *walk, size_t place) {
    gc_node cluster = walk->owners[walk->seats[walk->groups.members[place]] >> walk->shift];
    return cluster + (walk->groups.starts[cluster] < place);
}

gc_status gc_measure_blocks(const gc_graph *graph, const gc_partition *partition,
                            gc_cluster_figures *clusters, gc_error *error) {
    block_walk walk = {graph};
    gc_accumulator *accumulators = gc_accumulators_create(partition->clusters);
    gc_status status = gc_groups_build(partition, &walk.groups, error);
    if (status == GC_OK && !(accumulators && seat_nodes(&walk))) {
        status = gc_out_of_memory(error);
    }
    /* A task is the clusters that start in a stretch of the members, whatever their sizes. */
#pragma omp parallel for schedule(dynamic) num_threads(gc_threads_for(gc_graph_arcs(graph)))
    for (size_t first = 0; first < (status == GC_OK ? graph->nodes : 0); first += STRETCH) {
        for (gc_node cluster = first_cluster_from(&walk, first);
             cluster < partition->clusters && walk.groups.starts[cluster] < first + STRETCH;
             cluster++) {
            clusters[cluster] =
                measure_cluster(&walk, cluster, &accumulators[omp_get_thread_num()]);
        }
    }
    gc_groups_free(&walk.groups);
    gc_accumulators_free(accumulators);
    free(walk.benches);
    free(walk.owners);
    free(walk.seats);
    free(walk.parents);
    return status;
}
