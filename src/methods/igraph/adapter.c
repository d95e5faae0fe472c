/* The calls to igraph's clustering methods, in version 0.10 or 1.0. */
#include "gclust/methods/igraph_task.h"

#include <igraph.h>
#include <math.h>
#include <string.h>

typedef struct {
    gc_igraph_header header;
    igraph_t graph;
    igraph_vector_t weights;
    igraph_vector_int_t membership;
    igraph_matrix_int_t merges;
    igraph_vector_t modularities;
} problem;

static gc_error first_failure;

static void remember_failure(const char *reason, const char *file, int line, igraph_error_t code) {
    (void)file;
    (void)line;
    if (!first_failure.message[0]) {
        gc_error_set(&first_failure, "%s (%s)", reason, igraph_strerror(code));
    }
    IGRAPH_FINALLY_FREE();
}

static const igraph_vector_t *weights_of(const problem *task) {
    return task->header.weighted ? &task->weights : NULL;
}

static igraph_error_t run_label_propagation(problem *task) {
    /* Early releases of 0.10 truncate weights, so they are made large and whole. */
    for (igraph_integer_t edge = 0; edge < igraph_vector_size(&task->weights); edge++) {
        VECTOR(task->weights)[edge] = ceil(ldexp(VECTOR(task->weights)[edge], 30));
    }
#if IGRAPH_VERSION_MAJOR >= 1
    return igraph_community_label_propagation(&task->graph, &task->membership, IGRAPH_ALL,
                                              weights_of(task), NULL, NULL, IGRAPH_LPA_DOMINANCE);
#else
    return igraph_community_label_propagation(&task->graph, &task->membership, IGRAPH_ALL,
                                              weights_of(task), NULL, NULL);
#endif
}

static igraph_error_t run_walktrap(problem *task) {
    return igraph_community_walktrap(&task->graph, weights_of(task), GC_WALKTRAP_STEPS,
                                     &task->merges, &task->modularities, NULL);
}

static igraph_error_t run_fast_greedy(problem *task) {
    return igraph_community_fastgreedy(&task->graph, weights_of(task), &task->merges,
                                       &task->modularities, NULL);
}

static igraph_error_t run_method(const char *name, problem *task) {
    static const struct {
        const char *name;
        igraph_error_t (*run)(problem *task);
    } methods[] = {{"label-propagation", run_label_propagation},
                   {"walktrap", run_walktrap},
                   {"fast-greedy", run_fast_greedy}};
    for (size_t index = 0; index < sizeof methods / sizeof methods[0]; index++) {
        if (strcmp(name, methods[index].name) == 0) {
            return methods[index].run(task);
        }
    }
    return IGRAPH_UNIMPLEMENTED;
}

static igraph_error_t read_graph(FILE *input, problem *task) {
    if (fread(&task->header, sizeof task->header, 1, input) != 1) {
        return IGRAPH_EFILE;
    }
    igraph_integer_t edges = (igraph_integer_t)task->header.edges;
    igraph_vector_int_t ends = {0};
    igraph_error_t code = igraph_vector_int_init(&ends, 2 * edges);
    code = code ? code : igraph_vector_init(&task->weights, edges);
    for (igraph_integer_t index = 0; !code && index < edges; index++) {
        gc_igraph_edge edge = {0};
        code = fread(&edge, sizeof edge, 1, input) == 1 ? IGRAPH_SUCCESS : IGRAPH_EFILE;
        VECTOR(ends)[2 * index] = edge.from;
        VECTOR(ends)[2 * index + 1] = edge.to;
        VECTOR(task->weights)[index] = edge.weight;
    }
    if (!code) {
        code = igraph_create(&task->graph, &ends, (igraph_integer_t)task->header.nodes,
                             IGRAPH_UNDIRECTED);
    }
    igraph_vector_int_destroy(&ends);
    return code;
}

/* A method fills either the membership or the merges. */
static igraph_error_t write_answer(FILE *output, const problem *task) {
    for (igraph_integer_t node = 0; node < igraph_vector_int_size(&task->membership); node++) {
        gc_node label = (gc_node)VECTOR(task->membership)[node];
        fwrite(&label, sizeof label, 1, output);
    }
    for (igraph_integer_t row = 0; row < igraph_matrix_int_nrow(&task->merges); row++) {
        gc_node pair[] = {(gc_node)MATRIX(task->merges, row, 0),
                          (gc_node)MATRIX(task->merges, row, 1)};
        fwrite(pair, sizeof pair, 1, output);
    }
    return fflush(output) == 0 ? IGRAPH_SUCCESS : IGRAPH_EFILE;
}

gc_status gc_igraph_serve(const char *method, FILE *input, FILE *output, gc_error *error) {
#if IGRAPH_VERSION_MAJOR >= 1
    igraph_setup();
#endif
    igraph_set_error_handler(remember_failure);
    igraph_set_warning_handler(igraph_warning_handler_ignore);
    problem task = {0};
    igraph_error_t code = read_graph(input, &task);
    code = code ? code : igraph_rng_seed(igraph_rng_default(), task.header.seed);
    code = code ? code : igraph_vector_int_init(&task.membership, 0);
    code = code ? code : igraph_matrix_int_init(&task.merges, 0, 0);
    code = code ? code : igraph_vector_init(&task.modularities, 0);
    code = code ? code : run_method(method, &task);
    code = code ? code : write_answer(output, &task);
    if (!code) { /* a graph that was never made cannot be destroyed, and the process ends anyway */
        igraph_destroy(&task.graph);
    }
    igraph_vector_destroy(&task.weights);
    igraph_vector_int_destroy(&task.membership);
    igraph_matrix_int_destroy(&task.merges);
    igraph_vector_destroy(&task.modularities);
    return code ? gc_fail(error, GC_FAILED, "%s",
                          first_failure.message[0] ? first_failure.message : igraph_strerror(code))
                : GC_OK;
}
