/* A checksum finds accidents, but not a file that another program wrote wrongly. These checks
 * establish what every algorithm takes for granted. */
#include "gcsr.h"
#include "mirror.h"

#include "gclust/base/parallel.h"
#include "gclust/graph/kind.h"
#include "gclust/graph/split.h"

#include <float.h>
#include <math.h>

enum { ROWS_AT_ONCE = 2048 };

/* Whether the offsets run from 0 to `end` in steps from `least` to `most`. */
static bool offsets_fit(const uint64_t *offsets, gc_node count, uint64_t end, uint64_t least,
                        uint64_t most) {
    unsigned bad = offsets[0] != 0 || offsets[count] != end;
#pragma omp parallel for reduction(| : bad) num_threads(gc_threads_for(count / 4))
    for (gc_node index = 0; index < count; index++) {
        bad |= offsets[index + 1] - offsets[index] - least > most - least;
    }
    return !bad;
}

typedef struct {
    uint64_t marks;
    double weight; /* loops twice */
    bool bad;
} row_totals;

/* Inlined twice, so that a graph without weights pays nothing for them. */
__attribute__((always_inline)) static inline row_totals
check_row(const gc_graph *graph, const double *weights, gc_node node, uint64_t key, double bound) {
    double loop = gc_graph_loop(graph, node);
    row_totals row = {0, 2 * loop + (weights ? 0 : gc_graph_degree(graph, node)),
                      !(loop > bound || loop == 0)};
    gc_mirror_row mirror = {0};
    int64_t last = -1;
    for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
        gc_node other = graph->neighbours[arc];
        if (other <= last || other == node || (weights && !(weights[arc] > bound))) {
            row.bad = true;
            break;
        }
        gc_mirror_add(&mirror, key, other, weights ? weights[arc] : 1);
        if (weights) {
            row.weight += weights[arc];
        }
        last = other;
    }
    row.marks = gc_mirror_marks(mirror, key, node);
    row.bad |= last >= graph->nodes;
    return row;
}

const char *gc_graph_flaw(const gc_graph *graph, gc_arc arcs, bool is_signed) {
    gc_node first = gc_first_row(graph);
    gc_node end = gc_end_row(graph);
    if (!offsets_fit(graph->offsets + first, end - first, arcs, 0, graph->nodes)) {
        return "its offsets are out of order";
    }
    gc_error error; /* the next agreement gives it again */
    uint64_t key = gc_mirror_key();
    gc_status status = gc_split_max(graph, GC_OK, &key, 1, &error);
    double bound = is_signed ? -INFINITY : 0;
    uint64_t marks = 0;
    double weight = 0;
    unsigned bad = 0;
#pragma omp parallel for schedule(dynamic, ROWS_AT_ONCE) reduction(+ : marks, weight)              \
    reduction(| : bad) num_threads(gc_threads_for(arcs))
    for (gc_node node = first; node < end; node++) {
        row_totals row = graph->weights ? check_row(graph, graph->weights, node, key, bound)
                                        : check_row(graph, NULL, node, key, bound);
        marks += row.marks;
        weight += row.weight;
        bad |= row.bad;
    }
    if (bad) {
        return "a neighbour or a weight is impossible";
    }
    double before = 0;
    status = gc_split_sum(graph, status, &marks, 1, &error);
    status = gc_split_await_turn(graph, status, &before, sizeof before, &error);
    weight += before;
    if (gc_split_pass_turn(graph, status, &weight, sizeof weight, &error) != GC_OK || marks != 0) {
        return "an edge is not listed at both its ends";
    }
    bool total_fits =
        weight <= DBL_MAX && (is_signed || fabs(weight - 2 * graph->total_weight) <= 1e-6 * weight);
    return total_fits ? NULL : "its total weight is wrong";
}

static bool texts_fit(const gc_names *names, uint64_t name_bytes) {
    if (!offsets_fit(names->offsets, names->count, name_bytes, 1, GC_MAX_NAME_LENGTH)) {
        return false;
    }
    gc_name_buffer unused;
    unsigned bad = 0;
#pragma omp parallel for reduction(| : bad) num_threads(gc_threads_for(names->count))
    for (gc_node node = 0; node < names->count; node++) {
        gc_text name = gc_name(names, node, &unused);
        bad |= memchr(name.bytes, 0, name.length) || !gc_text_is_utf8(name);
    }
    return !bad;
}

/* What orders the nodes of one name. */
static uint64_t rank_of_copy(const gc_names *names, gc_node node) {
    return (uint64_t)(names->sides ? names->sides[node] : 0) << 32 |
           (names->layers ? names->layers[node] : 0);
}

static bool names_rise(gc_names *names) {
    gc_name_buffer unused;
    bool integers = true;
    for (gc_node node = 0; !names->numbers && integers && node < names->count; node++) {
        integers = gc_text_is_integer(gc_name(names, node, &unused));
    }
    const int64_t *numbers = names->numbers;
    unsigned bad = 0;
    unsigned two_sided = 0;
#pragma omp parallel for reduction(| : bad, two_sided) num_threads(gc_threads_for(names->count / 2))
    for (gc_node node = 1; node < names->count; node++) {
        int order = numbers
                        ? (numbers[node - 1] > numbers[node]) - (numbers[node - 1] < numbers[node])
                        : gc_compare_names(gc_name(names, node - 1, &unused),
                                           gc_name(names, node, &unused), integers);
        bad |=
            order > 0 || (order == 0 && rank_of_copy(names, node - 1) >= rank_of_copy(names, node));
        two_sided |= order == 0 && names->sides && names->sides[node - 1] != names->sides[node];
    }
    names->two_sided = two_sided;
    return !bad;
}

const char *gc_names_flaw(gc_names *names, uint64_t name_bytes, uint64_t layer_bytes, bool *seen) {
    if (!(names->numbers || texts_fit(names, name_bytes)) || !names_rise(names) ||
        (names->layers && !texts_fit(names->layer_names, layer_bytes))) {
        return "its names are out of order or not text";
    }
    for (gc_node node = 0; (names->sides || names->layers) && node < names->count; node++) {
        if ((names->sides && names->sides[node] != 1 && names->sides[node] != 2) ||
            (names->layers && names->layers[node] >= names->layer_names->count)) {
            return "a node's side or layer is impossible";
        }
    }
    for (gc_node place = 0; names->listed && place < names->count; place++) {
        gc_node node = names->listed[place];
        if (node >= names->count || seen[node]) {
            return "its list of nodes is no permutation";
        }
        seen[node] = true;
    }
    return NULL;
}

/* An edge's two directions add up to its weight if the surplus of one cancels that of the other.
 * Each edge's surplus gets a random factor, and only the sum over all is tested. */
const char *gc_kind_flaw(const gc_named_graph *stored) {
    const gc_graph *graph = &stored->graph;
    const gc_names *names = &stored->names;
    uint64_t key = gc_mirror_key();
    double surplus = 0;
    double scale = 0;
    unsigned bad = 0;
#pragma omp parallel for schedule(dynamic, ROWS_AT_ONCE) reduction(+ : surplus, scale)             \
    reduction(| : bad) num_threads(gc_threads_for(gc_graph_arcs(graph)))
    for (gc_node node = 0; node < graph->nodes; node++) {
        bad |= stored->kind.bipartite && gc_graph_loop(graph, node) != 0;
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            gc_node other = graph->neighbours[arc];
            bad |= (names->layers && names->layers[node] != names->layers[other]) ||
                   (stored->kind.bipartite && names->sides[node] == names->sides[other]);
            if (graph->forward) {
                double forward = graph->forward[arc];
                double backward = gc_graph_backward(graph, arc);
                uint64_t hash = gc_mirror_hash(key, (uint64_t)node * other + node + other);
                surplus += (forward - backward) * ((double)(hash >> 32) * 0x1p-32);
                scale += fabs(forward);
                bad |= !stored->kind.is_signed && (forward < 0 || backward < 0);
            }
        }
    }
    return bad || !(fabs(surplus) <= 1e-9 * scale) ? "an edge does not fit its kind of graph"
                                                   : NULL;
}
