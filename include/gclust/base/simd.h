/* Vector instructions that are chosen at run time. */
#ifndef GCLUST_SIMD_H
#define GCLUST_SIMD_H

#include <stdint.h> /* also says which C library this is */
#ifdef __SSE2__
#include <emmintrin.h>
#endif

/* Marks a function that is compiled once for each vector width, and picked at run time. It must fix
 * the order of its sums, so that all versions give the same bits. */
#if defined(__x86_64__) && defined(__GLIBC__)
#define GC_VECTORIZED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define GC_VECTORIZED
#endif

/* clang 14 cannot link clones that are exported, or whose name recurs in other files, as these do.
 */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define GC_VECTORIZED_256 __attribute__((target_clones("avx2", "default")))
#else
#define GC_VECTORIZED_256
#endif

/* For what such a function calls, which would otherwise be compiled for the narrowest. */
#define GC_INLINE __attribute__((always_inline)) static inline

typedef int32_t gc_ints4 __attribute__((vector_size(16)));
typedef int32_t gc_ints8 __attribute__((vector_size(32)));
typedef int64_t gc_longs4 __attribute__((vector_size(32)));
typedef double gc_reals4 __attribute__((vector_size(32)));

/* A bit for each lane of a comparison's result. */
GC_INLINE unsigned gc_lane_bits(const gc_ints8 *mask) {
    gc_ints8 lanes = *mask;
#ifdef __SSE2__
    __m128i low = (__m128i)(gc_ints4){lanes[0], lanes[1], lanes[2], lanes[3]};
    __m128i high = (__m128i)(gc_ints4){lanes[4], lanes[5], lanes[6], lanes[7]};
    return (unsigned)_mm_movemask_epi8(
        _mm_packs_epi16(_mm_packs_epi32(low, high), _mm_setzero_si128()));
#else
    unsigned bits = 0;
    for (int at = 0; at < 8; at++) {
        bits |= (unsigned)lanes[at] & 1U << at;
    }
    return bits;
#endif
}

/* Of lanes from 0 to INT16_MAX. */
GC_INLINE int32_t gc_largest_lane(const gc_ints8 *values) {
    gc_ints8 lanes = *values;
#ifdef __SSE2__
    __m128i most = _mm_max_epi16((__m128i)(gc_ints4){lanes[0], lanes[1], lanes[2], lanes[3]},
                                 (__m128i)(gc_ints4){lanes[4], lanes[5], lanes[6], lanes[7]});
    most = _mm_max_epi16(most, _mm_shuffle_epi32(most, 0x4e));
    return _mm_cvtsi128_si32(_mm_max_epi16(most, _mm_shuffle_epi32(most, 0xb1)));
#else
    int32_t most = 0;
    for (int at = 0; at < 8; at++) {
        most = lanes[at] > most ? lanes[at] : most;
    }
    return most;
#endif
}

#endif
