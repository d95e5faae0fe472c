/* Whether a graph fits this machine's memory. A run is refused only for bytes that it is sure to
 * need, and is then told what the whole of it would take. */
#include "room.h"

#include "gclust/base/ranks.h"
#include "gclust/base/resources.h"

#include <math.h>
#include <string.h>

/* Bytes for each node, each edge, and each edge with a weight. */
typedef struct {
    double node, edge, weighted_edge;
} price;

static const price of_graph = {16, 8, 24};
static const price of_reading = {16, 20, 44};

/* The multilevel search beside its graph: the least and the usual over the benchmarks' graphs. */
static const price least_of_search = {30, 1, 1};
static const price of_search = {60, 10, 16};

static const gc_job *watched;
static gc_graph_size latest; /* what is known so far of this rank's part */

static double cost(price each) {
    return each.node * latest.nodes +
           (latest.weighted ? each.weighted_edge : each.edge) * (double)latest.edges;
}

static double whole_run(void) {
    double work = cost(of_graph) + (watched->command->spreads ? cost(of_search) : 0);
    return fmax(cost(of_reading), work);
}

static const char *advice(void) {
    return gc_args.shard.given ? "; give --shard more machines"
           : gc_option_named(watched->command, gc_text_of("shard"))
               ? "; under MPI, --shard splits a graph over several machines"
               : "";
}

static gc_status afford(gc_graph_size size, double held, double more, gc_error *error) {
    bool split = gc_args.shard.given;
    latest = size;
    /* Ranks that share a machine all look before any of them takes its bytes. */
    gc_status status = split ? gc_ranks_agree(GC_OK, error) : GC_OK;
    double free_bytes = (double)gc_memory_share(split ? gc_ranks().local : 1);
    if (status == GC_OK && more > free_bytes) {
        status =
            gc_fail(error, GC_FAILED, "%s: %s needs %s %.2f GB of memory%s, but can have %.2f GB%s",
                    gc_input_name(watched->graph_path), watched->command->name,
                    size.nodes ? "about" : "over", fmax(whole_run(), held + more) / 1e9,
                    split ? " on each rank" : "", (held + free_bytes) / 1e9, advice());
    }
    return split ? gc_ranks_agree(status, error) : status;
}

void gc_watch_room(const gc_job *job) {
    watched = job;
    gc_args.settings.graph.afford = afford;
}

gc_status gc_check_room_to_search(const gc_graph *graph, gc_error *error) {
    latest = (gc_graph_size){graph->nodes, gc_graph_arcs(graph) / 2, graph->weights != NULL};
    return afford(latest, cost(of_graph), cost(least_of_search), error);
}

gc_status gc_explain_lack_of_room(gc_status status, gc_error *error) {
    enum { LARGE = 1 << 24 }; /* the bytes below which the graph is not the cause */
    gc_error bare;
    if (watched && status == gc_out_of_memory(&bare) && strcmp(error->message, bare.message) == 0 &&
        (whole_run() > LARGE || latest.edges == 0)) {
        gc_error_set(error, "%s%s", bare.message, advice());
    }
    watched = NULL;
    return status;
}
