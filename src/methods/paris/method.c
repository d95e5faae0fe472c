/* Paris as a base method. A coarse node keeps the volume of the nodes that it holds as a loop, so
 * its distances are those of these nodes taken together. */
#include "gclust/methods/method.h"

#include "gclust/methods/paris.h"

static gc_status run(const gc_graph *graph, const gc_method_options *options, gc_partition *result,
                     gc_error *error) {
    *result = (gc_partition){0};
    gc_tree tree = {0};
    gc_node clusters = options->clusters;
    gc_status status = gc_paris(graph, GC_PRIOR_DEGREE, &tree, error);
    if (status == GC_OK && clusters > 0) {
        status = gc_paris_check_clusters(&tree, clusters, error);
    } else if (status == GC_OK) {
        clusters = gc_paris_clusters_at(&tree, options->resolution);
    }
    if (status == GC_OK) {
        status = gc_tree_cut(&tree, clusters, result, error);
    }
    gc_tree_free(&tree);
    return status;
}

static double memory(gc_node nodes, gc_arc arcs, const gc_method_options *options) {
    (void)options;
    return 160.0 * nodes + 16.0 * (double)arcs;
}

const gc_method gc_method_paris = {
    .name = "paris",
    .summary = "a cut of the Paris hierarchy, at -k or at a resolution",
    .flags = GC_TAKES_CLUSTERS | GC_TAKES_RESOLUTION,
    .run = run,
    .memory = memory,
};
