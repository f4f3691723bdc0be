/* Accesses to the elements of a state object.
 *
 * Memory holds an element as 32-bit words, byte 0 being the least significant
 * byte of word 0. That is the same on either byte order, and lets a card's
 * atomics work on the words as they are. */

#ifndef VELA_ELEMENTS_H
#define VELA_ELEMENTS_H

#include "vela_memory.h"

/* An object's elements. `stride` is in words, `size` in bytes. */
#define VELA_ELEMENTS_PARAMETERS                                               \
  vela_memory elements, uint32_t engine, uint32_t count, uint32_t stride,      \
      uint32_t size
#define VELA_ELEMENTS_ARGUMENTS elements, engine, count, stride, size

#define VELA_NOWHERE (~(vela_size)0)

#ifndef VELA_PLACE_OF
#define VELA_PLACE_OF(elements, engine, count, stride, index)                  \
  ((void)(elements), (void)(engine), (vela_size)(index) * (stride))
#endif

/* The word that holds byte `offset` of an element, or VELA_NOWHERE. */
VELA_INLINE vela_size vela_locate(vela_context t, VELA_ELEMENTS_PARAMETERS,
                                  uint32_t index, uint32_t offset,
                                  uint32_t bytes) {
  if (index >= count) {
    vela_fault(t, VELA_NO_SUCH_ELEMENT);
    return VELA_NOWHERE;
  }
  if (!vela_fits(offset, bytes, size) || (offset & (bytes - 1)) != 0) {
    vela_fault(t, VELA_OUTSIDE_ELEMENT);
    return VELA_NOWHERE;
  }
  return VELA_PLACE_OF(elements, engine, count, stride, index) + (offset >> 2);
}

/* Reads 1, 2 or 4 bytes. */
VELA_INLINE uint32_t vela_read(vela_context t, VELA_ELEMENTS_PARAMETERS,
                               uint32_t index, uint32_t offset,
                               uint32_t bytes) {
  vela_size at = vela_locate(t, VELA_ELEMENTS_ARGUMENTS, index, offset, bytes);
  if (at == VELA_NOWHERE) {
    return 0;
  }
  return vela_low_bytes(
      vela_memory_read32(elements + at, engine) >> (8 * (offset & 3)), bytes);
}

VELA_INLINE void vela_write(vela_context t, VELA_ELEMENTS_PARAMETERS,
                            uint32_t index, uint32_t offset, uint32_t bytes,
                            uint32_t value) {
  vela_size at = vela_locate(t, VELA_ELEMENTS_ARGUMENTS, index, offset, bytes);
  if (at == VELA_NOWHERE) {
    return;
  }
  /* The rest of a short element's word is padding. */
  if (bytes == 4 || bytes == size) {
    vela_memory_write32(elements + at, engine, value);
  } else {
    vela_memory_write_part(elements + at, engine, offset & 3, bytes, value);
  }
}

VELA_INLINE uint64_t vela_read64(vela_context t, VELA_ELEMENTS_PARAMETERS,
                                 uint32_t index, uint32_t offset) {
  vela_size at = vela_locate(t, VELA_ELEMENTS_ARGUMENTS, index, offset, 8);
  return at == VELA_NOWHERE ? 0 : vela_memory_read64(elements + at, engine);
}

VELA_INLINE void vela_write64(vela_context t, VELA_ELEMENTS_PARAMETERS,
                              uint32_t index, uint32_t offset, uint64_t value) {
  vela_size at = vela_locate(t, VELA_ELEMENTS_ARGUMENTS, index, offset, 8);
  if (at != VELA_NOWHERE) {
    vela_memory_write64(elements + at, engine, value);
  }
}

/* The updates are single hardware atomics. The compiler calls only those that
 * the device profile lists. One of fewer than 4 bytes is to a short element,
 * and carries into its padding. The first may take effect after the packet's
 * later accesses to other elements. */

#define VELA_PADDED_BYTES (bytes < 4 ? 4 : bytes)

VELA_INLINE void vela_update(vela_context t, VELA_ELEMENTS_PARAMETERS,
                             uint32_t index, uint32_t offset, uint32_t bytes,
                             uint32_t update, uint64_t operand) {
  vela_size at = vela_locate(t, VELA_ELEMENTS_ARGUMENTS, index, offset, bytes);
  if (at != VELA_NOWHERE) {
    vela_memory_update(elements + at, VELA_PADDED_BYTES, update, operand);
  }
}

VELA_INLINE void vela_confirmed_update(vela_context t, VELA_ELEMENTS_PARAMETERS,
                                       uint32_t index, uint32_t offset,
                                       uint32_t bytes, uint32_t update,
                                       uint64_t operand) {
  vela_size at = vela_locate(t, VELA_ELEMENTS_ARGUMENTS, index, offset, bytes);
  if (at != VELA_NOWHERE) {
    vela_memory_confirmed_update(elements + at, VELA_PADDED_BYTES, update,
                                 operand);
  }
}

VELA_INLINE uint64_t vela_fetch_update(vela_context t, VELA_ELEMENTS_PARAMETERS,
                                       uint32_t index, uint32_t offset,
                                       uint32_t bytes, uint32_t update,
                                       uint64_t operand) {
  vela_size at = vela_locate(t, VELA_ELEMENTS_ARGUMENTS, index, offset, bytes);
  return at == VELA_NOWHERE
             ? 0
             : vela_memory_fetch_update(elements + at, VELA_PADDED_BYTES,
                                        update, operand);
}

#if VELA_HAS_COMPARE_EXCHANGE
VELA_INLINE uint64_t vela_compare_exchange(vela_context t,
                                           VELA_ELEMENTS_PARAMETERS,
                                           uint32_t index, uint32_t offset,
                                           uint32_t bytes, uint64_t expected,
                                           uint64_t value) {
  vela_size at = vela_locate(t, VELA_ELEMENTS_ARGUMENTS, index, offset, bytes);
  return at == VELA_NOWHERE ? 0
                            : vela_memory_compare_exchange(elements + at, bytes,
                                                           expected, value);
}
#endif

/* Sets elements before the first packet. `contents` has `entries` runs of an
 * index, a number of words, and those words. */
VELA_INLINE void vela_load_elements(vela_context t, VELA_ELEMENTS_PARAMETERS,
                                    vela_contents contents, uint32_t entries) {
  for (; entries > 0; --entries) {
    uint32_t words = contents[1];
    vela_size at = vela_locate(t, VELA_ELEMENTS_ARGUMENTS, contents[0], 0, 1);
    for (contents += 2; words > 0; --words) {
      vela_memory_write32(elements + at++, engine, *contents++);
    }
  }
}

#endif
