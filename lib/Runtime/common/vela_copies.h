/* Counters that no packet reads, in a copy for each thread. A thread adds to
 * its own copy with a plain read and write. A counter's value is that in the
 * object's element plus those in all the copies, which the control plane adds
 * up.
 *
 * A copy is laid out as the elements are. Threads beyond those that the code
 * was generated for share one more copy, whose lock follows it. */

#ifndef VELA_COPIES_H
#define VELA_COPIES_H

#include "vela_arithmetic.h"
#include "vela_elements.h"

/* `copy_words` is the distance between copies. A counter has `counter_bytes`,
 * unless `wide_counters` has the bit for its 8 bytes of the element. */
#define VELA_COPIES_PARAMETERS                                                 \
  vela_memory copies, uint32_t copy_engine, uint32_t copy_count,               \
      uint32_t copy_words, uint32_t counter_bytes, uint32_t wide_counters
#define VELA_COPIES_ARGUMENTS                                                  \
  copies, copy_engine, copy_count, copy_words, counter_bytes, wide_counters
#define VELA_NO_COPIES 0, VELA_BULK, 0U, 0U, 0U, 0U

#define VELA_COPY(number) (copies + (vela_size)(number) * copy_words)

/* Adds the lanes of `bytes` bytes in two words, with no carry between them. */
VELA_INLINE uint32_t vela_add_lanes(uint32_t left, uint32_t right,
                                    uint32_t bytes) {
  uint32_t tops = bytes == 1 ? 0x80808080U : 0x80008000U;
  return bytes >= 4
             ? left + right
             : ((left & ~tops) + (right & ~tops)) ^ ((left ^ right) & tops);
}

VELA_INLINE void vela_add_to_copy(vela_context t, VELA_ELEMENTS_PARAMETERS,
                                  uint32_t index, uint32_t offset,
                                  uint32_t bytes, VELA_COPIES_PARAMETERS,
                                  uint64_t amount) {
  vela_size at = vela_locate(t, VELA_ELEMENTS_ARGUMENTS, index, offset, bytes);
  int is_extra = t->number >= copy_count - 1;
  vela_memory word;
  (void)counter_bytes, (void)wide_counters;
  if (at == VELA_NOWHERE) {
    return;
  }
  word = VELA_COPY(is_extra ? copy_count - 1 : t->number) + at;
  if (is_extra) {
    vela_memory_acquire(VELA_COPY(copy_count));
  }
  if (bytes == 8) {
    vela_memory_write64(word, copy_engine,
                        vela_memory_read64(word, copy_engine) + amount);
  } else {
    vela_memory_write32(word, copy_engine,
                        vela_add_lanes(vela_memory_read32(word, copy_engine),
                                       (uint32_t)amount << (8 * (offset & 3)),
                                       bytes));
  }
  if (is_extra) {
    vela_memory_release(VELA_COPY(copy_count));
  }
}

/* Adds all copies of the words from `first` to `end` of the element at `at` to
 * `value`, or subtracts them. Flipping the bits on both sides subtracts. */
VELA_INLINE void vela_merge_copies(VELA_COPIES_PARAMETERS, vela_size at,
                                   uint32_t first, uint32_t end,
                                   vela_memory value, int subtracts) {
  uint32_t flip = subtracts ? VELA_NONE : 0;
  uint32_t word = first;
  while (copy_count > 0 && word < end) {
    vela_memory own = value + (word - first);
    uint32_t low = vela_memory_read32(own, VELA_ATOMIC) ^ flip;
    uint32_t copy;
    if (word % 2 == 0 && word + 1 < end &&
        (counter_bytes == 8 ||
         (word < 64 && (wide_counters >> word / 2) & 1))) {
      uint64_t sum =
          vela_join(vela_memory_read32(own + 1, VELA_ATOMIC) ^ flip, low);
      for (copy = 0; copy < copy_count; ++copy) {
        sum += vela_memory_read64(VELA_COPY(copy) + at + word, copy_engine);
      }
      vela_memory_write32(own + 1, VELA_ATOMIC, (uint32_t)(sum >> 32) ^ flip);
      low = (uint32_t)sum;
      word += 2;
    } else {
      for (copy = 0; copy < copy_count; ++copy) {
        low = vela_add_lanes(
            low, vela_memory_read32(VELA_COPY(copy) + at + word, copy_engine),
            counter_bytes);
      }
      ++word;
    }
    vela_memory_write32(own, VELA_ATOMIC, low ^ flip);
  }
}

/* No packet may be using the element. */
VELA_INLINE void vela_clear_copies(VELA_COPIES_PARAMETERS, vela_size at,
                                   uint32_t words) {
  uint32_t copy;
  uint32_t word;
  (void)counter_bytes, (void)wide_counters;
  for (copy = 0; copy < copy_count; ++copy) {
    for (word = 0; word < words; ++word) {
      vela_memory_write32(VELA_COPY(copy) + at + word, copy_engine, 0);
    }
  }
}

#endif
