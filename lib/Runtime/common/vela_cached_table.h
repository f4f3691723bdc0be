/* A table behind a software cache. A slot also holds its element's key, and
 * lies in the set that the key's hash chooses, so a hit needs nothing from the
 * store. */

#ifndef VELA_CACHED_TABLE_H
#define VELA_CACHED_TABLE_H

#include "vela_cache.h"
#include "vela_table.h"

/* The index of the thread's key if it is in `slot`, or VELA_NONE. */
VELA_INLINE uint32_t vela_try_slot(vela_context t, VELA_CACHE_PARAMETERS,
                                   uint32_t slot) {
  uint64_t header = vela_memory_read64(VELA_SLOT_HEADER(slot), VELA_ATOMIC);
  vela_cache_view view = &t->caches[number];
  uint32_t difference = 0;
  uint32_t word;
  vela_read_words(t->node, VELA_SLOT_KEY(slot), VELA_SHARED, slot_key_words);
  for (word = 0; word < slot_key_words; ++word) {
    difference |= t->node[word] ^ t->key[word];
  }
  if (difference != 0 || ((uint32_t)header & ~1U) == 0) {
    return VELA_NONE;
  }
  view->element = (uint32_t)(header >> 32);
  view->ticket = (uint32_t)header & ~1U;
  if (mutex == VELA_NONE) {
    (void)vela_cache_check(t, VELA_CACHE_ARGUMENTS);
  }
  return view->element;
}

VELA_INLINE uint32_t vela_cached_lookup(vela_context t, VELA_KEYS_PARAMETERS,
                                        VELA_CACHE_PARAMETERS) {
  VELA_LOCAL uint32_t hashes[VELA_CACHE_WAYS];
  uint32_t hash = vela_hash_key(t, key_words) | 0x80000000U;
  uint32_t first = vela_choose_set(hash * 0x9e3779b1U, slot_count);
  uint32_t index;
  uint32_t way;
  vela_memory_read_burst(hashes, VELA_SLOT_HASH(first), VELA_SHARED,
                         VELA_WAYS(slot_count));
  for (way = 0; way < VELA_WAYS(slot_count); ++way) {
    index = hashes[way] == hash
                ? vela_try_slot(t, VELA_CACHE_ARGUMENTS, first + way)
                : VELA_NONE;
    if (index != VELA_NONE) {
      VELA_ON_CACHE_VISIT(number, 1);
      vela_note_hit(&t->caches[number], VELA_SLOT_USES(first + way));
      /* The table's own choice of victims must not depend on the cache. */
      if (note == VELA_MARK) {
        vela_memory_write32(keys + VELA_NODE_AT(index) + 1 + key_words,
                            VELA_AS_ADVICE(key_engine), 1);
      }
      return index;
    }
  }
  index = vela_search(t, VELA_KEYS_ARGUMENTS);
  if (index != VELA_NONE) {
    VELA_ON_CACHE_VISIT(number, 0);
    if (vela_note_miss(&t->caches[number], VELA_SKETCH, slot_count, index)) {
      vela_promote(t, VELA_CACHE_ARGUMENTS, index, hash, first);
    }
  }
  return index;
}

/* Only a table whose block has a lock loses elements. */
VELA_INLINE void vela_uncache_retired(vela_context t, VELA_CACHE_PARAMETERS) {
  if (mutex != VELA_NONE && t->removed != VELA_NONE) {
    vela_uncache(t, VELA_CACHE_ARGUMENTS, t->removed);
  }
}

VELA_INLINE uint32_t vela_cached_insert(vela_context t, VELA_KEYS_PARAMETERS,
                                        VELA_CACHE_PARAMETERS,
                                        VELA_HEADER_PARAMETERS, uint32_t mode) {
  uint32_t index =
      mode == VELA_IF_ABSENT
          ? vela_cached_lookup(t, VELA_KEYS_ARGUMENTS, VELA_CACHE_ARGUMENTS)
          : vela_search(t, VELA_KEYS_ARGUMENTS);
  index = vela_finish_insert(t, VELA_KEYS_ARGUMENTS, VELA_ELEMENTS_ARGUMENTS,
                             VELA_HEADER_ARGUMENTS, mode, index);
  vela_uncache_retired(t, VELA_CACHE_ARGUMENTS);
  return index;
}

VELA_INLINE uint32_t vela_cached_erase(vela_context t, VELA_KEYS_PARAMETERS,
                                       VELA_CACHE_PARAMETERS,
                                       VELA_HEADER_PARAMETERS) {
  uint32_t index = vela_erase(t, VELA_KEYS_ARGUMENTS, VELA_HEADER_ARGUMENTS);
  vela_uncache_retired(t, VELA_CACHE_ARGUMENTS);
  return index;
}

#endif
