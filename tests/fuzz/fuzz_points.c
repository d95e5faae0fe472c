/* Reads points. What is accepted must have a name for each, and must give neighbours. */
#include "../../src/formats/points/point_file.h"
#include "fuzz.h"

enum { MOST_VALUES = 1 << 12 }; /* a sparse matrix may declare millions, which only takes time */

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const columns[] = {NULL, "2-", "a-c,1", "-2"};
    unsigned choices = choices_of(data, size);
    gc_graph_read_options options = {.columns = columns[choices >> 4 & 3],
                                     .node_names = choices >> 6 == 3 ? "2" : NULL,
                                     .header = (choices >> 6) % 3};
    gc_input input = input_of(data, size - (size > 0));
    gc_points points = {0};
    gc_names names = {0};
    gc_neighbours found = {0};
    gc_graph graph = {0};
    gc_error error = {0};
    gc_status status =
        gc_parse_points(&input, &options, &points, &names, &(gc_read_report){0}, &error);
    check_refusal(status, &error, "fuzz");
    if (status == GC_OK && points.count * points.dimensions < MOST_VALUES) {
        require(points.count > 0 && names.count == points.count, "names and points differ", "");
        status = gc_knn(&points, (gc_knn_options){3, choices % 3}, &found, &error);
        status = status ? status : gc_knn_graph(&found, choices % 2, &graph, &error);
        require(status == GC_OK && isfinite(graph.total_weight), "no graph", error.message);
    }
    gc_graph_free(&graph);
    gc_neighbours_free(&found);
    gc_names_free(&names);
    gc_points_free(&points);
    gc_input_close(&input);
    return 0;
}
