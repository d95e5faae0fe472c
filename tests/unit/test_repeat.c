#include "support.h"

#include "gclust/run/repeat.h"

#include <stdatomic.h>

enum { MOST = 16 };

typedef struct {
    size_t failing; /* or MOST */
    int *threads;   /* the size of a team started inside each repetition */
    atomic_int *calls;
} probe;

static gc_status run_probe(const void *context, size_t index, gc_partition *result,
                           gc_error *error) {
    const probe *own = context;
    ++*own->calls;
#pragma omp parallel
#pragma omp single
    own->threads[index] = omp_get_num_threads();
    return index == own->failing ? gc_fail(error, GC_BAD_INPUT, "failed at %zu", index)
                                 : gc_partition_singletons((gc_node)index + 1, result, error);
}

static void check_teams(int threads, size_t count, double memory, int *teams) {
    atomic_int calls = 0;
    probe context = {MOST, teams, &calls};
    gc_repetitions plan = {.count = count, .memory = memory, .run = run_probe, .context = &context};
    gc_partition *results = NULL;
    omp_set_num_threads(threads);
    assert_ok(gc_repeat(&plan, &results, &test_error));
    assert_int_equal(calls, count);
    for (size_t index = 0; index < count; index++) {
        assert_int_equal(results[index].nodes, index + 1);
    }
    assert_int_equal(omp_get_max_threads(), threads);
    gc_repetitions_free(results, count);
}

static void spare_threads_work_inside_repetitions(void **state) {
    (void)state;
    int teams[MOST];
    check_teams(6, 2, 1, teams);
    assert_memory_equal(teams, ((int[]){3, 3}), 2 * sizeof(int));
    check_teams(4, 6, 1, teams);
    assert_memory_equal(teams, ((int[]){1, 1, 1, 1, 2, 2}), 6 * sizeof(int));
    check_teams(2, 3, 1, teams);
    assert_memory_equal(teams, ((int[]){1, 1, 2}), 3 * sizeof(int));
    check_teams(3, 3, 1e18, teams);
    assert_memory_equal(teams, ((int[]){3, 3, 3}), 3 * sizeof(int));
}

static void memory_bounds_the_repetitions_at_once(void **state) {
    (void)state;
    gc_repetitions plan = {.count = 10, .nodes = 1000, .memory = 1e9};
    assert_int_equal(gc_repetitions_at_once(&plan, 64, 1e12), 10);
    assert_int_equal(gc_repetitions_at_once(&plan, 4, 1e12), 4);
    assert_int_equal(gc_repetitions_at_once(&plan, 64, 4e9), 3);
    assert_int_equal(gc_repetitions_at_once(&plan, 64, 1e6), 1);
    plan.memory = 4e9;
    assert_int_equal(gc_repetitions_at_once(&plan, 4, 1e12), 2);
    plan.serial = true;
    assert_int_equal(gc_repetitions_at_once(&plan, 4, 1e12), 4);
}

static void a_failure_ends_the_rest(void **state) {
    (void)state;
    for (int threads = 1; threads <= 3; threads++) {
        int teams[MOST];
        atomic_int calls = 0;
        probe context = {2, teams, &calls};
        gc_repetitions plan = {.count = MOST, .run = run_probe, .context = &context};
        gc_partition *results = NULL;
        omp_set_num_threads(threads);
        assert_int_equal(gc_repeat(&plan, &results, &test_error), GC_BAD_INPUT);
        assert_string_equal(test_error.message, "failed at 2");
        assert_null(results);
        assert_true(threads > 1 || calls == 3);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spare_threads_work_inside_repetitions),
        cmocka_unit_test(memory_bounds_the_repetitions_at_once),
        cmocka_unit_test(a_failure_ends_the_rest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
