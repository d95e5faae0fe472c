/* The figures of a partition's clusters, in one pass over the arcs. It goes cluster by cluster, so
 * in a graph too large for the cache only the arcs that leave a cluster wait for memory. */
#include "internal.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/graph/accumulator.h"
#include "gclust/quality/description_length.h"

enum { STRETCH = 1024 };

/* Two neighbours of a node in its own cluster. The node itself stands in for a missing one. */
typedef struct {
    gc_node ends[2];
} sample;

typedef struct {
    const gc_graph *graph;
    const gc_node *labels;
    gc_groups groups;
    sample *samples;  /* in the order of the members */
    gc_node *parents; /* a forest over the nodes, with a tree for each connected part */
} block_walk;

static gc_node size_of(const block_walk *walk, gc_node cluster) {
    return walk->groups.starts[cluster + 1] - walk->groups.starts[cluster];
}

/* Adds the member at a place to its cluster's figures, and its row to the tally. Forced inline, so
 * that each value of `weighted` gets a loop of its own. */
__attribute__((always_inline)) static inline void add_member(const block_walk *walk, gc_node at,
                                                             bool weighted, gc_tally *tally,
                                                             gc_cluster_figures *figures) {
    const gc_graph graph = *walk->graph;
    const gc_node *labels = walk->labels;
    gc_lookahead ahead = gc_look_ahead(&graph, labels, walk->groups.members + at, graph.nodes - at);
    gc_node node = walk->groups.members[at];
    gc_node own = labels[node];
    gc_node last = node;
    gc_node before = node;
    gc_node arcs_inside = 0;
    double inside = 0;
    double cut = 0;
    for (gc_arc arc = graph.offsets[node], end = graph.offsets[node + 1]; arc < end; arc++) {
        gc_lookahead_step(&ahead);
        gc_node other = graph.neighbours[arc];
        gc_node together = labels[other] == own;
        double weight = weighted ? graph.weights[arc] : 1;
        gc_tally_add(tally, labels[other], weight);
        arcs_inside += together;
        inside += weight * together;
        cut += weight - weight * together;
        gc_node joins = -(together & (weight > 0)); /* a branch could not be predicted */
        before ^= (before ^ last) & joins;
        last ^= (last ^ other) & joins;
    }
    gc_lookahead_finish(&ahead);
    walk->samples[at] = (sample){{last, before}};
    walk->parents[node] = node;
    figures->edges += arcs_inside;
    figures->weight.inside += (weighted ? inside : arcs_inside) / 2;
    figures->weight.cut += weighted ? cut : gc_graph_degree(&graph, node) - arcs_inside;
    figures->weight.loops += gc_graph_loop(&graph, node);
}

static gc_node root_of(gc_node *parents, gc_node node) {
    while (parents[node] != node) {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    return node;
}

/* Returns whether they were apart. */
static bool join(gc_node *parents, gc_node a, gc_node b) {
    a = root_of(parents, a);
    b = root_of(parents, b);
    parents[a < b ? a : b] = a < b ? b : a;
    return a != b;
}

/* The samples connect nearly all of a cluster, and only the rows of the nodes outside one part need
 * to be read again (Afforest, by Sutton, Ben-Nun and Barak 2018). */
static gc_node count_parts(const block_walk *walk, gc_node cluster) {
    const gc_graph *graph = walk->graph;
    const gc_node *members = walk->groups.members + walk->groups.starts[cluster];
    const sample *samples = walk->samples + walk->groups.starts[cluster];
    gc_node size = size_of(walk, cluster);
    gc_node parts = size;
    for (gc_node at = 0; at < size; at++) {
        parts -= join(walk->parents, members[at], samples[at].ends[0]);
        parts -= join(walk->parents, members[at], samples[at].ends[1]);
    }
    for (gc_node at = 0; at < size && parts > 1; at++) {
        gc_node node = members[at];
        if (samples[at].ends[1] == node ||
            root_of(walk->parents, node) == root_of(walk->parents, members[0])) {
            continue;
        }
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            if (walk->labels[graph->neighbours[arc]] == cluster &&
                gc_graph_weight(graph, arc) > 0) {
                parts -= join(walk->parents, node, graph->neighbours[arc]);
            }
        }
    }
    return parts;
}

static gc_cluster_figures measure_cluster(const block_walk *walk, gc_node cluster,
                                          const gc_accumulator *accumulator) {
    const gc_groups *groups = &walk->groups;
    gc_cluster_figures figures = {size_of(walk, cluster)};
    uint64_t keys = 1;
    for (gc_node at = groups->starts[cluster];
         at < groups->starts[cluster + 1] && keys < groups->clusters; at++) {
        keys += gc_graph_degree(walk->graph, groups->members[at]);
    }
    gc_tally tally = gc_tally_begin(accumulator, keys, groups->clusters);
    gc_tally_add(&tally, cluster, 0);
    for (gc_node at = groups->starts[cluster]; at < groups->starts[cluster + 1]; at++) {
        if (walk->graph->weights) {
            add_member(walk, at, true, &tally, &figures);
        } else {
            add_member(walk, at, false, &tally, &figures);
        }
    }
    double inside = 2 * (figures.weight.loops + gc_tally_take_first(&tally).sum / 2);
    figures.block_term = gc_block_term(inside, figures.size, figures.size);
    for (uint32_t index = 0; index < tally.count; index++) {
        gc_entry entry = gc_tally_take(&tally, index);
        figures.block_term += gc_block_term(entry.sum, figures.size, size_of(walk, entry.key));
    }
    figures.edges /= 2;
    figures.parts = count_parts(walk, cluster);
    return figures;
}

static gc_node first_cluster_from(const block_walk *walk, size_t place) {
    gc_node cluster = walk->labels[walk->groups.members[place]];
    return cluster + (walk->groups.starts[cluster] < place);
}

gc_status gc_measure_blocks(const gc_graph *graph, const gc_partition *partition,
                            gc_cluster_figures *clusters, gc_error *error) {
    block_walk walk = {graph, partition->labels, .samples = gc_alloc(graph->nodes, sizeof(sample)),
                       .parents = gc_alloc(graph->nodes, sizeof(gc_node))};
    gc_accumulator *accumulators = gc_accumulators_create(partition->clusters);
    gc_status status = walk.samples && walk.parents && accumulators
                           ? gc_groups_build(partition, &walk.groups, error)
                           : gc_out_of_memory(error);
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
    free(walk.samples);
    free(walk.parents);
    return status;
}
