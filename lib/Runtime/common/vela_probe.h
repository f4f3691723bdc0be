/* For microbenchmarks: accesses as wide as those that tables make, which no op
 * of the IR can ask for. They go through the thread's scratch. */

#ifndef VELA_PROBE_H
#define VELA_PROBE_H

#include "vela_table.h"

VELA_INLINE uint32_t vela_read_whole(vela_context t, VELA_ELEMENTS_PARAMETERS,
                                     uint32_t index, uint32_t offset,
                                     uint32_t bytes) {
  vela_size at = vela_locate(t, count, stride, size, index, offset, bytes);
  if (at != VELA_NOWHERE) {
    vela_read_words(t->scratch, elements + at, engine, size / 4);
  }
  return t->scratch[0];
}

VELA_INLINE void vela_write_whole(vela_context t, VELA_ELEMENTS_PARAMETERS,
                                  uint32_t index, uint32_t offset,
                                  uint32_t bytes, uint32_t value) {
  vela_size at = vela_locate(t, count, stride, size, index, offset, bytes);
  (void)value;
  if (at != VELA_NOWHERE) {
    vela_write_words(elements + at, engine, t->scratch, size / 4);
  }
}

#endif
