/* The layout call to igraph, in version 0.10 or 1.0. */
#include "layout.h"

#include <igraph.h>
#include <math.h>

enum { STEPS_PER_NODE = 40 };

/* A sunflower with the first nodes in the middle. It is turned by products, because the last bit of
 * a sine depends on the CPU. */
static void start_as_spiral(igraph_matrix_t *places) {
    static const gc_point golden_angle = {-0.7373688780783197, 0.6754902942615238};
    gc_point heading = {1, 0};
    for (igraph_integer_t node = 0; node < igraph_matrix_nrow(places); node++) {
        double radius = 0.4 * sqrt((double)node + 0.5);
        MATRIX(*places, node, 0) = radius * heading.x;
        MATRIX(*places, node, 1) = radius * heading.y;
        heading = (gc_point){heading.x * golden_angle.x - heading.y * golden_angle.y,
                             heading.x * golden_angle.y + heading.y * golden_angle.x};
    }
}

static igraph_error_t relax(const gc_spring *springs, size_t count, igraph_matrix_t *places) {
    igraph_integer_t nodes = igraph_matrix_nrow(places);
    igraph_vector_int_t ends = {0};
    igraph_vector_t lengths = {0};
    igraph_error_t code = igraph_vector_int_init(&ends, 2 * (igraph_integer_t)count);
    code = code ? code : igraph_vector_init(&lengths, (igraph_integer_t)count);
    for (size_t at = 0; !code && at < count; at++) {
        VECTOR(ends)[2 * at] = springs[at].from;
        VECTOR(ends)[2 * at + 1] = springs[at].to;
        VECTOR(lengths)[at] = springs[at].length;
    }
    igraph_t graph;
    code = code ? code : igraph_create(&graph, &ends, nodes, IGRAPH_UNDIRECTED);
    if (!code) {
        code = igraph_layout_kamada_kawai(&graph, places, true, STEPS_PER_NODE * nodes, 0,
                                          (double)nodes, &lengths, NULL, NULL, NULL, NULL);
        igraph_destroy(&graph);
    }
    igraph_vector_int_destroy(&ends);
    igraph_vector_destroy(&lengths);
    return code;
}

gc_status gc_layout(gc_node nodes, const gc_spring *springs, size_t count, gc_point *points,
                    gc_error *error) {
#if IGRAPH_VERSION_MAJOR >= 1
    igraph_setup();
#endif
    igraph_set_error_handler(igraph_error_handler_ignore);
    igraph_set_warning_handler(igraph_warning_handler_ignore);
    igraph_matrix_t places = {0};
    igraph_error_t code = igraph_matrix_init(&places, nodes, 2);
    if (!code) {
        start_as_spiral(&places);
        code = count > 0 ? relax(springs, count, &places) : IGRAPH_SUCCESS;
    }
    for (gc_node node = 0; !code && node < nodes; node++) {
        points[node] = (gc_point){MATRIX(places, node, 0), MATRIX(places, node, 1)};
    }
    igraph_matrix_destroy(&places);
    return code ? gc_fail(error, GC_FAILED, "igraph's layout failed: %s", igraph_strerror(code))
                : GC_OK;
}
