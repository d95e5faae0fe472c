#include "gclust/formats/numbered_edges.h"

#include "../writers.h"

static void put_edge(gc_sink *sink, gc_written_edge edge, const void *context) {
    (void)context;
    gc_put_whole(sink, edge.from);
    gc_put_char(sink, '\t');
    gc_put_whole(sink, edge.to);
    gc_put_char(sink, '\t');
    gc_put_real(sink, edge.weight);
    gc_put_char(sink, '\n');
}

gc_status gc_write_numbered_edges(gc_output *output, const gc_graph *graph, gc_error *error) {
    return gc_write_edges(output, graph, put_edge, NULL, error);
}
