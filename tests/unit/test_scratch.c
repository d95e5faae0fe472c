#include "support.h"

#include "gclust/base/resources.h"
#include "gclust/base/scratch.h"

static void small_and_large_blocks_start_zeroed(void **state) {
    (void)state;
    for (size_t count = 1; count <= 1 << 24; count <<= 6) {
        for (int use = 0; use < 2; use++) {
            double *values = gc_scratch_create(count, sizeof *values);
            assert_non_null(values);
            assert_true(values[0] == 0 && values[count - 1] == 0);
            values[0] = values[count - 1] = 1;
            gc_scratch_free(values);
        }
    }
    assert_null(gc_scratch_create(SIZE_MAX / 2, 3));
    assert_null(gc_scratch_create(SIZE_MAX - 1, 1));
    gc_scratch_free(NULL);
}

/* Huge pages would take 256 MB. */
static void only_what_threads_touch_takes_memory(void **state) {
    (void)state;
    const size_t threads = 128;
    const size_t each = 4 << 20;
    uint64_t before = gc_peak_memory();
    char *block = gc_scratch_create(threads, each);
    assert_non_null(block);
    for (size_t thread = 0; thread < threads; thread++) {
        block[thread * each] = 1;
    }
    assert_in_range(gc_peak_memory(), before, before + (32 << 20));
    gc_scratch_free(block);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_what_threads_touch_takes_memory),
        cmocka_unit_test(small_and_large_blocks_start_zeroed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
