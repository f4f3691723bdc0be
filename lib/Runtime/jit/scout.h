/* The scout: a copy of the handler that only prefetches.
 *
 * A search of a large table is a chain of cache misses, each waiting for the
 * last. So the scout is run on packets that are still some way off, once for
 * each step of the chain. In it, each `vela_x` is replaced by the `scout_x`
 * here; a call that has none is dropped and gives 0, and the optimiser removes
 * whatever no longer leads to a prefetch. It changes nothing, so it may guess
 * wrong. */

#ifndef VELA_SCOUT_H
#define VELA_SCOUT_H

#include "vela.h"

/* Storage up to this size is taken to stay in the cache. */
enum { SCOUT_CACHED_WORDS = 1 << 15 };

VELA_INLINE uint32_t scout_length(vela_context t) { return vela_length(t); }

VELA_INLINE uint32_t scout_load(vela_context t, uint32_t offset,
                                uint32_t bytes) {
  return vela_fits(offset, bytes, vela_length(t))
             ? vela_bytes_load(t, offset, bytes)
             : 0;
}

VELA_INLINE void scout_set_key(vela_context t, uint32_t word, uint32_t value) {
  vela_set_key(t, word, value);
}

VELA_INLINE uint32_t scout_read(vela_context t, VELA_ELEMENTS_PARAMETERS,
                                uint32_t index, uint32_t offset,
                                uint32_t bytes) {
  if ((uint64_t)count * stride <= SCOUT_CACHED_WORDS) {
    return vela_read(t, VELA_ELEMENTS_ARGUMENTS, index, offset, bytes);
  }
  if (t->device.step == 0 && index < count) {
    __builtin_prefetch(elements + (vela_size)index * stride + offset / 4);
  }
  return 0;
}

VELA_INLINE uint64_t scout_read64(vela_context t, VELA_ELEMENTS_PARAMETERS,
                                  uint32_t index, uint32_t offset) {
  return vela_join(scout_read(t, VELA_ELEMENTS_ARGUMENTS, index, offset + 4, 4),
                   scout_read(t, VELA_ELEMENTS_ARGUMENTS, index, offset, 4));
}

VELA_INLINE void scout_read_burst(vela_context t, VELA_ELEMENTS_PARAMETERS,
                                  uint32_t index, uint32_t offset,
                                  uint32_t words) {
  uint32_t word;
  for (word = 0; word < words; ++word) {
    t->value[word] =
        scout_read(t, VELA_ELEMENTS_ARGUMENTS, index, offset + 4 * word, 4);
  }
}

VELA_INLINE uint32_t scout_get_value(vela_context t, uint32_t word) {
  return vela_get_value(t, word);
}

VELA_INLINE uint64_t scout_fetch_update(vela_context t,
                                        VELA_ELEMENTS_PARAMETERS,
                                        uint32_t index, uint32_t offset,
                                        uint32_t bytes, uint32_t update,
                                        uint64_t operand) {
  (void)bytes, (void)update, (void)operand;
  return scout_read(t, VELA_ELEMENTS_ARGUMENTS, index, offset, 1);
}

VELA_INLINE void scout_update(vela_context t, VELA_ELEMENTS_PARAMETERS,
                              uint32_t index, uint32_t offset, uint32_t bytes,
                              uint32_t update, uint64_t operand) {
  scout_fetch_update(t, VELA_ELEMENTS_ARGUMENTS, index, offset, bytes, update,
                     operand);
}

/* Step 0 fetches the bucket, and each further step one more node of its
 * chain. */
VELA_INLINE uint32_t scout_lookup(vela_context t, VELA_KEYS_PARAMETERS,
                                  VELA_ELEMENTS_PARAMETERS) {
  const uint32_t *link;
  uint32_t step;
  (void)engine, (void)size, (void)note;
  if ((uint64_t)count * (stride + node_stride) <= SCOUT_CACHED_WORDS) {
    /* As a table that does not evict, so that no node is marked. */
    return vela_search(t, keys, key_engine, key_words, bucket_mask,
                       bucket_stride, node_stride, VELA_NO_NOTE);
  }
  link = keys + VELA_BUCKET_AT(vela_hash_key(t, key_words) & bucket_mask);
  for (step = 1; step <= t->device.step; ++step) {
    /* The end of a chain leads to node 0, which saves a branch. */
    uint32_t index = *link - (*link != 0);
    link = keys + VELA_NODE_AT(index);
    if (step == t->device.step) {
      __builtin_prefetch(elements + (vela_size)index * stride);
    }
  }
  __builtin_prefetch(link);
  return VELA_NONE;
}

VELA_INLINE uint32_t scout_insert(vela_context t, VELA_KEYS_PARAMETERS,
                                  VELA_ELEMENTS_PARAMETERS,
                                  VELA_HEADER_PARAMETERS, uint32_t mode) {
  VELA_TAKES_HEADER();
  (void)mode;
  return scout_lookup(t, VELA_KEYS_ARGUMENTS, VELA_ELEMENTS_ARGUMENTS);
}

#endif
