#include "gclust/build/fingerprint.h"

#include "gclust/base/parallel.h"
#include "gclust/base/random.h"
#include "gclust/graph/kind.h"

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

/* The masses tell the sides and layers apart. */
static uint64_t mix_kind(uint64_t hash, const gc_graph *graph, gc_node node) {
    const gc_kind *kind = graph->kind;
    hash = gc_random_at(gc_random_at(hash, kind->flags), node);
    for (gc_arc at = kind->starts[node]; at < kind->starts[node + 1]; at++) {
        hash = mix_real(gc_random_at(hash, kind->channels[at]), kind->masses[at].out);
        hash = mix_real(hash, kind->masses[at].in);
    }
    for (gc_arc arc = graph->offsets[node]; graph->forward && arc < graph->offsets[node + 1];
         arc++) {
        hash = mix_real(hash, graph->forward[arc]);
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
        own = graph->kind ? mix_kind(own, graph, node) : own;
        sum += mix_real(own, gc_graph_loop(graph, node));
        for (gc_arc arc = graph->offsets[node]; arc < graph->offsets[node + 1]; arc++) {
            sum += mix_real(gc_random_at(own, graph->neighbours[arc]), gc_graph_weight(graph, arc));
        }
    }
    return sum;
}
