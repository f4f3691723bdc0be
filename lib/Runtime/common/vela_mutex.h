/* The locks of atomic blocks.
 *
 * A plain lock is a word that is 0 or 1. With VELA_VERSIONS the word is a
 * version, which is odd while the lock is held and rises with each release.
 *
 * With VELA_SHARERS each lock also counts the packets that share it. A sharer
 * counts itself and then reads the version; a writer makes the version odd and
 * then reads the count. So one of the two always sees the other. */

#ifndef VELA_MUTEX_H
#define VELA_MUTEX_H

#include "vela_memory.h"

/* A mutex's lock words; `mask` is one less than their number. */
#define VELA_MUTEX_PARAMETERS                                                  \
  vela_memory locks, uint32_t mask, uint32_t mutex, uint32_t features
#define VELA_MUTEX_ARGUMENTS locks, mask, mutex, features
#define VELA_NO_MUTEX 0, 0U, VELA_NONE, 0U

#define VELA_SHARERS_OF(instance)                                              \
  (locks + VELA_LOCK_PART_WORDS(mask) + (instance))
#define VELA_STAMP_OF(instance)                                                \
  (locks + (vela_size)VELA_LOCK_PART_WORDS(mask) * 2 +                         \
   (vela_size)(instance) * 2)

#ifndef VELA_ON_LOCK
#define VELA_ON_LOCK(t, mutex, instance)
#endif

/* Gives the word as it was. */
VELA_INLINE uint32_t vela_set_low_bit(vela_memory word) {
  uint32_t old = (uint32_t)vela_memory_fetch_update(word, 4, VELA_OR, 1);
  if ((old & 1) == 0) {
    VELA_ON_TAKING();
  }
  return old;
}

VELA_INLINE void vela_clear_low_bit(vela_memory word) {
  vela_memory_update(word, 4, VELA_AND, ~1U);
}

/* Sets the lowest bit as soon as it is clear, and gives the word as it was. */
VELA_INLINE uint32_t vela_lock_low_bit(vela_memory word) {
  uint32_t old;
  while ((old = vela_set_low_bit(word)) & 1) {
    vela_memory_back_off();
  }
  return old;
}

VELA_INLINE void vela_await_sharers(vela_memory locks, uint32_t mask,
                                    uint32_t features, uint32_t instance) {
  while ((features & VELA_SHARERS) &&
         vela_memory_read32(VELA_SHARERS_OF(instance), VELA_ATOMIC) != 0) {
    vela_memory_back_off();
  }
}

VELA_INLINE void vela_release_word(vela_memory word, uint32_t features) {
  if (features & VELA_VERSIONS) {
    vela_memory_update(word, 4, VELA_ADD, 1);
  } else {
    vela_memory_release(word);
  }
}

/* Does nothing if the thread holds the lock already, or owns it. */
VELA_INLINE void vela_lock(vela_context t, VELA_MUTEX_PARAMETERS,
                           uint32_t key) {
  if (t->held[mutex] != 0 || ((features & VELA_OWNED) && t->is_owner)) {
    return;
  }
  t->held[mutex] = (key & mask) + 1;
  if (features & VELA_VERSIONS) {
    (void)vela_lock_low_bit(locks + (key & mask));
    vela_await_sharers(locks, mask, features, key & mask);
  } else {
    vela_memory_acquire(locks + (key & mask));
  }
  VELA_ON_LOCK(t, mutex, key & mask);
}

/* Does nothing if the thread took no lock. */
VELA_INLINE void vela_unlock(vela_context t, VELA_MUTEX_PARAMETERS) {
  if (t->held[mutex] != 0) {
    vela_release_word(locks + ((t->held[mutex] - 1) & mask), features);
    t->held[mutex] = 0;
  }
}

#endif
