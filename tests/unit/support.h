/* What the unit tests share: cmocka, and small seeded graphs built without the product's code. */
#ifndef GCLUST_TEST_SUPPORT_H
#define GCLUST_TEST_SUPPORT_H

#include "gclust/base/random.h"
#include "gclust/graph/partition.h"

#include <math.h>
#include <omp.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

/* For a call that takes `&test_error` last. */
extern gc_error test_error;
#define assert_ok(call)                                                                            \
    do {                                                                                           \
        if ((call) != GC_OK) {                                                                     \
            fail_msg("%s: %s", #call, test_error.message);                                         \
        }                                                                                          \
    } while (0)

/* cmocka's own compares floats, not doubles. NaN fails. */
#define assert_close(actual, expected, tolerance)                                                  \
    do {                                                                                           \
        double actual_value = (actual);                                                            \
        double expected_value = (expected);                                                        \
        if (!(fabs(actual_value - expected_value) <= (tolerance))) {                               \
            fail_msg("%s is %.17g, not %.17g", #actual, actual_value, expected_value);             \
        }                                                                                          \
    } while (0)

typedef struct {
    gc_node from;
    gc_node to;
    double weight;
} test_edge;

/* Sets the number of threads, and fails unless that much work starts them all. */
void test_use_threads(int threads, uint64_t work);

/* The step between the seeds of a slow property test: 1, or `sanitised` under the sanitisers. */
uint64_t test_seed_step(uint64_t sanitised);

/* Repeats add up if `weighted`, and are one edge of weight 1 otherwise. */
gc_graph test_graph(gc_node nodes, const test_edge *edges, size_t count, bool weighted);

/* About `edges` random edges, loops among them if `loops`. Real weights lie in [0.1, 10). */
gc_graph test_random_graph(gc_node nodes, size_t edges, bool weighted, bool loops, uint64_t seed);

/* Node v is in block v % blocks, and a share `inside` of the edges falls within a block. */
gc_graph test_planted_graph(gc_node nodes, gc_node blocks, double degree, double inside,
                            uint64_t seed);

/* Uniform labels; each cluster gets at least one node. */
gc_partition test_random_partition(gc_node nodes, gc_node clusters, uint64_t seed);

/* The weight between two nodes, or of a loop; 0 if there is none. */
double test_weight_between(const gc_graph *graph, gc_node a, gc_node b);

/* Newman and Girvan's, straight from the edges; 0 for a graph without weight. */
double test_modularity(const gc_graph *graph, const gc_partition *partition);

/* Whether two labellings put the same nodes together. */
bool test_same_partition(const gc_partition *a, const gc_partition *b);

#endif
