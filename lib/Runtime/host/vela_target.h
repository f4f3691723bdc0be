/* Types and qualifiers for an ordinary little-endian processor, with GCC or
 * Clang. */

#ifndef VELA_TARGET_H
#define VELA_TARGET_H

#include "vela_flat_types.h"

#define VELA_INLINE static inline __attribute__((always_inline, unused))
#define VELA_OUTLINE static __attribute__((noinline, unused))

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
  uint64_t time_ns;
  struct vela_state *state;
};

#endif
