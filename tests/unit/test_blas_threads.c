#include "support.h"

#include "gclust/linalg/blas.h"

#include <cblas.h>

static bool called;

/* Takes the place of OpenBLAS's own, and does what its builds on OpenMP do. */
void openblas_set_num_threads(int num_threads) {
    called = true;
    omp_set_num_threads(num_threads);
}

static void silencing_openblas_leaves_our_threads_alone(void **state) {
    (void)state;
    omp_set_num_threads(3);
    assert_ok(gc_blas_prepare(&test_error));
    assert_true(called);
    assert_int_equal(omp_get_max_threads(), 3);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(silencing_openblas_leaves_our_threads_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
