/* The papers' own extensions of a partition, each in one pass.
 *
 * BEC.2's takes its offers in the order of the author's program, which gives the paper's table 6;
 * the pseudo-code's node order does not. BEC's is Algorithm 2 of Gaume, Achitouv and Chavalarias.
 */
#include "cosp.h"
#include "extension.h"

typedef struct {
    double reached; /* F, if only this node joined only this cluster */
    gc_node node;
    gc_node cluster;
} candidate;

static int compare_candidates(const void *left, const void *right) {
    const candidate *a = left;
    const candidate *b = right;
    if (a->reached != b->reached) {
        return a->reached > b->reached ? -1 : 1;
    }
    return a->node != b->node ? gc_compare_nodes(&a->node, &b->node)
                              : gc_compare_nodes(&a->cluster, &b->cluster);
}

/* Lists the offers that would raise the partition's F, and returns their number. */
static size_t list_candidates(extension *job, candidate *candidates) {
    const gc_graph *graph = job->objective->graph;
    gc_prices prices = asking_prices(job, 0);
    size_t count = 0;
    for (gc_node node = 0; node < graph->nodes; node++) {
        gc_content open = mark_neighbours(job, node);
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            gc_node cluster = job->labels[graph->neighbours[arc]];
            if (cluster == job->labels[node] || job->members.lists[cluster].tried == node) {
                continue;
            }
            job->members.lists[cluster].tried = node;
            gc_content change = weigh_offer(job, node, cluster, prices, open);
            if (gc_worth(prices, change) > gc_doubt(prices, change)) {
                gc_content after = gc_content_add(job->content, change);
                candidates[count++] =
                    (candidate){gc_objective_fscore(job->objective, after), node, cluster};
            }
        }
    }
    return count;
}

bool gc_extend_by_gain(extension *job) {
    const gc_graph *graph = job->objective->graph;
    candidate *candidates = gc_alloc(gc_graph_arcs(graph), sizeof *candidates);
    if (!candidates) {
        return false;
    }
    for (gc_node node = 0; node < graph->nodes; node++) {
        job->marks[node].home = job->labels[node];
        job->members.lists[job->labels[node]].tried = GC_NONE;
    }
    size_t count = list_candidates(job, candidates);
    qsort(candidates, count, sizeof *candidates, compare_candidates);
    bool fine = true;
    for (size_t index = 0; fine && index < count; index++) {
        gc_node node = candidates[index].node;
        gc_node cluster = candidates[index].cluster;
        if (index == 0 || candidates[index - 1].node != node) {
            mark_partners(job, node, job->labels[node]);
            mark_later_clusters(job, node);
            mark_neighbours(job, node);
        }
        gc_prices prices = asking_prices(job, 0);
        gc_content change = offer(job, node, cluster, GC_NONE);
        if (gc_worth(prices, change) > gc_doubt(prices, change)) {
            mark_partners(job, node, cluster);
            fine = join(job, node, cluster, change);
        }
    }
    free(candidates);
    return fine;
}

/* The node joins the cluster unless its pairs with all the members lower F. */
static bool try_to_join(extension *job, gc_node node, gc_node cluster) {
    const gc_graph *graph = job->objective->graph;
    const gc_node *row = graph->neighbours + graph->offsets[node];
    gc_node degree = gc_graph_degree(graph, node);
    list members = job->members.lists[cluster];
    gc_prices prices = asking_prices(job, 0);
    if (!graph->weights && members.length > affordable_pairs(prices, (gc_content){degree})) {
        return true;
    }
    gc_content change = {.pairs = members.length};
    for (gc_node at = 0; at < members.length; at++) {
        const gc_node *member = &job->members.pool[members.start + at];
        if (*member == node) {
            return true;
        }
        const gc_node *edge = bsearch(member, row, degree, sizeof *row, gc_compare_nodes);
        change.weight += edge ? gc_graph_weight(graph, (gc_arc)(edge - graph->neighbours)) : 0;
        change.edges += edge != NULL;
    }
    if (gc_worth(prices, change) < -gc_doubt(prices, change)) {
        return true;
    }
    return join(job, node, cluster, change);
}

bool gc_extend_by_edge(extension *job) {
    gc_ranked_edge *edges = gc_rank_edges(job->objective);
    bool fine = edges != NULL;
    for (gc_arc index = 0; fine && index < gc_graph_arcs(job->objective->graph) / 2; index++) {
        gc_node low = edges[index].low;
        gc_node high = edges[index].high;
        fine = job->labels[low] == job->labels[high] || (try_to_join(job, low, job->labels[high]) &&
                                                         try_to_join(job, high, job->labels[low]));
    }
    free(edges);
    return fine;
}
