/* Types and qualifiers for the runtime as bitcode, which the JIT links into the
 * handler. */

#ifndef VELA_TARGET_H
#define VELA_TARGET_H

#include "vela_flat_types.h"

#define VELA_INLINE __attribute__((always_inline))
#define VELA_OUTLINE __attribute__((noinline))

#define VELA_INVALIDATE_WINDOW()
#define VELA_WRITE_BACK_WINDOW()
#define VELA_WHILE_SPINNING()

#define VELA_ON_FAULT(t) ((t)->device.fault_site = (t)->device.site)

struct vela_device {
  uint8_t *buffer;
  uint64_t time_ns;
  /* The op being run, and the first that faulted. */
  uint32_t site;
  uint32_t fault_site;
  uint32_t iterations;
  /* For the scout. */
  uint32_t step;
};

#endif
