/* What each thread has been doing, for the host and for the control plane. */

#ifndef VELA_ACTIVITY_H
#define VELA_ACTIVITY_H

#include "vela_memory.h"

/* `activity` has VELA_ACTIVITY_WORDS for each thread; `now` is in the target's
 * ticks. */
VELA_INLINE void vela_begin_packet(vela_context t, vela_memory activity,
                                   uint64_t now) {
  vela_memory own = activity + (vela_size)t->number * VELA_ACTIVITY_WORDS;
  vela_memory_confirmed_update(own + VELA_PHASE, 4, VELA_ADD, 1);
  t->idle_ticks += now - t->idle_since;
  vela_memory_write64(own + VELA_IDLE_TICKS, VELA_ATOMIC, t->idle_ticks);
}

VELA_INLINE void vela_end_packet(vela_context t, vela_memory activity,
                                 uint64_t now) {
  vela_memory_update(activity + (vela_size)t->number * VELA_ACTIVITY_WORDS +
                         VELA_PHASE,
                     4, VELA_ADD, 1);
  t->idle_since = now;
}

/* Returns once every packet that was being handled is done, so that none holds
 * an entry that was removed before. Adding 0 orders the read after that
 * removal. */
VELA_OUTLINE void vela_await_packets(vela_memory activity) {
  uint32_t thread;
  for (thread = 0; thread < VELA_THREADS; ++thread) {
    vela_memory phase =
        activity + (vela_size)thread * VELA_ACTIVITY_WORDS + VELA_PHASE;
    uint32_t first = (uint32_t)vela_memory_fetch_update(phase, 4, VELA_ADD, 0);
    while ((first & 1) && vela_memory_read32(phase, VELA_ATOMIC) == first) {
      vela_memory_back_off();
    }
  }
}

/* Lets a packet that was steered to this thread leave out the locks that the
 * thread owns. It must be called after vela_begin_packet. */
VELA_INLINE void vela_claim_ownership(vela_context t, vela_memory activity) {
  t->is_owner =
      VELA_HAS_OWNERS &&
      vela_memory_read32(activity + VELA_OWNERSHIP_SUSPENDED, VELA_ATOMIC) == 0;
}

/* From here until vela_resume_ownership, all packets take their locks, and so
 * the control plane can keep them out. */
VELA_INLINE void vela_suspend_ownership(vela_memory activity) {
  if (VELA_HAS_OWNERS) {
    vela_memory_confirmed_update(activity + VELA_OWNERSHIP_SUSPENDED, 4,
                                 VELA_OR, 1);
    vela_await_packets(activity);
  }
}

VELA_INLINE void vela_resume_ownership(vela_memory activity) {
  if (VELA_HAS_OWNERS) {
    vela_memory_confirmed_update(activity + VELA_OWNERSHIP_SUSPENDED, 4,
                                 VELA_AND, 0);
  }
}

#endif
