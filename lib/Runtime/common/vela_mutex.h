/* The locks of atomic blocks. */

#ifndef VELA_MUTEX_H
#define VELA_MUTEX_H

#include "vela_memory.h"

/* A mutex's lock words; `mask` is one less than their number. */
#define VELA_MUTEX_PARAMETERS vela_memory locks, uint32_t mask, uint32_t mutex
#define VELA_NO_MUTEX 0, 0U, VELA_NONE

#ifndef VELA_ON_LOCK
#define VELA_ON_LOCK(t, mutex, instance)
#endif

/* Does nothing if the thread holds the lock already. */
VELA_INLINE void vela_lock(vela_context t, VELA_MUTEX_PARAMETERS,
                           uint32_t key) {
  if (t->held[mutex] == 0) {
    t->held[mutex] = (key & mask) + 1;
    vela_memory_acquire(locks + (key & mask));
    VELA_ON_LOCK(t, mutex, key & mask);
  }
}

/* Does nothing if the thread took no lock. */
VELA_INLINE void vela_unlock(vela_context t, VELA_MUTEX_PARAMETERS) {
  if (t->held[mutex] != 0) {
    vela_memory_release(locks + ((t->held[mutex] - 1) & mask));
    t->held[mutex] = 0;
  }
}

/* The lock on the capacity of a block's tables follows its other locks, and is
 * taken after one of those. These two do nothing if the mutex is VELA_NONE. */

VELA_INLINE void vela_lock_capacity(vela_context t, VELA_MUTEX_PARAMETERS) {
  if (mutex != VELA_NONE && !t->holds_capacity[mutex]) {
    t->holds_capacity[mutex] = 1;
    vela_memory_acquire(locks + mask + 1);
  }
}

VELA_INLINE void vela_unlock_capacity(vela_context t, VELA_MUTEX_PARAMETERS) {
  if (mutex != VELA_NONE && t->holds_capacity[mutex]) {
    vela_memory_release(locks + mask + 1);
    t->holds_capacity[mutex] = 0;
  }
}

#endif
