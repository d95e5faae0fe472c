/* A natural logarithm that gives the same bits on every CPU. The C library picks its own by the
 * CPU's features, and a last bit can decide a tie between two moves. */
#ifndef GCLUST_LOGARITHM_H
#define GCLUST_LOGARITHM_H

#include <stdint.h>
#include <string.h>

/* The series of 2 artanh(z), from z, z^2 and z^4, in two halves that the CPU works on side by side.
 */
#define GC_TWICE_ARTANH(z, z2, z4)                                                                 \
    ((z) * ((2 + (z4) * (2.0 / 5 + (z4) * (2.0 / 9 + (z4) * (2.0 / 13 + (z4) * (2.0 / 17))))) +    \
            (z2) * (2.0 / 3 + (z4) * (2.0 / 7 + (z4) * (2.0 / 11 +                                 \
                                                        (z4) * (2.0 / 15 + (z4) * (2.0 / 19)))))))

/* For a positive, normal x; the relative error is below 1e-15. Zero gives a finite value. */
static inline double gc_log(double x) {
    const uint64_t root_half = 0x3fe6a09e667f3bcdU;
    uint64_t bits = 0;
    memcpy(&bits, &x, sizeof bits);
    int64_t exponent = (int64_t)(bits - root_half) >> 52;
    bits -= (uint64_t)exponent << 52;
    double mantissa = 0; /* between the roots of 1/2 and 2 */
    memcpy(&mantissa, &bits, sizeof mantissa);
    double z = (mantissa - 1) / (mantissa + 1);
    double z2 = z * z;
    double z4 = z2 * z2;
    return (double)exponent * 0.6931471805599453 + GC_TWICE_ARTANH(z, z2, z4);
}

/* base^exponent for a positive base, to ten digits. It must be below 1e300, and is 0 if tiny. */
static inline double gc_power(double base, double exponent) {
    double x = exponent * gc_log(base);
    if (x < -690) {
        return 0;
    }
    int64_t twos = (int64_t)(x * 1.4426950408889634 + 1023.5);
    double r = x - (double)(twos - 1023) * 0.6931471805599453;
    double r2 = r * r;
    double even = 1 + r2 * (1.0 / 2 + r2 * (1.0 / 24 + r2 * (1.0 / 720 + r2 * (1.0 / 40320))));
    double odd = 1 + r2 * (1.0 / 6 + r2 * (1.0 / 120 + r2 * (1.0 / 5040 + r2 * (1.0 / 362880))));
    double scale = 0;
    twos <<= 52;
    memcpy(&scale, &twos, sizeof scale);
    return scale * (even + r * odd);
}

/* x log x, which is 0 at 0 and for what rounding has pushed below it. */
static inline double gc_x_log_x(double x) {
    return x > 0 ? x * gc_log(x) : 0;
}

/* Two values in one register, on which arithmetic works side by side. */
typedef double gc_pair __attribute__((vector_size(16)));

/* gc_x_log_x of both. The exponent is read through the bits of a double, since SSE2 has neither
 * signed shifts nor conversions of 64 bits. */
static inline gc_pair gc_pair_x_log_x(gc_pair x) {
    typedef uint64_t words __attribute__((vector_size(16)));
    const uint64_t root_half = 0x3fe6a09e667f3bcdU;
    words bits = (words)x & (words)(x > 0);
    words shifted = bits + (0x3ff0000000000000U - root_half);
    gc_pair exponent = (gc_pair)(shifted >> 52 | 0x4330000000000000U) - (0x1p52 + 1023);
    gc_pair mantissa = (gc_pair)((shifted & 0xfffffffffffffU) + root_half);
    gc_pair z = (mantissa - 1) / (mantissa + 1);
    gc_pair z2 = z * z;
    gc_pair z4 = z2 * z2;
    return (gc_pair)bits * (exponent * 0.6931471805599453 + GC_TWICE_ARTANH(z, z2, z4));
}

#endif
