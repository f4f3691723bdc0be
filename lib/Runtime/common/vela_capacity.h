/* The lock on the capacity of a block's tables. It follows the block's other
 * locks in memory, and is taken after those.
 *
 * No insert is refused while the tables are far from full, so the order of
 * inserts and erases cannot matter then. With VELA_SHARED_CAPACITY, packets
 * share the lock until an insert marks its table as crowded. The compiler
 * leaves a margin for the inserts that are under way by that time.
 *
 * The word's lowest bit is the lock, the next are the tables' marks, and the
 * rest count the sharers. */

#ifndef VELA_CAPACITY_H
#define VELA_CAPACITY_H

#include "vela_mutex.h"

enum { VELA_CAPACITY_SHARER = 2 << VELA_CROWDED_BITS };
enum vela_capacity_hold { VELA_NOT_HELD, VELA_HELD_ALONE, VELA_HELD_JOINTLY };

VELA_OUTLINE uint32_t vela_share_capacity(vela_memory word) {
  for (;;) {
    uint32_t bits = (uint32_t)vela_memory_fetch_update(word, 4, VELA_ADD,
                                                       VELA_CAPACITY_SHARER) &
                    (VELA_CAPACITY_SHARER - 1);
    if (bits == 0) {
      return VELA_HELD_JOINTLY;
    }
    vela_memory_update(word, 4, VELA_ADD, 0U - VELA_CAPACITY_SHARER);
    if (bits != 1) {
      break;
    }
    while (vela_memory_read32(word, VELA_ATOMIC) & 1) {
      vela_memory_back_off();
    }
  }
  (void)vela_lock_low_bit(word);
  while (vela_memory_read32(word, VELA_ATOMIC) >= VELA_CAPACITY_SHARER) {
    vela_memory_back_off();
  }
  return VELA_HELD_ALONE;
}

/* These two do nothing if the mutex is VELA_NONE. */

VELA_INLINE void vela_lock_capacity(vela_context t, VELA_MUTEX_PARAMETERS) {
  if (mutex == VELA_NONE || t->holds_capacity[mutex] != VELA_NOT_HELD) {
    return;
  }
  if (features & VELA_SHARED_CAPACITY) {
    t->holds_capacity[mutex] = vela_share_capacity(locks + mask + 1);
  } else {
    t->holds_capacity[mutex] = VELA_HELD_ALONE;
    vela_memory_acquire(locks + mask + 1);
  }
}

VELA_INLINE void vela_unlock_capacity(vela_context t, VELA_MUTEX_PARAMETERS) {
  if (mutex == VELA_NONE || t->holds_capacity[mutex] == VELA_NOT_HELD) {
    return;
  }
  if (features & VELA_SHARED_CAPACITY) {
    vela_memory_update(locks + mask + 1, 4, VELA_ADD,
                       t->holds_capacity[mutex] == VELA_HELD_ALONE
                           ? VELA_NONE
                           : 0U - VELA_CAPACITY_SHARER);
  } else {
    vela_memory_release(locks + mask + 1);
  }
  t->holds_capacity[mutex] = VELA_NOT_HELD;
}

/* Sets or clears a table's mark before an insert, with the lock held. `count`
 * is the table's number of entries. */
VELA_INLINE void vela_note_crowding(vela_context t, VELA_MUTEX_PARAMETERS,
                                    vela_memory count, uint32_t crowded_from,
                                    uint32_t crowded_bit) {
  if ((features & VELA_SHARED_CAPACITY) == 0) {
    return;
  }
  if (vela_memory_read32(count, VELA_ATOMIC) >= crowded_from) {
    vela_memory_confirmed_update(locks + mask + 1, 4, VELA_OR, crowded_bit);
  } else if (t->holds_capacity[mutex] == VELA_HELD_ALONE) {
    vela_memory_update(locks + mask + 1, 4, VELA_AND, ~crowded_bit);
  }
}

#endif
