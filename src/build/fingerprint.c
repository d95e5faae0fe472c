#include "gclust/build/fingerprint.h"

#include "gclust/base/parallel.h"
#include "gclust/base/random.h"

#include <string.h>

static uint64_t mix_real(uint64_t hash, double value) {
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return gc_random_at(hash, bits);
}

uint64_t gc_text_fingerprint(gc_text text) {
    uint64_t hash = text.length;
    for (size_t at = 0; at < text.length; at++) {
        hash = gc_random_at(hash, (unsigned char)text.bytes[at]);
    }
    return hash;
}

uint64_t gc_graph_fingerprint(const gc_named_graph *input) {
    const gc_graph *graph = &input->graph;
    uint64_t sum = 0;
#pragma omp parallel for schedule(dynamic, 1024) reduction(+ : sum)                                \
    num_threads(gc_threads_for(gc_graph_arcs(graph)))
    for (gc_node node = 0; node < graph->nodes; node++) {
        gc_name_buffer buffer;
        uint64_t own = gc_text_fingerprint(gc_name(&input->names, node, &buffer));
        sum += mix_real(own, gc_graph_loop(graph, node));
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            sum += mix_real(gc_random_at(own, graph->neighbours[arc]), gc_graph_weight(graph, arc));
        }
    }
    return sum;
}
