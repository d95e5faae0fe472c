/* The code length is a sum over codebooks. Each module has one, with a word for leaving it, and
 * one for entering each of its submodules or else for visiting each of its nodes. */
#include "gclust/quality/map_equation.h"

#include "gclust/base/memory.h"
#include "gclust/graph/kind.h"

#include <math.h>

static double bits_of(const gc_codebook *books, gc_node count, gc_node least_words) {
    double bits = 0;
    for (gc_node at = 0; at < count; at++) {
        bits += books[at].words >= least_words ? gc_codebook_bits(&books[at]) : 0;
    }
    return bits;
}

typedef struct {
    const gc_walk *walk;
    double time;
    double total;                /* of the visits */
    const gc_partition *modules; /* of the deepest level so far; NULL for the whole graph */
    gc_codebook *books;          /* of those */
    double bits;                 /* of all codebooks above them */
} coder;

static gc_status add_level(coder *state, const gc_partition *level,
                           const gc_cluster_weight *weights, gc_error *error) {
    gc_cluster_weight *own = weights ? NULL : gc_cluster_weights(&state->walk->graph, level);
    weights = weights ? weights : own;
    gc_rates *flows = gc_cluster_flows(state->walk->flows, level);
    bool *seen = gc_alloc_zeroed(level->clusters, sizeof *seen);
    gc_codebook *books = gc_alloc_zeroed(level->clusters, sizeof *books);
    bool ready = weights && flows && seen && books;
    for (gc_node node = 0; ready && node < level->nodes; node++) {
        gc_node cluster = level->labels[node];
        if (!seen[cluster]) {
            double cut = weights[cluster].cut / state->total;
            double surplus = cut > 0 ? (flows[cluster].out - flows[cluster].in) / state->total : 0;
            books[cluster].exit = state->time * (cut + surplus) / 2;
            gc_codebook_add(&state->books[state->modules ? state->modules->labels[node] : 0],
                            state->time * (cut - surplus) / 2);
            seen[cluster] = true;
        }
    }
    state->bits += bits_of(state->books, state->modules ? state->modules->clusters : 1, 2);
    free(state->books);
    state->books = books;
    state->modules = level;
    free(own);
    free(flows);
    free(seen);
    return ready ? GC_OK : gc_out_of_memory(error);
}

/* `weights` are those of the only level, or NULL. */
static gc_status length_of(const gc_walk *walk, const gc_partition *levels, size_t count,
                           const gc_cluster_weight *weights, double time, double *result,
                           gc_error *error) {
    *result = 0;
    coder state = {walk, time};
    for (gc_node node = 0; node < walk->graph.nodes; node++) {
        state.total += walk->flows[node].visits;
    }
    if (state.total <= 0) {
        return GC_OK;
    }
    state.books = gc_alloc_zeroed(1, sizeof(gc_codebook));
    gc_status status = state.books ? GC_OK : gc_out_of_memory(error);
    for (size_t level = 0; status == GC_OK && level < count; level++) {
        status = add_level(&state, &levels[level], weights, error);
    }
    if (status == GC_OK) {
        const gc_partition *finest = &levels[count - 1];
        for (gc_node node = 0; node < finest->nodes; node++) {
            gc_codebook_add(&state.books[finest->labels[node]],
                            walk->flows[node].visits / state.total);
        }
        *result = state.bits + bits_of(state.books, finest->clusters, 1);
    }
    free(state.books);
    return status;
}

gc_status gc_nested_codelength(const gc_walk *walk, const gc_partition *levels, size_t count,
                               double time, double *result, gc_error *error) {
    return length_of(walk, levels, count, NULL, time, result, error);
}

gc_status gc_codelength(const gc_graph *graph, const gc_partition *partition,
                        const gc_cluster_weight *weights, double *result, gc_error *error) {
    if (gc_graph_repels(graph) || gc_graph_kinds(graph) & GC_KIND_COUPLED) {
        *result = NAN;
        return GC_OK;
    }
    gc_walk walk = {0};
    gc_status status = gc_find_walk(graph, false, &walk, error);
    if (status == GC_OK) {
        status = length_of(&walk, partition, 1, graph->forward ? NULL : weights, 1, result, error);
    }
    gc_walk_free(&walk);
    return status;
}
