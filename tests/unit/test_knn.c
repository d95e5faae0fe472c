/* Neighbours against brute force, on points that strain the sketches' rounding and the ties. */
#include "support.h"

#include "gclust/knn/knn.h"

typedef enum { MIXTURE, LATTICE, FAR_APART, TINY, FADING, SHAPES } shape;

static gc_points make_points(gc_node count, size_t dimensions, shape kind, uint64_t seed) {
    gc_points points;
    assert_ok(gc_points_create(count, dimensions, &points, &test_error));
    gc_random random = gc_random_start(seed, 0);
    for (gc_node row = 0; row < count; row++) {
        uint64_t group = gc_random_below(&random, 5);
        for (size_t axis = 0; axis < dimensions; axis++) {
            double centre = (double)(gc_random_at(group, axis) % 4);
            double noise = gc_random_real(&random) + gc_random_real(&random);
            /* Sketches leave out the faint axes, though one row in 50 varies mostly along them. */
            bool faint = (axis % 3 == 1) != (row % 50 == 0);
            gc_point(&points, row)[axis] = kind == MIXTURE     ? centre + noise
                                           : kind == FADING    ? noise * (faint ? 0.05 : 1)
                                           : kind == LATTICE   ? floor(1.5 * noise)
                                           : kind == FAR_APART ? 1e9 * centre + noise
                                                               : 1e-60 * (centre + noise);
        }
    }
    return points;
}

static double distance(const gc_points *points, gc_node a, gc_node b) {
    double sum = 0;
    for (size_t axis = 0; axis < points->dimensions; axis++) {
        double step = gc_point(points, a)[axis] - gc_point(points, b)[axis];
        sum += step * step;
    }
    return sqrt(sum);
}

static gc_neighbours search(gc_node count, size_t dimensions, shape kind, gc_knn_options options,
                            int threads) {
    gc_points points = make_points(count, dimensions, kind, options.seed);
    gc_neighbours found;
    omp_set_num_threads(threads);
    assert_ok(gc_knn(&points, options, &found, &test_error));
    gc_points_free(&points);
    return found;
}

/* Checks a list's distances and order, and returns how many points it should hold but lacks. */
static size_t count_missed(const gc_points *points, const gc_neighbours *found, gc_node node) {
    const gc_node *list = found->nodes + (size_t)node * found->k;
    const double *distances = found->distances + (size_t)node * found->k;
    for (size_t at = 0; at < found->k; at++) {
        assert_int_not_equal(list[at], node);
        assert_close(distances[at], distance(points, node, list[at]), 1e-13 * distances[at]);
        assert_true(at == 0 || distances[at - 1] < distances[at] ||
                    (distances[at - 1] == distances[at] && list[at - 1] < list[at]));
    }
    gc_node last = list[found->k - 1];
    double limit = distance(points, node, last);
    size_t within = 0;
    for (gc_node other = 0; other < points->count; other++) {
        double own = distance(points, node, other);
        within += other != node && (own < limit || (own == limit && other <= last));
    }
    return within - found->k;
}

static void exact_search_misses_nothing(void **state) {
    (void)state;
    static const struct {
        gc_node count, k;
        size_t dimensions;
    } cases[] = {{2, 15, 3}, {33, 1, 1}, {64, 70, 4}, {700, 5, 2}, {600, 15, 9}, {130, 40, 101}};
    for (size_t at = 0; at < SHAPES * sizeof cases / sizeof cases[0]; at++) {
        gc_node count = cases[at / SHAPES].count;
        size_t dimensions = cases[at / SHAPES].dimensions;
        gc_knn_options options = {cases[at / SHAPES].k, .seed = at};
        gc_neighbours found = search(count, dimensions, at % SHAPES, options, 2);
        gc_points points = make_points(count, dimensions, at % SHAPES, at);
        assert_int_equal(found.k, options.k < count ? options.k : count - 1);
        for (gc_node node = 0; node < count; node++) {
            assert_int_equal(count_missed(&points, &found, node), 0);
        }
        gc_points_free(&points);
        gc_neighbours_free(&found);
    }
}

static void descent_finds_nearly_all_whatever_the_threads(void **state) {
    (void)state;
    enum { COUNT = 21001, DIMENSIONS = 8, CHECKED = 200, K = 10 };
    gc_knn_options options = {K, .seed = 1};
    gc_neighbours one = search(COUNT, DIMENSIONS, MIXTURE, options, 1);
    gc_neighbours three = search(COUNT, DIMENSIONS, MIXTURE, options, 3);
    assert_false(one.exact);
    assert_memory_equal(one.nodes, three.nodes, sizeof *one.nodes * COUNT * K);
    gc_points points = make_points(COUNT, DIMENSIONS, MIXTURE, 1);
    size_t missed = 0;
    for (gc_node node = 0; node < CHECKED; node++) {
        missed += count_missed(&points, &one, node);
    }
    assert_in_range(missed, 0, CHECKED * K / 50);
    assert_close(one.recall, 0.99, 0.01);
    gc_points_free(&points);
    gc_neighbours_free(&one);
    gc_neighbours_free(&three);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exact_search_misses_nothing),
        cmocka_unit_test(descent_finds_nearly_all_whatever_the_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
