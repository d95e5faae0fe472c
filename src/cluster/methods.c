/* The table of base methods. */
#include "gclust/method.h"

#include "gclust/resources.h"

static const gc_method *const methods[] = {
    &gc_method_leiden,      &gc_method_louvain,  &gc_method_cpm,
    &gc_method_spectral,    &gc_method_csc,      &gc_method_sbm,
    &gc_method_infomap,     &gc_method_walktrap, &gc_method_label_propagation,
    &gc_method_fast_greedy, &gc_method_paris,    &gc_method_bec2,
};

const gc_method *gc_method_at(size_t index) {
    return index < sizeof methods / sizeof methods[0] ? methods[index] : NULL;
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
