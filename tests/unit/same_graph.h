/* Whether a graph came back from a file as it went in. The fuzzer shares it. */
#ifndef GCLUST_TEST_SAME_GRAPH_H
#define GCLUST_TEST_SAME_GRAPH_H

#include "gclust/formats/read.h"

static inline bool test_same_graph(const gc_named_graph *a, const gc_named_graph *b) {
    bool same = a->graph.nodes == b->graph.nodes;
    for (gc_node node = 0; same && node < a->graph.nodes; node++) {
        gc_name_buffer buffers[2];
        same = gc_text_equal(gc_name(&a->names, node, &buffers[0]),
                             gc_name(&b->names, node, &buffers[1])) &&
               a->graph.offsets[node + 1] == b->graph.offsets[node + 1] &&
               gc_graph_loop(&a->graph, node) == gc_graph_loop(&b->graph, node);
    }
    for (gc_arc arc = 0; same && arc < gc_graph_arcs(&a->graph); arc++) {
        same = a->graph.neighbours[arc] == b->graph.neighbours[arc] &&
               gc_graph_weight(&a->graph, arc) == gc_graph_weight(&b->graph, arc);
    }
    return same;
}

#endif
