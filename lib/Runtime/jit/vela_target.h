/* Types and qualifiers for the runtime as bitcode, which the JIT links into the
 * handler. */

#ifndef VELA_TARGET_H
#define VELA_TARGET_H

#include "vela_flat_types.h"

#define VELA_INLINE __attribute__((always_inline))
#define VELA_OUTLINE __attribute__((noinline))

#define VELA_SINGLE_THREADED 1
#define VELA_INVALIDATE_WINDOW()
#define VELA_WRITE_BACK_WINDOW()
#define VELA_WHILE_SPINNING()
#define VELA_HAS_COMPARE_EXCHANGE 1
#define VELA_FENCE()

#define VELA_ON_FAULT(t) ((t)->device.fault_site = (t)->device.site)

/* A huge array is touched here and there, which would cost a page each time. So
 * a packed one is a count, a directory with one more than each element's place,
 * and the elements in the order of their first use. */
static inline __attribute__((always_inline)) vela_size vela_find_packed(
    uint32_t *words, uint32_t count, uint32_t stride, uint32_t index) {
  uint32_t *place = &words[1 + index];
  if (*place == 0) {
    *place = ++words[0];
  }
  return (((vela_size)count + 2) & ~(vela_size)1) +
         (vela_size)(*place - 1) * stride;
}

#define VELA_PLACE_OF(elements, engine, count, stride, index)                  \
  ((engine) == VELA_PACKED ? vela_find_packed(elements, count, stride, index)  \
                           : (vela_size)(index) * (stride))

struct vela_device {
  uint8_t *buffer;
  /* The packet's timestamp, and the latest that any packet has read. */
  uint64_t time_ns;
  uint64_t latest_ns;
  /* The op being run, and the first that faulted. */
  uint32_t site;
  uint32_t fault_site;
  uint32_t iterations;
  /* For the scout. */
  uint32_t step;
};

VELA_INLINE uint64_t vela_read_clock(struct vela_device *device) {
  if (device->time_ns > device->latest_ns) {
    device->latest_ns = device->time_ns;
  }
  return device->latest_ns;
}

#endif
