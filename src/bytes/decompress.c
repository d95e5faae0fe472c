/* The adapter for libdeflate, libbz2, liblzma and libzstd. libarchive could stand in for all four,
 * but it skips gzip's checksum, takes some cut-off members for the end of the data, refuses zstd's
 * long windows, and calls a lack of memory damage. */
#include "decompress.h"

#include "gclust/base/memory.h"
#include "gclust/base/parallel.h"

#include <bzlib.h>
#include <libdeflate.h>
#include <lzma.h>
#include <zstd.h>
#include <zstd_errors.h>

enum { STEP = 1 << 20 };

unpack_outcome gc_unpack_room(unpacked *out, size_t more) {
    return out->length > out->limit                                         ? UNPACK_TOO_LARGE
           : gc_reserve(&out->bytes, &out->capacity, out->length + more, 1) ? UNPACK_DONE
                                                                            : UNPACK_NO_MEMORY;
}

bool gc_only_zeros(gc_text text) {
    return text.length == 0 ||
           (text.bytes[0] == 0 && memcmp(text.bytes, text.bytes + 1, text.length - 1) == 0);
}

static void advance(gc_text *rest, size_t used, unpacked *out, size_t made) {
    *rest = (gc_text){rest->bytes + used, rest->length - used};
    out->length += made;
}

/* The last four bytes give the size of the last member, modulo 4 GiB, unless they are damaged. */
static size_t likely_gzip_size(gc_text packed) {
    size_t size = packed.length >= 8 ? gc_load_word(gc_text_end(packed) - 8) >> 32 : 0;
    bool credible = size >= packed.length / 2 && size / 32 <= packed.length;
    return (credible ? size : 6 * packed.length) + 1;
}

static bool is_bgzip_block(gc_text member) {
    return member.length > 16 && (member.bytes[3] & 4) && memcmp(member.bytes + 12, "BC\2", 4) == 0;
}

/* libdeflate cannot resume, so a member that finds no room starts again. */
static unpack_outcome gunzip(gc_text *rest, unpacked *out) {
    struct libdeflate_decompressor *inflater = libdeflate_alloc_decompressor();
    bool block = is_bgzip_block(*rest);
    size_t room = block || out->capacity ? 1 << 16 : likely_gzip_size(*rest);
    size_t used = 0;
    size_t made = 0;
    unpack_outcome outcome = inflater ? gc_unpack_room(out, room) : UNPACK_NO_MEMORY;
    while (outcome == UNPACK_DONE) {
        room = out->capacity - out->length;
        enum libdeflate_result result = libdeflate_gzip_decompress_ex(
            inflater, rest->bytes, rest->length, out->bytes + out->length, room, &used, &made);
        if (result == LIBDEFLATE_SUCCESS) {
            advance(rest, used, out, made);
            /* bgzip ends with an empty block, so that a cut between two shows. */
            outcome = block && made > 0 && gc_only_zeros(*rest) ? UNPACK_DAMAGED : UNPACK_DONE;
            break;
        }
        size_t left = out->limit - out->length;
        outcome = result != LIBDEFLATE_INSUFFICIENT_SPACE ? UNPACK_DAMAGED
                  : room >= left                          ? UNPACK_TOO_LARGE
                                 : gc_unpack_room(out, 3 * room < left ? 3 * room : left);
    }
    libdeflate_free_decompressor(inflater);
    return outcome;
}

static unpack_outcome bunzip2(gc_text *rest, unpacked *out) {
    bz_stream stream = {0};
    int result = BZ2_bzDecompressInit(&stream, 0, 0);
    unpack_outcome outcome = UNPACK_DONE;
    while (result == BZ_OK && (outcome = gc_unpack_room(out, STEP)) == UNPACK_DONE) {
        stream.next_in = (char *)rest->bytes;
        stream.avail_in = rest->length < STEP ? (unsigned)rest->length : STEP;
        stream.next_out = out->bytes + out->length;
        stream.avail_out = STEP;
        result = BZ2_bzDecompress(&stream);
        advance(rest, (size_t)(stream.next_in - rest->bytes), out, STEP - stream.avail_out);
        if (result == BZ_OK && rest->length == 0 && stream.avail_out > 0) {
            result = BZ_UNEXPECTED_EOF;
        }
    }
    BZ2_bzDecompressEnd(&stream);
    return result == BZ_OK || result == BZ_STREAM_END ? outcome
           : result == BZ_MEM_ERROR                   ? UNPACK_NO_MEMORY
                                                      : UNPACK_DAMAGED;
}

#if LZMA_VERSION >= 50040000 /* which reads the indexes of a whole file */
static lzma_index *read_xz_index(gc_text packed) {
    lzma_stream stream = LZMA_STREAM_INIT;
    lzma_index *index = NULL;
    lzma_ret result = lzma_file_info_decoder(&stream, &index, 64 << 20, packed.length);
    stream.next_in = (const uint8_t *)packed.bytes;
    stream.avail_in = packed.length;
    result = result == LZMA_OK ? lzma_code(&stream, LZMA_RUN) : result;
    lzma_end(&stream);
    return result == LZMA_STREAM_END ? index : NULL;
}

/* Also checks that the block is what the index says. */
static bool unxz_block(gc_text packed, const lzma_index_iter *entry, char *out) {
    const uint8_t *bytes = (const uint8_t *)packed.bytes + entry->block.compressed_file_offset;
    lzma_filter filters[LZMA_FILTERS_MAX + 1];
    lzma_block block = {.header_size = lzma_block_header_size_decode(bytes[0]),
                        .check = entry->stream.flags->check,
                        .filters = filters};
    if (block.header_size > entry->block.total_size ||
        lzma_block_header_decode(&block, NULL, bytes) != LZMA_OK) {
        return false;
    }
    size_t used = block.header_size;
    size_t made = 0;
    bool whole = lzma_block_compressed_size(&block, entry->block.unpadded_size) == LZMA_OK &&
                 lzma_block_buffer_decode(&block, NULL, bytes, &used, entry->block.total_size,
                                          (uint8_t *)out + entry->block.uncompressed_file_offset,
                                          &made, entry->block.uncompressed_size) == LZMA_OK;
    lzma_filters_free(filters, NULL);
    return whole && made == entry->block.uncompressed_size;
}

/* Unpacks the blocks of all streams side by side, each to its place. False if anything is amiss. */
static bool unxz_blocks(gc_text *rest, unpacked *out) {
    lzma_index *index = omp_get_max_threads() > 1 ? read_xz_index(*rest) : NULL;
    uint64_t blocks = index ? lzma_index_block_count(index) : 0;
    uint64_t size = index ? lzma_index_uncompressed_size(index) : 0;
    bool whole = blocks > 1 && size <= out->limit && gc_unpack_room(out, size + 1) == UNPACK_DONE;
    if (whole) {
        lzma_index_iter next;
        lzma_index_iter_init(&next, index);
#pragma omp parallel for schedule(dynamic) reduction(&& : whole)
        for (uint64_t block = 0; block < blocks; block++) {
            lzma_index_iter entry;
#pragma omp critical(gc_xz_index)
            {
                whole &= !lzma_index_iter_next(&next, LZMA_INDEX_ITER_BLOCK);
                entry = next;
            }
            whole = whole && unxz_block(*rest, &entry, out->bytes + out->length);
        }
    }
    advance(rest, whole ? rest->length : 0, out, whole ? size : 0);
    lzma_index_end(index, NULL);
    return whole;
}
#endif

/* Takes all streams. One thread finds out what is wrong with a file that several could not read. */
static unpack_outcome unxz(gc_text *rest, unpacked *out) {
#if LZMA_VERSION >= 50040000
    if (unxz_blocks(rest, out)) {
        return UNPACK_DONE;
    }
#endif
    lzma_stream stream = LZMA_STREAM_INIT;
    lzma_ret result = lzma_stream_decoder(&stream, UINT64_MAX, LZMA_CONCATENATED);
    unpack_outcome outcome = UNPACK_DONE;
    while (result == LZMA_OK && (outcome = gc_unpack_room(out, STEP)) == UNPACK_DONE) {
        stream.next_in = (const uint8_t *)rest->bytes;
        stream.avail_in = rest->length;
        stream.next_out = (uint8_t *)out->bytes + out->length;
        stream.avail_out = STEP;
        result = lzma_code(&stream, LZMA_FINISH);
        advance(rest, rest->length - stream.avail_in, out, STEP - stream.avail_out);
    }
    lzma_end(&stream);
    return result == LZMA_OK || result == LZMA_STREAM_END ? outcome
           : result == LZMA_MEM_ERROR                     ? UNPACK_NO_MEMORY
                                                          : UNPACK_DAMAGED;
}

static unpack_outcome unzstd(gc_text *rest, unpacked *out) {
    /* pzstd announces each frame in one of 12 bytes. */
    if (rest->length == 12 && memcmp(rest->bytes, "\x50\x2a\x4d\x18\4\0\0", 8) == 0) {
        return UNPACK_DAMAGED;
    }
    ZSTD_DCtx *context = ZSTD_createDCtx();
    if (!context) {
        return UNPACK_NO_MEMORY;
    }
    ZSTD_DCtx_setParameter(context, ZSTD_d_windowLogMax,
                           ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
    unpack_outcome outcome = UNPACK_DONE;
    for (size_t wanted = 1; wanted > 0 && outcome == UNPACK_DONE;) {
        if ((outcome = gc_unpack_room(out, STEP)) != UNPACK_DONE) {
            break;
        }
        ZSTD_inBuffer from = {rest->bytes, rest->length, 0};
        ZSTD_outBuffer to = {out->bytes + out->length, STEP, 0};
        wanted = ZSTD_decompressStream(context, &to, &from);
        advance(rest, from.pos, out, to.pos);
        if (ZSTD_getErrorCode(wanted) == ZSTD_error_memory_allocation) {
            outcome = UNPACK_NO_MEMORY;
        } else if (ZSTD_isError(wanted) || (wanted > 0 && rest->length == 0 && to.pos < STEP)) {
            outcome = UNPACK_DAMAGED;
        }
    }
    ZSTD_freeDCtx(context);
    return outcome;
}

/* The method, no unknown flag, and a known level. */
static bool starts_gzip(const char *bytes) {
    return memcmp(bytes, "\x1f\x8b\x08", 3) == 0 && (uint8_t)bytes[3] < 32 && (bytes[8] & ~6) == 0;
}

static bool starts_bzip2(const char *bytes) {
    return memcmp(bytes, "BZh", 3) == 0 && memcmp(bytes + 4, "1AY&SY", 6) == 0;
}

static bool starts_zstd(const char *bytes) {
    return memcmp(bytes, "\x28\xb5\x2f\xfd", 4) == 0;
}

const gc_codec gc_gzip = {gunzip, starts_gzip, 0x1f};
const gc_codec gc_bzip2 = {bunzip2, starts_bzip2, 'B'};
const gc_codec gc_zstd = {unzstd, starts_zstd, 0x28};
const gc_codec gc_xz = {unxz};
