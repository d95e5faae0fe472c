/* A bucket fits the cache. It is sorted there by counting, so that a hub costs no more for each arc
 * than any other node, and then the repeats in each row are combined. */
#include "buckets.h"

#include "gclust/base/parallel.h"

#include <string.h>

enum { DIGIT_BITS = 12 };

/* What one thread needs to sort a bucket. */
typedef struct {
    arc_arrays arcs;
    size_t capacity;
    gc_arc *ends;    /* of the rows, after a leading 0 */
    gc_arc *middles; /* where each row's second run starts */
    bool shuffled;   /* the last bucket needed sorting, so the next will too */
} workspace;

static bool prepare(workspace *space, const row_builder *rows, size_t count) {
    if (!space->ends) {
        size_t places = ((size_t)1 << rows->node_bits) + 2;
        space->ends = gc_alloc(2 * places, sizeof *space->ends);
        space->middles = space->ends ? space->ends + places : NULL;
    }
    if (count >= space->capacity) {
        free_arcs(&space->arcs);
        size_t capacity = count + count / 4 + 1;
        space->capacity = allocate_arcs(&space->arcs, capacity, rows->arcs.weights) ? capacity : 0;
    }
    return space->ends && space->capacity > count;
}

static void sort_by_digit(arc_arrays from, arc_arrays to, size_t count, unsigned shift,
                          unsigned bits) {
    gc_arc places[(1 << DIGIT_BITS) + 1];
    gc_node mask = (1U << bits) - 1;
    memset(places, 0, (mask + 2) * sizeof *places);
    for (size_t at = 0; at < count; at++) {
        places[(from.neighbours[at] >> shift & mask) + 1]++;
    }
    for (size_t digit = 1; digit <= mask; digit++) {
        places[digit] += places[digit - 1];
    }
    for (size_t at = 0; at < count; at++) {
        put_arc(to, places[from.neighbours[at] >> shift & mask]++, from.neighbours[at],
                from.owners[at], from.weights ? from.weights[at] : 1);
    }
}

/* An even number of passes, so that the arcs end where they began. */
static void sort_by_neighbour(arc_arrays arcs, arc_arrays spare, size_t count,
                              const row_builder *rows) {
    unsigned ignored = rows->key_bits - rows->directed;
    unsigned bits = 32 - (unsigned)__builtin_clz(rows->graph->nodes) + rows->directed;
    unsigned passes = bits <= 2 * DIGIT_BITS ? 2 : 4;
    unsigned width = (bits + passes - 1) / passes;
    for (unsigned pass = 0; pass < passes; pass++) {
        sort_by_digit(pass % 2 ? spare : arcs, pass % 2 ? arcs : spare, count,
                      ignored + pass * width, width);
    }
}

static inline void scatter(arc_arrays arcs, size_t start, size_t end, const workspace *space) {
    gc_arc *restrict ends = space->ends;
    arc_arrays out = space->arcs;
    for (size_t at = start; at < end; at++) {
        gc_arc place = ends[arcs.owners[at] + 1]++;
        out.neighbours[place] = arcs.neighbours[at];
        if (arcs.weights) {
            out.weights[place] = arcs.weights[at];
        }
    }
}

/* Copies the arcs to the workspace row by row, keeping their order within each. */
static void group_by_owner(arc_arrays arcs, size_t middle, size_t count, size_t nodes,
                           const workspace *space) {
    gc_arc *restrict ends = space->ends;
    memset(ends, 0, (nodes + 2) * sizeof *ends);
    size_t half = count / 2; /* two streams, because a counter is slow to take its next step */
    for (size_t at = 0; at < half; at++) {
        ends[arcs.owners[at] + 2]++;
        ends[arcs.owners[half + at] + 2]++;
    }
    if (count % 2) {
        ends[arcs.owners[count - 1] + 2]++;
    }
    gc_arc sum = 0;
    for (size_t node = 2; node < nodes + 2; node++) {
        ends[node] = sum += ends[node];
    }
    scatter(arcs, 0, middle, space);
    memcpy(space->middles, ends + 1, nodes * sizeof *ends);
    scatter(arcs, middle, count, space);
}

typedef enum { RISING, TWO_RUNS, SHUFFLED } row_order;

/* Counts the places where the neighbours fall or stay, and takes off those between rows or runs. */
static row_order order_of_rows(const workspace *space, size_t nodes) {
    const gc_node *neighbours = space->arcs.neighbours;
    size_t count = space->ends[nodes];
    uint32_t falls = 0;
    uint32_t repeats = 0;
    uint32_t seams = 0;
    for (size_t at = 1; at < count; at++) {
        falls += neighbours[at] < neighbours[at - 1];
        repeats += neighbours[at] == neighbours[at - 1];
    }
    for (size_t node = 1; node < nodes; node++) {
        gc_arc at = space->ends[node];
        if (at > 0 && at < space->ends[node + 1]) {
            falls -= neighbours[at] < neighbours[at - 1];
            repeats -= neighbours[at] == neighbours[at - 1];
        }
    }
    for (size_t node = 0; falls > 0 && node < nodes; node++) {
        gc_arc at = space->middles[node];
        if (at > space->ends[node] && at < space->ends[node + 1]) {
            seams += neighbours[at] < neighbours[at - 1];
        }
    }
    return count > UINT32_MAX || falls > seams ? SHUFFLED : falls || repeats ? TWO_RUNS : RISING;
}

/* Merges the two runs of each row, from the workspace to the same places in `out`. */
static void merge_weighted_runs(const workspace *space, size_t nodes, arc_arrays out) {
    arc_arrays in = space->arcs;
    for (size_t node = 0; node < nodes; node++) {
        gc_arc left = space->ends[node];
        gc_arc middle = space->middles[node];
        gc_arc end = space->ends[node + 1];
        for (gc_arc at = left, right = middle; at < end; at++) {
            bool later =
                left == middle || (right < end && in.neighbours[right] < in.neighbours[left]);
            gc_arc from = later ? right++ : left++;
            out.neighbours[at] = in.neighbours[from];
            out.weights[at] = in.weights[from];
        }
    }
}

static int compare_weights(const void *left, const void *right) {
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a > b) - (a < b);
}

/* In rising order, so that neither the repeats' order in the file nor their directions can change
 * the sum. */
static inline double add_up(double *weights, size_t count) {
    if (count > 2) {
        qsort(weights, count, sizeof *weights, compare_weights);
    }
    double sum = 0;
    for (size_t at = 0; at < count; at++) {
        sum += weights[at];
    }
    return sum;
}

static inline double combine(const gc_node *keys, double *weights, size_t count, bool maximum,
                             bool *balanced) {
    if (count == 1) {
        *balanced = false;
        return weights[0];
    }
    size_t forth = 0;
    double largest = weights[0];
    for (size_t at = 0; at < count; at++) {
        double weight = weights[at];
        largest = weight > largest ? weight : largest;
        if (keys[at] % 2 == 0) {
            weights[at] = weights[forth];
            weights[forth++] = weight;
        }
    }
    *balanced = forth > 0 && forth < count &&
                add_up(weights, forth) == add_up(weights + forth, count - forth);
    return maximum ? largest : add_up(weights, count);
}

/* These two write the row of `node` from `out` on, and return its end. */
static inline gc_arc write_weighted_row(const row_builder *rows, arc_arrays arcs,
                                        const gc_arc *ends, gc_node node, gc_arc out,
                                        edge_facts *facts) {
    unsigned dropped = !rows->directed;
    arc_arrays kept = rows->arcs;
    gc_arc end = ends[1];
    bool single = false;
    for (gc_arc at = ends[0], next = at; at < end; at = next) {
        gc_node key = arcs.neighbours[at];
        if (key / 2 != node && (at + 1 == end || (arcs.neighbours[at + 1] ^ key) > 1)) {
            single = true;
            kept.weights[out] = arcs.weights[next++];
            kept.neighbours[out++] = key >> dropped;
            continue;
        }
        do {
            next++;
        } while (next < end && arcs.neighbours[next] >> dropped == key >> dropped);
        bool balanced = false;
        double weight =
            combine(arcs.neighbours + at, arcs.weights + at, next - at, rows->maximum, &balanced);
        if (key / 2 == node) {
            rows->graph->loops[node] = weight;
            facts->distinct_loops++;
        } else {
            facts->one_sided |= !balanced;
            facts->cancelled |= weight == 0;
            kept.weights[out] = weight;
            kept.neighbours[out++] = key >> dropped;
        }
    }
    facts->one_sided |= single;
    return out;
}

static inline gc_arc write_plain_row(const row_builder *rows, const workspace *space, gc_node place,
                                     gc_node node, gc_arc out, edge_facts *facts) {
    const gc_node *left = space->arcs.neighbours + space->ends[place];
    const gc_node *middle = space->arcs.neighbours + space->middles[place];
    const gc_node *right = middle;
    const gc_node *end = space->arcs.neighbours + space->ends[place + 1];
    gc_node *neighbours = rows->arcs.neighbours;
    gc_node previous = GC_NONE;
    gc_node own = node << rows->key_bits;
    bool loop = false;
    while (left < middle && right < end) {
        gc_node first = *left;
        gc_node second = *right;
        gc_node neighbour = first < second ? first : second;
        left += first <= second;
        right += second <= first;
        neighbours[out] = neighbour;
        out += (neighbour != previous) & (neighbour != own);
        loop |= neighbour == own;
        previous = neighbour;
    }
    end = left < middle ? middle : end;
    for (const gc_node *rest = left < middle ? left : right; rest < end; rest++) {
        gc_node neighbour = *rest;
        neighbours[out] = neighbour;
        out += (neighbour != previous) & (neighbour != own);
        loop |= neighbour == own;
        previous = neighbour;
    }
    if (loop) {
        rows->graph->loops[node] = 1;
        facts->distinct_loops++;
    }
    return out;
}

static void finish_bucket(const row_builder *rows, size_t bucket, workspace *space,
                          edge_facts *facts) {
    gc_graph *graph = rows->graph;
    gc_arc start = rows->starts[bucket];
    size_t count = rows->starts[bucket + 1] - start;
    arc_arrays arcs = {rows->arcs.neighbours + start, rows->arcs.owners + start,
                       rows->arcs.weights ? rows->arcs.weights + start : NULL};
    gc_node first = (gc_node)(bucket << rows->node_bits);
    gc_node nodes = bucket + 1 < rows->buckets ? 1U << rows->node_bits : graph->nodes - first;
    row_order order = SHUFFLED;
    if (!space->shuffled) {
        group_by_owner(arcs, rows->middles[bucket] - start, count, nodes, space);
        order = order_of_rows(space, nodes);
        space->shuffled = order == SHUFFLED;
    }
    if (order == SHUFFLED) {
        sort_by_neighbour(arcs, space->arcs, count, rows);
        group_by_owner(arcs, 0, count, nodes, space);
    } else if (order == TWO_RUNS && arcs.weights) {
        merge_weighted_runs(space, nodes, arcs);
    }
    arc_arrays sorted = order == TWO_RUNS ? arcs : space->arcs;
    if (order == RISING && !arcs.weights && !graph->loops) { /* nothing to combine */
        memcpy(arcs.neighbours, space->arcs.neighbours, count * sizeof(gc_node));
        for (gc_node at = 0; at < nodes; at++) {
            graph->offsets[first + at] = start + space->ends[at];
        }
        rows->kept[bucket] = count;
        return;
    }
    gc_arc out = start;
    for (gc_node at = 0; at < nodes; at++) {
        const gc_arc *ends = space->ends + at;
        graph->offsets[first + at] = out;
        out = arcs.weights ? write_weighted_row(rows, sorted, ends, first + at, out, facts)
                           : write_plain_row(rows, space, at, first + at, out, facts);
    }
    rows->kept[bucket] = out - start;
}

bool gc_merge_buckets(const row_builder *rows, edge_facts *facts) {
    bool failed = false;
#pragma omp parallel reduction(||                                                                  \
                               : failed)                                                           \
    num_threads(gc_threads_for(facts->listed + rows->graph->nodes))
    {
        workspace space = {0};
        edge_facts own = {0};
#pragma omp for schedule(dynamic) nowait
        for (size_t bucket = 0; bucket < rows->buckets; bucket++) {
            failed =
                failed || !prepare(&space, rows, rows->starts[bucket + 1] - rows->starts[bucket]);
            if (!failed) {
                finish_bucket(rows, bucket, &space, &own);
            }
        }
#pragma omp critical(gc_edge_facts)
        {
            facts->distinct_loops += own.distinct_loops;
            facts->one_sided |= own.one_sided;
            facts->cancelled |= own.cancelled;
        }
        free_arcs(&space.arcs);
        free(space.ends);
    }
    return !failed;
}
