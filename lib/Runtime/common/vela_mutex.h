/* The locks of atomic blocks. */

#ifndef VELA_MUTEX_H
#define VELA_MUTEX_H

#include "vela_memory.h"

/* A mutex's lock words; `mask` is one less than their number. */
#define VELA_MUTEX_PARAMETERS vela_memory locks, uint32_t mask, uint32_t mutex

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

#endif
