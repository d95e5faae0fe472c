/* Every container, cut at every byte; the samples hold the lines of `seq 40 | paste - -`. And
 * files of many members, which threads unpack side by side. */
#include "support.h"

#include "gclust/bytes/input.h"

#include <bzlib.h>
#include <libdeflate.h>
#include <lzma.h>
#include <stdio.h>
#include <unistd.h>
#include <zstd.h>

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

typedef enum { GZIP, BZIP2, XZ, ZSTD } codec;
enum { MEMBER = 70001, ROOM = 2 * MEMBER };

static size_t pack(codec kind, const char *text, size_t length, char *out) {
    size_t size = 0;
    if (kind == GZIP) {
        struct libdeflate_compressor *deflater = libdeflate_alloc_compressor(0);
        size = libdeflate_gzip_compress(deflater, text, length, out, ROOM);
        libdeflate_free_compressor(deflater);
    } else if (kind == BZIP2) {
        unsigned room = ROOM;
        assert_int_equal(BZ2_bzBuffToBuffCompress(out, &room, (char *)text, length, 1, 0, 0),
                         BZ_OK);
        size = room;
    } else if (kind == XZ) {
        assert_int_equal(lzma_easy_buffer_encode(0, LZMA_CHECK_CRC64, NULL, (const uint8_t *)text,
                                                 length, (uint8_t *)out, &size, ROOM),
                         LZMA_OK);
    } else {
        ZSTD_CCtx *context = ZSTD_createCCtx();
        ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
        size = ZSTD_compress2(context, out, ROOM, text, length);
        ZSTD_freeCCtx(context);
    }
    assert_in_range(size, length, ROOM);
    return size;
}

/* `expected` is empty if the bytes must be refused. */
static void check_unpacking(const char *bytes, size_t length, gc_text expected) {
    char path[] = "/tmp/gclust-XXXXXX";
    int file = mkstemp(path);
    assert_int_equal(write(file, bytes, length), length);
    close(file);
    gc_input input;
    gc_status status = gc_input_open(path, &input, &test_error);
    unlink(path);
    assert_int_equal(status, expected.length ? GC_OK : GC_BAD_INPUT);
    assert_true(status ? strstr(test_error.message, "cut off or damaged") != NULL
                       : gc_text_equal(gc_input_text(&input), expected));
    gc_input_close(&input);
}

/* Noise is stored as it is, so the small member within every second one looks like a real start. */
static void check_members(codec kind, size_t members) {
    char *text = malloc(members * MEMBER);
    char *packed = malloc(members * ROOM);
    size_t length = 0;
    for (size_t at = 0; at < members * MEMBER; at++) {
        text[at] = (char)gc_random_at(kind, at);
    }
    for (size_t member = 0; member < members; member++) {
        if (member % 2) {
            size_t size = pack(kind, "1 2\n", 4, packed + length);
            memcpy(text + (member + 1) * MEMBER - 1000, packed + length, size);
        }
        length += pack(kind, text + member * MEMBER, MEMBER, packed + length);
    }
    test_use_threads(2, length / 16);
    check_unpacking(packed, length, (gc_text){text, members * MEMBER});
    check_unpacking(packed, length - 5000, (gc_text){0});
    packed[length - 5000] ^= 1;
    check_unpacking(packed, length, (gc_text){0});
    free(text);
    free(packed);
}

static void many_members_come_out_in_order_or_not_at_all(void **state) {
    (void)state;
    check_members(GZIP, 100); /* several waves */
    check_members(ZSTD, 100);
    check_members(BZIP2, 9);
    check_members(XZ, 9);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cut_data_is_refused),
        cmocka_unit_test(many_members_come_out_in_order_or_not_at_all)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
