/* Rows for a graph of which each rank has read some edges. A rank deals a piece of its edges into
 * buckets, and sends each bucket to its owner. There the arcs lie in the order of the file. */
#include "split_rows.h"

#include "gclust/base/parallel.h"
#include "gclust/base/ranks.h"
#include "gclust/graph/split.h"

enum { LEAST_PIECES = 4, LARGEST_PIECE = 1 << 19, LEAST_BUCKETS_FOR_A_RANK = 32 };

typedef struct {
    row_builder *rows;
    size_t first; /* this rank's lanes, of which a bucket has two */
    size_t count;
    gc_arc *places; /* in each of them, for the next arc from each rank */
    uint64_t *sent_starts;
    gc_parcels sizes; /* of those lanes, from each rank */
    gc_parcels arcs;
} dealing;

static size_t first_lane(const row_builder *rows, int rank) {
    size_t nodes = rows->graph->split->starts[rank];
    return LANES * ((nodes + ((size_t)1 << rows->node_bits) - 1) >> rows->node_bits);
}

/* `sizes` has one for each lane. */
static gc_status send_sizes(dealing *job, gc_status status, gc_arc *sizes, gc_error *error) {
    for (int rank = 0; status == GC_OK && rank <= gc_ranks().count; rank++) {
        job->sent_starts[rank] = first_lane(job->rows, rank) * sizeof *sizes;
    }
    gc_parcels sent = {(char *)sizes, .starts = job->sent_starts};
    return gc_ranks_exchange(status, &sent, &job->sizes, error);
}

static gc_arc size_from(const dealing *job, int rank, size_t lane) {
    return ((const gc_arc *)job->sizes.bytes)[(size_t)rank * job->count + lane];
}

/* Splits the graph, and gives each rank's arcs their places. `sizes` is zeroed. */
static gc_status plan(dealing *job, const gc_builder *builder, gc_arc *sizes, gc_error *error) {
    row_builder *rows = job->rows;
    for (size_t at = 0; at < builder->edge_count; at++) {
        gc_edge edge = builder->edges[at];
        if (edge.from != GC_NONE && !(builder->weights && builder->weights[at] == 0)) {
            sizes[LANES * (size_t)(edge.from >> rows->node_bits) + FORTH]++;
            sizes[LANES * (size_t)(edge.to >> rows->node_bits) + BACK] += edge.from != edge.to;
        }
    }
    for (size_t bucket = 0; bucket <= rows->buckets; bucket++) {
        rows->starts[bucket] = sizes[LANES * bucket + BACK] + sizes[LANES * bucket + FORTH];
    }
    gc_status status = gc_ranks_reduce(GC_OK, rows->starts, rows->buckets, GC_RANKS_SUM, error);
    gc_prefix_sum_wide(rows->starts, rows->buckets + 1);
    status = status ? status : gc_split_begin(rows->graph, rows->starts, rows->node_bits, error);
    status = send_sizes(job, status, sizes, error);
    if (status != GC_OK) {
        return status;
    }
    gc_rank_layout ranks = gc_ranks();
    job->first = first_lane(rows, ranks.rank);
    job->count = first_lane(rows, ranks.rank + 1) - job->first;
    job->places = gc_alloc((size_t)ranks.count * job->count, sizeof *job->places);
    gc_arc total = 0;
    for (size_t lane = 0; job->places && lane <= LANES * rows->buckets; lane++) {
        size_t own = lane - job->first;
        *lane_start(rows, lane) = total;
        for (int rank = 0; own < job->count && rank < ranks.count; rank++) {
            job->places[(size_t)rank * job->count + own] = total;
            total += size_from(job, rank, own);
        }
    }
    return job->places ? GC_OK : gc_out_of_memory(error);
}

/* Moves one of the arrays of a piece's arcs into the owners' array. */
static gc_status send_array(dealing *job, gc_status status, const row_builder *piece, void *from,
                            void *to, size_t width, gc_error *error) {
    int ranks = gc_ranks().count;
    for (int rank = 0; status == GC_OK && rank <= ranks; rank++) {
        job->sent_starts[rank] = *lane_start(piece, first_lane(piece, rank)) * width;
    }
    gc_parcels sent = {from, .starts = job->sent_starts};
    status = gc_ranks_exchange(status, &sent, &job->arcs, error);
    const char *next = job->arcs.bytes;
    for (size_t at = 0; status == GC_OK && at < (size_t)ranks * job->count; at++) {
        size_t size = size_from(job, 0, at) * width;
        memcpy((char *)to + job->places[at] * width, next, size);
        next += size;
    }
    return status;
}

static gc_status send_piece(dealing *job, const gc_builder *edges, row_builder *piece,
                            gc_arc *sizes, edge_facts *facts, gc_error *error) {
    arc_arrays all = job->rows->arcs;
    gc_status status =
        gc_deal_arcs(edges, piece, all.weights, facts) ? GC_OK : gc_out_of_memory(error);
    for (size_t lane = 0; status == GC_OK && lane < LANES * piece->buckets; lane++) {
        sizes[lane] = *lane_start(piece, lane + 1) - *lane_start(piece, lane);
    }
    arc_arrays own = piece->arcs;
    status = send_sizes(job, status, sizes, error);
    status = send_array(job, status, piece, own.neighbours, all.neighbours, sizeof(gc_node), error);
    status = send_array(job, status, piece, own.owners, all.owners, sizeof *own.owners, error);
    if (all.weights) {
        status = send_array(job, status, piece, own.weights, all.weights, sizeof(double), error);
    }
    for (size_t at = 0; status == GC_OK && at < (size_t)gc_ranks().count * job->count; at++) {
        job->places[at] += size_from(job, 0, at);
    }
    free_arcs(&piece->arcs);
    return status;
}

static gc_status send_pieces(dealing *job, const gc_builder *builder, row_builder *piece,
                             gc_arc *sizes, edge_facts *facts, gc_error *error) {
    uint64_t most = builder->edge_count;
    gc_status status = gc_ranks_reduce(GC_OK, &most, 1, GC_RANKS_MAX, error);
    size_t size = most / LEAST_PIECES < LARGEST_PIECE ? most / LEAST_PIECES + 1 : LARGEST_PIECE;
    for (size_t done = 0; status == GC_OK && done < most; done += size) {
        size_t first = done < builder->edge_count ? done : builder->edge_count;
        size_t left = builder->edge_count - first;
        gc_builder edges = {.edges = builder->edges + first,
                            .weights = builder->weights ? builder->weights + first : NULL,
                            .edge_count = left < size ? left : size};
        status = send_piece(job, &edges, piece, sizes, facts, error);
    }
    uint64_t sums[] = {facts->listed, facts->zeros, facts->loops};
    status = gc_ranks_reduce(status, sums, 3, GC_RANKS_SUM, error);
    *facts = (edge_facts){.listed = sums[0], .zeros = sums[1], .loops = sums[2]};
    return status;
}

unsigned gc_split_node_bits(gc_node nodes, unsigned bits) {
    while (bits > 0 && nodes >> bits < LEAST_BUCKETS_FOR_A_RANK * (unsigned)gc_ranks().count) {
        bits--;
    }
    return bits;
}

bool gc_deal_arcs_to_ranks(const gc_builder *builder, row_builder *rows, bool weighted,
                           edge_facts *facts) {
    size_t ends = (size_t)gc_ranks().count + 1;
    uint64_t *starts = gc_alloc(3 * ends, sizeof *starts);
    gc_arc *sizes = gc_alloc_zeroed(LANES * (rows->buckets + 1), sizeof *sizes);
    row_builder piece = *rows;
    piece.starts = gc_alloc(rows->buckets + 1, sizeof *piece.starts);
    piece.middles = gc_alloc(rows->buckets, sizeof *piece.middles);
    dealing job = {rows};
    gc_error error; /* the next agreement gives another rank's again */
    bool done = starts && sizes && piece.starts && piece.middles;
    if (done) {
        job.sent_starts = starts;
        job.sizes.starts = starts + ends;
        job.arcs.starts = starts + 2 * ends;
        done = plan(&job, builder, sizes, &error) == GC_OK &&
               allocate_arcs(&rows->arcs, rows->starts[rows->buckets], weighted) &&
               send_pieces(&job, builder, &piece, sizes, facts, &error) == GC_OK;
    }

    free(starts);
    free(sizes);
    free(piece.starts);
    free(piece.middles);
    free(job.places);
    free(job.sizes.bytes);
    free(job.arcs.bytes);
    return done;
}

bool gc_share_merged_facts(const gc_graph *graph, edge_facts *facts) {
    gc_error error;
    uint64_t sums[] = {facts->distinct_loops, facts->one_sided};
    gc_status status = gc_split_sum(graph, GC_OK, sums, 2, &error);
    facts->distinct_loops = sums[0];
    facts->one_sided = sums[1] > 0;
    if (graph->loops) {
        status = gc_split_complete(graph, status, graph->loops, sizeof *graph->loops, &error);
    }
    return status == GC_OK;
}

bool gc_settle_split_rows(gc_graph *graph) {
    gc_node first = gc_first_row(graph);
    gc_arc *offsets = gc_alloc_zeroed((size_t)graph->nodes + 1, sizeof *offsets);
    if (!offsets) {
        return false;
    }
    memcpy(offsets + first, graph->offsets + first,
           ((size_t)gc_end_row(graph) - first + 1) * sizeof *offsets);
    free(graph->offsets);
    graph->offsets = offsets;
    return gc_split_finish(graph, GC_OK, &(gc_error){""}) == GC_OK;
}

gc_status gc_total_up_split(gc_graph *graph, gc_error *error) {
    gc_arc own = gc_graph_arcs(graph);
    uint64_t weighted = false;
    for (gc_arc arc = 0; graph->weights && !weighted && arc < own; arc++) {
        weighted = graph->weights[arc] != 1;
    }
    gc_status status = gc_split_max(graph, GC_OK, &weighted, 1, error);
    gc_partial_sum sum = {gc_all_arcs(graph)};
    if (weighted) {
        status = gc_split_await_turn(graph, status, &sum, sizeof sum, error);
        gc_sum_more(&sum, graph->weights, own);
        status = gc_split_pass_turn(graph, status, &sum, sizeof sum, error);
    } else {
        free(graph->weights);
        graph->weights = NULL;
    }
    graph->total_weight = (weighted ? gc_sum_so_far(&sum) : (double)sum.count) / 2 +
                          (graph->loops ? gc_sum(graph->loops, graph->nodes) : 0);
    return status;
}
