/* Types and qualifiers for a BlueField-3 DPA, at the FlexIO 24.10 API level. */

#ifndef VELA_TARGET_H
#define VELA_TARGET_H

#if __has_include(<libflexio-dev/flexio_dev_ver.h>)
#include <libflexio-dev/flexio_dev_ver.h>
#define FLEXIO_DEV_VER_USED FLEXIO_DEV_VER(24, 10, 0)
#endif
#include <libflexio-dev/flexio_dev.h>

#include "vela_flat_types.h"
#include <dpaintrin.h>

#define VELA_INLINE static inline __attribute__((always_inline, unused))
#define VELA_OUTLINE static __attribute__((noinline, unused))

/* The DPA has RISC-V's AMO instructions, but neither LR nor SC. */
#define VELA_HAS_COMPARE_EXCHANGE 0
#define VELA_FENCE() __dpa_thread_fence(__DPA_MEMORY, __DPA_RW, __DPA_RW)
#define VELA_INVALIDATE_WINDOW() __dpa_thread_window_read_inv()
#define VELA_WRITE_BACK_WINDOW() __dpa_thread_window_writeback()
/* Each thread has an execution unit to itself, so there is none to yield to. */
#ifndef VELA_WHILE_SPINNING
#define VELA_WHILE_SPINNING()
#endif

/* A test harness may supply the time. */
#ifndef VELA_CLOCK_NS
#define VELA_CLOCK_NS() (__dpa_thread_time() * 1000)
#endif

/* The compiler lays these out, in nf.c. */
struct vela_heap;
struct vela_window;

struct vela_device {
  uint8_t *buffer;
  struct vela_heap *heap;
  struct vela_window *window;
#if VELA_HARDWARE_KEY_WORDS > 0
  /* See vela_tags.h. */
  uint32_t tag;
  uint32_t tagged_key[VELA_HARDWARE_KEY_WORDS];
#endif
};

VELA_INLINE uint64_t vela_read_clock(struct vela_device *device) {
  (void)device;
  return VELA_CLOCK_NS();
}

#endif
