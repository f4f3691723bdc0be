/* Types and qualifiers for an ordinary little-endian processor, with GCC or
 * Clang. */

#ifndef VELA_TARGET_H
#define VELA_TARGET_H

#include "vela_flat_types.h"

#define VELA_INLINE static inline __attribute__((always_inline, unused))
#define VELA_OUTLINE static __attribute__((noinline, unused))

#define VELA_HAS_COMPARE_EXCHANGE 1
#define VELA_FENCE() __atomic_thread_fence(__ATOMIC_SEQ_CST)
#define VELA_INVALIDATE_WINDOW()
#define VELA_WRITE_BACK_WINDOW()
/* For threads that share their cores. */
#ifdef VELA_YIELDS
#include <sched.h>
#define VELA_WHILE_SPINNING() sched_yield()
#endif
#ifndef VELA_WHILE_SPINNING
#define VELA_WHILE_SPINNING()
#endif

/* The compiler lays this out, in nf.c. */
struct vela_state;

struct vela_device {
  uint8_t *buffer;
  /* The packet's timestamp, and the latest that any thread has read. */
  uint64_t time_ns;
  uint64_t *latest_ns;
  struct vela_state *state;
};

/* Threads overtake one another, so a packet's own timestamp may be stale. */
VELA_INLINE uint64_t vela_read_clock(struct vela_device *device) {
  uint64_t latest = __atomic_load_n(device->latest_ns, __ATOMIC_RELAXED);
  while (latest < device->time_ns &&
         !__atomic_compare_exchange_n(device->latest_ns, &latest,
                                      device->time_ns, 1, __ATOMIC_RELAXED,
                                      __ATOMIC_RELAXED)) {
  }
  return latest < device->time_ns ? device->time_ns : latest;
}

#endif
