/* Arithmetic that C lacks, leaves undefined, or that a card may not have.
 * Division by zero follows eBPF: the quotient is 0, the remainder the
 * dividend. */

#ifndef VELA_ARITHMETIC_H
#define VELA_ARITHMETIC_H

#include "vela_target.h"

VELA_INLINE uint32_t vela_swap16(uint32_t x) {
  return ((x << 8) | (x >> 8)) & 0xffffU;
}

VELA_INLINE uint32_t vela_swap32(uint32_t x) {
  return (x << 24) | ((x & 0xff00U) << 8) | ((x >> 8) & 0xff00U) | (x >> 24);
}

VELA_INLINE uint64_t vela_join(uint32_t high, uint32_t low) {
  return ((uint64_t)high << 32) | low;
}

VELA_INLINE uint64_t vela_swap64(uint64_t x) {
  return vela_join(vela_swap32((uint32_t)x), vela_swap32((uint32_t)(x >> 32)));
}

/* The finaliser of MurmurHash3. */
VELA_INLINE uint32_t vela_mix(uint32_t x) {
  x = (x ^ (x >> 16)) * 0x85ebca6bU;
  x = (x ^ (x >> 13)) * 0xc2b2ae35U;
  return x ^ (x >> 16);
}

/* A CRC is linear, so each of the byte's bits adds a constant of its own. */
VELA_INLINE uint32_t vela_crc(uint32_t remainder, uint32_t byte,
                              uint32_t polynomial) {
  uint32_t result = remainder >> 8;
  uint32_t term = polynomial;
  uint32_t bit;
  for (bit = 0; bit < 8; ++bit) {
    result ^= term & (0U - (((remainder ^ byte) >> (7 - bit)) & 1));
    term = (term >> 1) ^ (polynomial & (0U - (term & 1)));
  }
  return result;
}

VELA_INLINE uint32_t vela_divide32(uint32_t x, uint32_t y) {
  return y == 0 ? 0 : x / y;
}

VELA_INLINE uint32_t vela_remainder32(uint32_t x, uint32_t y) {
  return y == 0 ? x : x % y;
}

#if VELA_HAS_WIDE_ARITHMETIC

VELA_INLINE uint64_t vela_multiply64(uint64_t x, uint64_t y) { return x * y; }

VELA_INLINE uint64_t vela_divide64(uint64_t x, uint64_t y) {
  return y == 0 ? 0 : x / y;
}

#else

VELA_OUTLINE uint64_t vela_multiply64(uint64_t x, uint64_t y) {
  uint32_t x0 = (uint32_t)x & 0xffffU;
  uint32_t x1 = (uint32_t)x >> 16;
  uint32_t y0 = (uint32_t)y & 0xffffU;
  uint32_t y1 = (uint32_t)y >> 16;
  uint32_t high = x1 * y1 + (uint32_t)(x >> 32) * (uint32_t)y +
                  (uint32_t)x * (uint32_t)(y >> 32);
  uint64_t middle = vela_join(0, x1 * y0) + vela_join(0, x0 * y1);
  return vela_join(high, x0 * y0) + (middle << 16);
}

VELA_OUTLINE uint64_t vela_divide64(uint64_t x, uint64_t y) {
  uint64_t rest = 0;
  uint32_t step;
  if (y == 0) {
    return 0;
  }
  /* The dividend shifts out of `x` as the quotient shifts in. */
  for (step = 0; step < 64; ++step) {
    rest = (rest << 1) | (x >> 63);
    x <<= 1;
    if (rest >= y) {
      rest -= y;
      x |= 1;
    }
  }
  return x;
}

#endif

VELA_INLINE uint64_t vela_remainder64(uint64_t x, uint64_t y) {
  return x - vela_multiply64(vela_divide64(x, y), y);
}

#endif
