/* Contraction of a split graph. The rows of a cluster's members travel, relabelled, to the rank
 * that owns the coarse node, which adds them up in the order of the members. So each sum is rounded
 * as on a whole graph. They travel in rounds of a bounded size, and a cluster that a round leaves
 * unfinished starts the next with its sums so far. */
#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"
#include "gclust/base/ranks.h"
#include "gclust/graph/accumulator.h"
#include "gclust/graph/split.h"

#include <string.h>

/* The arcs and members that a rank takes in a round: a fraction of its share, up to a bound. */
enum { LEAST_ROUNDS = 4, LARGEST_ROUND = 1 << 20 };
enum { AHEAD = 32 };

typedef struct {
    gc_node first;
    gc_node end;
} span;

typedef struct {
    const gc_graph *graph;
    const gc_node *labels;
    gc_graph *coarse;
    gc_groups groups; /* borrowed */
    gc_node *degrees; /* of all nodes */
    span *spans;      /* for each rank, the positions among the members that it takes this round */
    uint64_t *starts; /* four lists of one for each rank, and the end */
    gc_parcels sent[2];     /* labels, and weights */
    gc_parcels received[2]; /* likewise */
    gc_node *rows;          /* that are sent */
    gc_arc *places;         /* of each row that is sent, and then of each that is received */
    size_t row_capacity, place_capacity;
    gc_accumulator *accumulators;
    gc_node *ends; /* the round's coarse rows, with gaps */
    double *sums;
    span *lengths; /* of each in there */
    size_t end_capacity, sum_capacity, length_capacity;
    gc_node cluster; /* the first that is unfinished */
    double inside;   /* the weight of its inner arcs so far */
} contraction;

static gc_node end_position(const contraction *job, int rank) {
    return job->groups.starts[job->coarse->split->starts[rank + 1]];
}

/* Moves every rank's span on. False if all are at their end. */
static bool next_round(contraction *job) {
    gc_arc share = (gc_all_arcs(job->graph) + job->graph->nodes) / (gc_arc)gc_ranks().count;
    gc_arc most = share / LEAST_ROUNDS < LARGEST_ROUND ? share / LEAST_ROUNDS + 1 : LARGEST_ROUND;
    bool any = false;
    for (int rank = 0; rank < gc_ranks().count; rank++) {
        span *own = &job->spans[rank];
        own->first = own->end;
        for (gc_arc size = 0; own->end < end_position(job, rank) && size < most; own->end++) {
            size += job->degrees[own->end] + 1;
        }
        any |= own->first < own->end;
    }
    return any;
}

/* Lists this rank's rows in each span. Returns their number, or SIZE_MAX when memory ran out. */
static size_t list_rows(contraction *job, uint64_t *starts) {
    gc_node first = gc_first_row(job->graph);
    gc_node own = gc_end_row(job->graph) - first;
    size_t count = 0;
    gc_arc arcs = 0;
    for (int rank = 0; rank < gc_ranks().count; rank++) {
        span part = job->spans[rank];
        size_t most = count + part.end - part.first + 1;
        if (!gc_reserve(&job->rows, &job->row_capacity, most, sizeof *job->rows) ||
            !gc_reserve(&job->places, &job->place_capacity, most, sizeof *job->places)) {
            return SIZE_MAX;
        }
        for (gc_node at = part.first; at < part.end; at++) {
            bool held = job->groups.members[at] - first < own;
            job->rows[count] = job->groups.members[at];
            job->places[count] = arcs;
            count += held;
            arcs += held ? job->degrees[at] : 0;
        }
        job->places[count] = starts[rank + 1] = arcs;
    }
    return count;
}

static void pack_rows(const contraction *job, size_t count) {
    const gc_graph *graph = job->graph;
    gc_node *labels = (gc_node *)job->sent[0].bytes;
    double *weights = (double *)job->sent[1].bytes;
    gc_arc arcs = job->places[count];
#pragma omp parallel num_threads(gc_threads_for(arcs))
    {
#pragma omp for
        for (size_t at = 0; at < count; at++) {
            if (at + AHEAD < count) {
                __builtin_prefetch(&graph->offsets[job->rows[at + AHEAD]]);
                __builtin_prefetch(&graph->neighbours[graph->offsets[job->rows[at + AHEAD / 2]]]);
            }
            gc_arc from = graph->offsets[job->rows[at]];
            gc_arc to = job->places[at];
            size_t length = job->places[at + 1] - to;
            memcpy(labels + to, graph->neighbours + from, length * sizeof *labels);
            if (graph->weights) {
                memcpy(weights + to, graph->weights + from, length * sizeof *weights);
            }
        }
#pragma omp for
        for (gc_arc at = 0; at < arcs; at++) {
            labels[at] = job->labels[labels[at]];
        }
    }
}

static gc_status send_rows(contraction *job, gc_error *error) {
    static const size_t widths[2] = {sizeof(gc_node), sizeof(double)};
    int ranks = gc_ranks().count;
    int arrays = job->graph->weights ? 2 : 1;
    uint64_t *starts = job->sent[0].starts;
    size_t count = list_rows(job, starts);
    for (int array = arrays - 1; array >= 0; array--) {
        gc_parcels *sent = &job->sent[array];
        for (int rank = 0; rank <= ranks; rank++) {
            sent->starts[rank] = starts[rank] * widths[array];
        }
        if (count == SIZE_MAX ||
            !gc_reserve(&sent->bytes, &sent->capacity, sent->starts[ranks] + 1, 1)) {
            return gc_out_of_memory(error);
        }
    }
    pack_rows(job, count);
    gc_status status = GC_OK;
    for (int array = 0; array < arrays; array++) {
        status = gc_ranks_exchange(status, &job->sent[array], &job->received[array], error);
    }
    return status;
}

/* The positions of a cluster's members that belong to this round. */
static span members_of(const contraction *job, gc_node cluster) {
    span all = job->spans[gc_ranks().rank];
    const gc_node *starts = job->groups.starts + cluster;
    return (span){starts[0] > all.first ? starts[0] : all.first,
                  starts[1] < all.end ? starts[1] : all.end};
}

/* The arcs that the unfinished cluster brings into the round. Unmerged ones stay where they are. */
static gc_node carried_arcs(const contraction *job) {
    return job->coarse->weights ? gc_graph_degree(job->coarse, job->cluster) : 0;
}

/* Finds each member's row among the parcels, and room for `count` coarse rows. */
static bool locate_rows(contraction *job, gc_node count) {
    span own = job->spans[gc_ranks().rank];
    if (!gc_reserve(&job->places, &job->place_capacity, own.end - own.first, sizeof(gc_arc)) ||
        !gc_reserve(&job->lengths, &job->length_capacity, count, sizeof(span))) {
        return false;
    }
    uint64_t *next = job->received[0].starts;
    gc_node room = carried_arcs(job);
    for (gc_node index = 0; index < count; index++) {
        span part = members_of(job, job->cluster + index);
        job->lengths[index].first = index > 0 ? room : 0;
        for (gc_node at = part.first; at < part.end; at++) {
            int rank = gc_split_owner(job->graph->split, job->groups.members[at]);
            job->places[at - own.first] = next[rank] / sizeof(gc_node);
            next[rank] += job->degrees[at] * sizeof(gc_node);
            room += job->degrees[at];
        }
        job->lengths[index].end = room;
    }
    return gc_reserve(&job->ends, &job->end_capacity, room + 1, sizeof *job->ends) &&
           gc_reserve(&job->sums, &job->sum_capacity, room + 1, sizeof *job->sums);
}

/* These two return the weight of the cluster's inner arcs. */
static double join_row(const contraction *job, gc_node index) {
    const gc_node *labels = (const gc_node *)job->received[0].bytes;
    gc_node cluster = job->cluster + index;
    span *row = &job->lengths[index];
    span part = members_of(job, cluster);
    gc_node *ends = job->ends;
    gc_node kept = row->first;
    for (gc_node at = part.first, first = job->spans[gc_ranks().rank].first; at < part.end; at++) {
        for (gc_arc arc = job->places[at - first], end = arc + job->degrees[at]; arc < end; arc++) {
            ends[kept] = labels[arc];
            kept += labels[arc] != cluster;
        }
    }
    gc_node inner = row->end - kept;
    row->end = kept;
    return (index == 0 ? job->inside : 0) + inner;
}

static double merge_row(const contraction *job, gc_node index) {
    const gc_graph *coarse = job->coarse;
    const gc_node *labels = (const gc_node *)job->received[0].bytes;
    const double *weights = (const double *)job->received[1].bytes;
    gc_node cluster = job->cluster + index;
    span *row = &job->lengths[index];
    gc_tally tally = gc_tally_begin(&job->accumulators[omp_get_thread_num()],
                                    row->end - row->first + 1, coarse->nodes);
    gc_tally_add(&tally, cluster, index == 0 ? job->inside : 0);
    for (gc_arc arc = coarse->offsets[cluster]; index == 0 && arc < coarse->offsets[cluster + 1];
         arc++) {
        gc_tally_add(&tally, coarse->neighbours[arc], coarse->weights[arc]);
    }
    span part = members_of(job, cluster);
    const gc_arc *places = job->places;
    for (gc_node at = part.first, first = job->spans[gc_ranks().rank].first; at < part.end; at++) {
        for (gc_arc arc = places[at - first], end = arc + job->degrees[at]; arc < end; arc++) {
            gc_tally_add(&tally, labels[arc], weights ? weights[arc] : 1);
        }
    }
    double inside = gc_tally_take_first(&tally).sum;
    for (uint32_t at = 0; at < tally.count; at++) {
        gc_entry entry = gc_tally_take(&tally, at);
        job->ends[row->first + at] = entry.key;
        job->sums[row->first + at] = entry.sum;
    }
    row->end = row->first + tally.count;
    return inside;
}

/* Until the end, `loops` holds the weight of the inner arcs. */
static gc_status merge_rows(contraction *job, gc_error *error) {
    gc_graph *coarse = job->coarse;
    span own = job->spans[gc_ranks().rank];
    if (own.first == own.end) {
        return GC_OK;
    }
    gc_node last = job->labels[job->groups.members[own.end - 1]];
    gc_node count = last + 1 - job->cluster;
    if (!locate_rows(job, count)) {
        return gc_out_of_memory(error);
    }
#pragma omp parallel for schedule(dynamic, count / 256 + 1)                                        \
    num_threads(gc_threads_for(job->lengths[count - 1].end))
    for (gc_node index = 0; index < count; index++) {
        coarse->loops[job->cluster + index] = (coarse->weights ? merge_row : join_row)(job, index);
    }
    gc_arc *offsets = coarse->offsets + job->cluster;
    gc_arc arc = offsets[1] - carried_arcs(job);
    for (gc_node index = 0; index < count; index++) {
        span row = job->lengths[index];
        size_t length = row.end - row.first;
        memcpy(coarse->neighbours + arc, job->ends + row.first, length * sizeof *job->ends);
        if (coarse->weights) {
            memcpy(coarse->weights + arc, job->sums + row.first, length * sizeof *job->sums);
        }
        offsets[index + 1] = arc += length;
    }
    job->cluster = last;
    job->inside = coarse->loops[last];
    return GC_OK;
}

/* Splits the coarse graph by the fine arcs, and makes room for this rank's rows. */
static gc_status split_clusters(contraction *job, bool merged, gc_error *error) {
    gc_graph *coarse = job->coarse;
    const gc_groups *groups = &job->groups;
    gc_arc *before = gc_alloc((size_t)coarse->nodes + 1, sizeof *before);
    if (!before) {
        return gc_out_of_memory(error);
    }
    gc_arc longest = 0;
    before[0] = 0;
    for (gc_node cluster = 0; cluster < coarse->nodes; cluster++) {
        gc_arc arcs = 0;
        for (gc_node at = groups->starts[cluster]; at < groups->starts[cluster + 1]; at++) {
            arcs += job->degrees[at];
        }
        longest = arcs > longest ? arcs : longest;
        before[cluster + 1] = before[cluster] + arcs;
    }
    gc_status status = gc_split_begin(coarse, before, 0, error);
    gc_arc arcs = before[gc_end_row(coarse)] - before[gc_first_row(coarse)];
    gc_arc cells = (gc_arc)(gc_end_row(coarse) - gc_first_row(coarse)) * coarse->nodes;
    free(before);
    coarse->offsets = gc_alloc_zeroed((size_t)coarse->nodes + 1, sizeof(gc_arc));
    merged |= job->graph->weights || longest > GC_MAX_NODES;
    arcs = merged && cells < arcs ? cells : arcs;
    coarse->neighbours = gc_alloc(arcs, sizeof(gc_node));
    coarse->weights = merged ? gc_alloc(arcs, sizeof(double)) : NULL;
    coarse->loops = gc_alloc_zeroed(coarse->nodes, sizeof(double));
    longest = longest < coarse->nodes ? longest : coarse->nodes;
    job->accumulators = gc_accumulators_create(merged ? longest + 1 : 1);
    return status || (coarse->offsets && coarse->neighbours && (coarse->weights || !merged) &&
                      coarse->loops && job->accumulators)
               ? status
               : gc_out_of_memory(error);
}

/* Lists every node's degree in the order of the members. */
static gc_status find_degrees(contraction *job, gc_error *error) {
    gc_node nodes = job->graph->nodes;
    gc_node *of_node = gc_graph_degrees(job->graph);
    job->degrees = gc_alloc(nodes, sizeof *job->degrees);
    if (of_node && job->degrees) {
#pragma omp parallel for num_threads(gc_threads_for(nodes))
        for (gc_node at = 0; at < nodes; at++) {
            job->degrees[at] = of_node[job->groups.members[at]];
        }
    }
    gc_status status = of_node && job->degrees ? GC_OK : gc_out_of_memory(error);
    free(of_node);
    return status;
}

static gc_status finish(const contraction *job, gc_error *error) {
    gc_graph *coarse = job->coarse;
    const gc_groups *groups = &job->groups;
    for (gc_node cluster = gc_first_row(coarse); cluster < gc_end_row(coarse); cluster++) {
        double loops = 0;
        for (gc_node at = groups->starts[cluster];
             job->graph->loops && at < groups->starts[cluster + 1]; at++) {
            loops += job->graph->loops[groups->members[at]];
        }
        coarse->loops[cluster] = loops + coarse->loops[cluster] / 2;
        if (cluster > job->cluster) { /* an empty one at the end */
            coarse->offsets[cluster + 1] = coarse->offsets[cluster];
        }
    }
    coarse->neighbours = gc_shrink(coarse->neighbours, gc_graph_arcs(coarse), sizeof(gc_node));
    if (coarse->weights) {
        coarse->weights = gc_shrink(coarse->weights, gc_graph_arcs(coarse), sizeof(double));
    }
    gc_status status = gc_split_complete(coarse, GC_OK, coarse->loops, sizeof(double), error);
    return gc_split_finish(coarse, status, error);
}

static void contraction_free(contraction *job) {
    void *arrays[] = {job->degrees,
                      job->spans,
                      job->starts,
                      job->rows,
                      job->places,
                      job->ends,
                      job->sums,
                      job->lengths,
                      job->sent[0].bytes,
                      job->sent[1].bytes,
                      job->received[0].bytes,
                      job->received[1].bytes};
    for (size_t at = 0; at < sizeof arrays / sizeof *arrays; at++) {
        free(arrays[at]);
    }
    gc_accumulators_free(job->accumulators);
}

gc_status gc_split_contract(const gc_graph *graph, const gc_node *labels, const gc_groups *groups,
                            bool merged, gc_graph *result, gc_error *error) {
    size_t ranks = (size_t)gc_ranks().count;
    *result = (gc_graph){.nodes = groups->clusters, .total_weight = graph->total_weight};
    contraction job = {graph,
                       labels,
                       result,
                       *groups,
                       .spans = gc_alloc(ranks, sizeof(span)),
                       .starts = gc_alloc_zeroed(4 * (ranks + 1), sizeof(uint64_t))};
    gc_status status =
        job.spans && job.starts ? find_degrees(&job, error) : gc_out_of_memory(error);
    status = status ? status : split_clusters(&job, merged, error);
    for (size_t array = 0; status == GC_OK && array < 2; array++) {
        job.sent[array].starts = job.starts + array * (ranks + 1);
        job.received[array].starts = job.starts + (2 + array) * (ranks + 1);
    }
    for (size_t rank = 0; status == GC_OK && rank < ranks; rank++) {
        job.spans[rank].end = job.groups.starts[result->split->starts[rank]];
    }
    job.cluster = gc_first_row(result);
    while (status == GC_OK && next_round(&job)) {
        status = send_rows(&job, error);
        status = status ? status : merge_rows(&job, error);
    }
    status = status ? status : finish(&job, error);
    contraction_free(&job);
    status = status ? status : gc_split_join_if_narrow(result, error);
    if (status != GC_OK) {
        gc_graph_free(result);
    }
    return status;
}
