/* Locals that are indexed at run time. Each is `size` bytes of the thread's
 * scratch, from the word `base` on. They are kept as words because a card's
 * local memory has no byte addresses. */

#ifndef VELA_SCRATCH_H
#define VELA_SCRATCH_H

#include "vela_thread.h"

VELA_INLINE void vela_scratch_clear(vela_context t, uint32_t base,
                                    uint32_t size) {
  uint32_t word;
  for (word = 0; 4 * word < size; ++word) {
    t->scratch[base + word] = 0;
  }
}

VELA_INLINE void vela_scratch_carry(vela_context t, uint32_t base,
                                    uint32_t size) {
  if (t->pass == 0) {
    vela_scratch_clear(t, base, size);
  }
}

VELA_INLINE uint32_t vela_scratch_load(vela_context t, uint32_t base,
                                       uint32_t size, uint32_t offset,
                                       uint32_t bytes) {
  uint32_t word = base + (offset >> 2);
  uint32_t skipped = offset & 3;
  uint32_t value;
  if (!vela_fits(offset, bytes, size)) {
    vela_fault(t, VELA_OUTSIDE_SCRATCH);
    return 0;
  }
  value = t->scratch[word] >> (8 * skipped);
  if (skipped + bytes > 4) {
    value |= t->scratch[word + 1] << (32 - 8 * skipped);
  }
  return vela_low_bytes(value, bytes);
}

VELA_INLINE void vela_scratch_store(vela_context t, uint32_t base,
                                    uint32_t size, uint32_t offset,
                                    uint32_t bytes, uint32_t value) {
  uint32_t word = base + (offset >> 2);
  uint32_t skipped = offset & 3;
  if (!vela_fits(offset, bytes, size)) {
    vela_fault(t, VELA_OUTSIDE_SCRATCH);
    return;
  }
  t->scratch[word] = vela_with_bytes(t->scratch[word], skipped, bytes, value);
  if (skipped + bytes > 4) {
    t->scratch[word + 1] =
        vela_with_bytes(t->scratch[word + 1], 0, skipped + bytes - 4,
                        value >> (32 - 8 * skipped));
  }
}

#endif
