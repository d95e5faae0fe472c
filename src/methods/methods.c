/* The table of base methods, and what several of them share. */
#include "gclust/methods/method.h"

#include "gclust/base/resources.h"
#include "gclust/base/text.h"

static const gc_method *const methods[] = {
    &gc_method_leiden,      &gc_method_louvain,
    &gc_method_cpm,         &gc_method_spectral,
    &gc_method_csc,         &gc_method_sbm,
    &gc_method_dcsbm,       &gc_method_infomap,
    &gc_method_walktrap,    &gc_method_label_propagation,
    &gc_method_fast_greedy, &gc_method_paris,
    &gc_method_bec2,        &gc_method_mcl,
};

const gc_method *gc_method_at(size_t index) {
    return index < sizeof methods / sizeof methods[0] ? methods[index] : NULL;
}

gc_status gc_method_merit(const gc_method *method, const gc_graph *graph,
                          const gc_method_options *options, const gc_partition *partition,
                          double *merit, gc_error *error) {
    gc_status status = method->value(graph, options, partition, merit, error);
    *merit *= method->flags & GC_MINIMISES ? -1 : 1;
    return status;
}

gc_status gc_method_check_memory(const gc_method *method, gc_node nodes, double needed, bool coarse,
                                 gc_error *error) {
    double available = (double)gc_usable_memory();
    if (needed <= available) {
        return GC_OK;
    }
    const char *advice = !coarse ? "'gclust pasco' runs it on smaller graphs"
                         : method->flags & GC_NEEDS_CLUSTERS ? "raise --rho, or lower -k"
                                                             : "raise --rho";
    return gc_fail(error, GC_FAILED,
                   "%s needs about %.2f GB of memory for %u nodes, but %.2f GB is free; %s",
                   method->name, needed / 1e9, nodes, available / 1e9, advice);
}

gc_status gc_method_check_kind(const gc_method *method, const gc_graph *graph, gc_error *error) {
    unsigned kinds = gc_graph_kinds(graph);
    if ((kinds & ~method->kinds) == 0) {
        return GC_OK;
    }
    char able[256] = "";
    for (size_t index = 0; gc_method_at(index); index++) {
        if ((kinds & ~methods[index]->kinds) == 0) {
            gc_append_note(able, sizeof able, methods[index]->name);
        }
    }
    return gc_fail(error, GC_USAGE,
                   "%s cannot use a %s graph; these methods (-m) of cluster and pasco can: %s",
                   method->name, gc_kind_name(kinds & ~method->kinds), able);
}

gc_status gc_check_cluster_count(const gc_graph *graph, gc_node clusters, gc_error *error) {
    if (clusters > graph->nodes) {
        return gc_fail(error, GC_USAGE, "cannot make %u clusters of %u nodes", clusters,
                       graph->nodes);
    }
    return GC_OK;
}

gc_status gc_refine_by_running(const gc_method *method, const gc_graph *graph,
                               const gc_method_options *options, gc_partition *partition,
                               gc_error *error) {
    gc_method_options from_partition = *options;
    from_partition.start = partition;
    gc_partition result = {0};
    gc_status status = method->run(graph, &from_partition, &result, error);
    if (status == GC_OK) {
        gc_partition_swap(partition, &result);
    }
    gc_partition_free(&result);
    return status;
}
