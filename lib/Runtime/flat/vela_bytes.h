/* The frame as plain memory. `device.buffer` is position 0, and has room for
 * all that the frame may grow. */

#ifndef VELA_BYTES_H
#define VELA_BYTES_H

#include "vela_thread.h"

/* Header fields are rarely aligned, hence the copies. */

VELA_INLINE uint32_t vela_bytes_load(vela_context t, vela_size position,
                                     uint32_t bytes) {
  uint32_t value = 0;
  __builtin_memcpy(&value, t->device.buffer + position, bytes);
  return value;
}

VELA_INLINE void vela_bytes_store(vela_context t, vela_size position,
                                  uint32_t bytes, uint32_t value) {
  __builtin_memcpy(t->device.buffer + position, &value, bytes);
}

VELA_INLINE void vela_bytes_reserve(vela_context t, uint32_t position) {
  (void)t;
  (void)position;
}

#endif
