/* Whether a graph fits this machine's memory. A run is refused only for bytes that it is sure to
 * need, and warned of those that it is likely to need. Either way it is told what the whole of it
 * would take. */
#include "room.h"

#include "gclust/base/ranks.h"
#include "gclust/base/resources.h"

#include <math.h>
#include <string.h>
#include <sys/stat.h>

/* Bytes for each node, each node of a split graph, each edge, and each edge with a weight. */
typedef struct {
    double node, split_node, edge, weighted_edge;
} price;

static const price of_graph = {16, 3, 8, 24};
static const price of_reading = {16, 16, 20, 44};

/* The multilevel search beside its graph: its arrays for the first sweep, and its usual peak. */
static const price least_of_search = {25, 25, 0, 0};
static const price of_search = {75, 45, 7, 20};

static const gc_job *watched;
static gc_graph_size latest; /* what is known so far of this rank's part */
static bool is_read;

static double cost(price each) {
    return (gc_args.shard.given ? each.split_node : each.node) * latest.nodes +
           (latest.weighted ? each.weighted_edge : each.edge) * (double)latest.edges;
}

/* What the run needs, which is more than `least`, and then the `verdict` and the way out. */
static gc_error describe(double least, const char *verdict) {
    double work = cost(of_graph) + (watched->command->spreads ? cost(of_search) : 0);
    double usual = fmax(work, is_read ? 0 : cost(of_reading));
    bool split = gc_args.shard.given;
    gc_error text;
    gc_error_set(&text, "%s: %s needs %s %.2f GB of memory%s, %s%s",
                 gc_input_name(watched->graph_path), watched->command->name,
                 latest.nodes && usual >= least ? "about" : "over", fmax(usual, least) / 1e9,
                 split ? " on each rank" : "", verdict,
                 split ? "; give --shard more machines"
                 : gc_option_named(watched->command, gc_text_of("shard"))
                     ? "; under MPI, --shard splits a graph over several machines"
                     : "");
    return text;
}

static gc_status check(double held, double sure, double likely, gc_error *error) {
    bool split = gc_args.shard.given;
    /* Ranks that share a machine all look before any of them takes its bytes. */
    gc_status status = split ? gc_ranks_agree(GC_OK, error) : GC_OK;
    double free_bytes = (double)gc_memory_share(split ? gc_ranks().local : 1);
    if (status == GC_OK && likely > free_bytes) {
        char verdict[64];
        snprintf(verdict, sizeof verdict, "but can have %.2f GB", (held + free_bytes) / 1e9);
        gc_error text = describe(held + sure, verdict);
        if (sure > free_bytes) {
            status = gc_fail(error, GC_FAILED, "%s", text.message);
        } else {
            gc_warn("%s", text.message);
        }
    }
    return split ? gc_ranks_agree(status, error) : status;
}

static gc_status afford(gc_graph_size size, double held, double more, gc_error *error) {
    latest = size;
    return check(held, more, more, error);
}

void gc_watch_room(const gc_job *job) {
    watched = job;
    latest = (gc_graph_size){0};
    is_read = false;
    gc_args.settings.graph.afford = afford;
}

gc_status gc_check_room_to_search(const gc_graph *graph, gc_error *error) {
    latest = (gc_graph_size){graph->nodes, gc_graph_arcs(graph) / 2, graph->weights != NULL};
    is_read = true;
    return check(cost(of_graph), cost(least_of_search), cost(of_search), error);
}

gc_status gc_explain_lack_of_room(gc_status status, gc_error *error) {
    enum { LARGE = 10000000 }; /* the bytes below which the graph is hardly the cause */
    gc_error bare;
    if (watched && status == gc_out_of_memory(&bare) && strcmp(error->message, bare.message) == 0) {
        struct stat file;
        double mapped = stat(watched->graph_path, &file) == 0 ? (double)file.st_size : 0;
        double least = mapped + cost(of_graph); /* address space, if not memory */
        if (least > LARGE) {
            gc_error_set(error, "%s: %s", bare.message,
                         describe(least, "which it could not get").message);
        }
    }
    watched = NULL;
    return status;
}
