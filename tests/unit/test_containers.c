/* Every container, cut at every byte. The samples hold the lines of `seq 40 | paste - -`. */
#include "support.h"

#include "gclust/bytes/input.h"

#include <stdio.h>
#include <unistd.h>

enum { TEXT_LENGTH = 111, MOST_BYTES = 1 << 13 };

static size_t load_sample(const char *name, char *bytes) {
    char path[256];
    snprintf(path, sizeof path, "tests/fixtures/packed/%s", name);
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    size_t length = fread(bytes, 1, MOST_BYTES / 2, file);
    fclose(file);
    return length;
}

/* With two members, the cut between them leaves a whole file. So does one in a tar's last block. */
static void cut_everywhere(const char *name, size_t members, size_t spare_bytes) {
    char bytes[MOST_BYTES];
    size_t member = load_sample(name, bytes);
    memcpy(bytes + member, bytes, member);
    char path[64];
    snprintf(path, sizeof path, "/tmp/gclust-XXXXXX-%s", name);
    int file = mkstemps(path, (int)strlen(name) + 1);
    assert_int_equal(write(file, bytes, members * member), members * member);
    for (size_t length = members * member; length > 0; length--) {
        assert_int_equal(ftruncate(file, (off_t)length), 0);
        gc_input input;
        gc_status status = gc_input_open(path, &input, &test_error);
        bool whole = length % member == 0 || length + spare_bytes >= members * member;
        if (whole ? status != GC_OK
                  : status != GC_BAD_INPUT || !strstr(test_error.message, "cut off")) {
            fail_msg("%s at %zu bytes: status %d, %s", name, length, status, test_error.message);
        }
        if (whole) {
            assert_int_equal(input.length, (length + spare_bytes) / member * TEXT_LENGTH);
            assert_memory_equal(input.bytes + input.length - 6, "39\t40\n", 6);
        }
        gc_input_close(&input);
    }
    close(file);
    unlink(path);
}

static void cut_data_is_refused(void **state) {
    (void)state;
    cut_everywhere("member.gz", 2, 0);
    cut_everywhere("member.bz2", 2, 0);
    cut_everywhere("member.xz", 2, 0);
    cut_everywhere("member.zst", 2, 0);
    cut_everywhere("pzstd.zst", 2, 0);
    cut_everywhere("blocks.gz", 2, 0); /* by bgzip */
    cut_everywhere("archive.zip", 1, 0);
    cut_everywhere("archive.tar", 1, 512);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(cut_data_is_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
