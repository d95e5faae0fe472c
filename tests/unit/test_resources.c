/* Control groups are read from a copy of their files in a temporary folder. */
#include "support.h"

#include "gclust/base/resources.h"

#include <ftw.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/stat.h>

static char root[64];

static int make_root(void **state) {
    (void)state;
    snprintf(root, sizeof root, "/tmp/gclust-cgroup-XXXXXX");
    return mkdtemp(root) ? 0 : -1;
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *walk) {
    (void)facts, (void)kind, (void)walk;
    return remove(path);
}

static int remove_root(void **state) {
    (void)state;
    return nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static void put(const char *name, const char *text) {
    char path[256];
    snprintf(path, sizeof path, "%s/%s", root, name);
    for (char *slash = path + strlen(root); (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(path, 0700);
        *slash = '/';
    }
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(text, file);
    assert_int_equal(fclose(file), 0);
}

static void no_files_mean_no_limits(void **state) {
    (void)state;
    gc_cgroup_limits limits = gc_cgroup_read(root);
    assert_true(isinf(limits.cpus) && isinf(limits.memory));
}

static void version_2_takes_the_tightest_ancestor(void **state) {
    (void)state;
    put("proc/self/cgroup", "0::/job/step/task\n");
    put("sys/fs/cgroup/job/step/task/cpu.max", "max 100000\n");
    put("sys/fs/cgroup/job/step/task/memory.max", "max\n");
    put("sys/fs/cgroup/job/step/cpu.max", "250000 100000\n");
    put("sys/fs/cgroup/job/step/memory.max", "9000\n");
    put("sys/fs/cgroup/job/cpu.max", "800000 100000\n");
    put("sys/fs/cgroup/job/memory.max", "10000\n");
    put("sys/fs/cgroup/job/memory.stat", "anon_thp 7\nanon 3000\nfile 6000\nshmem 500\n");
    gc_cgroup_limits limits = gc_cgroup_read(root);
    assert_close(limits.cpus, 2.5, 0);
    assert_close(limits.memory, 6500, 0);
}

static void version_1_in_a_container_reads_the_top(void **state) {
    (void)state;
    put("proc/self/cgroup", "5:cpuset:/x\n4:memory:/docker/a\n3:cpu,cpuacct:/docker/a\n0::/\n");
    put("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "50000\n");
    put("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
    put("sys/fs/cgroup/cpu/docker/cpu.cfs_quota_us", "-1\n");
    put("sys/fs/cgroup/cpu/docker/cpu.cfs_period_us", "100000\n");
    put("sys/fs/cgroup/memory/memory.limit_in_bytes", "4096\n");
    put("sys/fs/cgroup/memory/memory.stat", "rss 1\ntotal_rss 96\n");
    gc_cgroup_limits limits = gc_cgroup_read(root);
    assert_close(limits.cpus, 0.5, 0);
    assert_close(limits.memory, 4000, 0);
}

static void a_limit_on_data_bounds_the_usable_memory(void **state) {
    (void)state;
    struct rlimit before;
    assert_int_equal(getrlimit(RLIMIT_DATA, &before), 0);
    assert_true(gc_usable_memory() > 1 << 20);
    struct rlimit tight = {1 << 20, before.rlim_max};
    assert_int_equal(setrlimit(RLIMIT_DATA, &tight), 0);
    uint64_t usable = gc_usable_memory();
    assert_int_equal(setrlimit(RLIMIT_DATA, &before), 0);
    assert_true(usable < 1 << 20);
}

static void the_peak_follows_what_was_touched(void **state) {
    (void)state;
    size_t size = gc_peak_memory() + (16 << 20);
    volatile char *block = malloc(size);
    assert_non_null(block);
    for (size_t at = 0; at < size; at += 1024) {
        block[at] = 1;
    }
    free((void *)block);
    assert_in_range(gc_peak_memory(), size, 4 * size);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(no_files_mean_no_limits, make_root, remove_root),
        cmocka_unit_test_setup_teardown(version_2_takes_the_tightest_ancestor, make_root,
                                        remove_root),
        cmocka_unit_test_setup_teardown(version_1_in_a_container_reads_the_top, make_root,
                                        remove_root),
        cmocka_unit_test(a_limit_on_data_bounds_the_usable_memory),
        cmocka_unit_test(the_peak_follows_what_was_touched),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
