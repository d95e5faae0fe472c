/* What `knn` writes. */
#include "../format.h"
#include "gclust/formats/points.h"

#include <math.h>

typedef struct {
    const gc_neighbours *neighbours;
    const gc_names *names;
    char separator;
    gc_escape *escape;
} listing;

gc_status gc_write_neighbour_graph(gc_output *output, const char *format,
                                   const gc_named_graph *graph, gc_error *error) {
    if (!gc_is_one_of(gc_text_of(format), "tsv|csv")) {
        return gc_write_graph(output, format, graph, error);
    }
    gc_document document = {.graph = &graph->graph,
                            .names = &graph->names,
                            .list = &(gc_clusterings){0},
                            .weighted = true,
                            .output = output,
                            .error = error};
    gc_format_named(format, GC_WRITES_GRAPH)->write_graph(&document);
    return document.status;
}

/* To 12 digits or so where that is far quicker to write, and else as it is. */
static double shortened(double distance) {
    double scale = distance < 1 ? 1e14 : distance < 1e3 ? 1e11 : 1e6;
    return distance < 1e-3 || distance > 1e8 ? distance : rint(distance * scale) / scale;
}

static void put_list(gc_sink *sink, size_t node, const void *context) {
    const listing *self = context;
    size_t k = self->neighbours->k;
    for (size_t at = node * k; at < node * k + k; at++) {
        gc_put_name(sink, self->names, (gc_node)node, self->escape);
        gc_put_char(sink, self->separator);
        gc_put_name(sink, self->names, self->neighbours->nodes[at], self->escape);
        gc_put_char(sink, self->separator);
        gc_put_real(sink, shortened(self->neighbours->distances[at]));
        gc_put_char(sink, '\n');
    }
}

gc_status gc_write_neighbours(gc_output *output, const char *format,
                              const gc_neighbours *neighbours, const gc_names *names,
                              gc_error *error) {
    bool csv = strcmp(format, "csv") == 0;
    listing self = {neighbours, names, csv ? ',' : '\t', csv ? gc_put_csv_cell : gc_put_word};
    fprintf(output->stream, "node%cneighbour%cdistance\n", self.separator, self.separator);
    return gc_write_items(output, (gc_items){neighbours->count, put_list, &self}, error);
}
