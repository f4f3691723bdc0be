/* The frame as the handler sees it. */

#ifndef VELA_FRAME_H
#define VELA_FRAME_H

#include "vela_bytes.h"

VELA_INLINE uint32_t vela_length(vela_context t) { return t->end - t->start; }

VELA_INLINE uint32_t vela_ingress_port(vela_context t) {
  return t->ingress_port;
}

VELA_INLINE void vela_set_egress_port(vela_context t, uint32_t port) {
  t->egress_port = port;
}

/* As wide as an address. A sum that could wrap would hide from the C compiler
 * that neighbouring fields are neighbours. */
VELA_INLINE vela_size vela_position(vela_context t, uint32_t offset) {
  return (vela_size)t->start + offset;
}

/* Loads 1, 2 or 4 bytes; the first is the least significant. */
VELA_INLINE uint32_t vela_load(vela_context t, uint32_t offset,
                               uint32_t bytes) {
  if (!vela_fits(offset, bytes, vela_length(t))) {
    vela_fault(t, VELA_OUTSIDE_FRAME);
    return 0;
  }
  return vela_bytes_load(t, vela_position(t, offset), bytes);
}

VELA_INLINE void vela_store(vela_context t, uint32_t offset, uint32_t bytes,
                            uint32_t value) {
  if (!vela_fits(offset, bytes, vela_length(t))) {
    vela_fault(t, VELA_OUTSIDE_FRAME);
    return;
  }
  vela_bytes_store(t, vela_position(t, offset), bytes, value);
}

VELA_OUTLINE void vela_clear_bytes(vela_context t, uint32_t from, uint32_t to) {
  for (; from + 4 <= to; from += 4) {
    vela_bytes_store(t, from, 4, 0);
  }
  for (; from < to; ++from) {
    vela_bytes_store(t, from, 1, 0);
  }
}

/* In these two, a negative `delta` that is too large wraps around to a position
 * far past the end. */

VELA_INLINE uint32_t vela_adjust_head(vela_context t, uint32_t delta) {
  uint32_t start = t->start + delta;
  if (start < VELA_ORIGIN - VELA_HEADROOM || start > t->end) {
    return 0;
  }
  if (start < t->lowest) {
    vela_bytes_reserve(t, start);
    vela_clear_bytes(t, start, t->lowest);
    t->lowest = start;
  }
  t->start = start;
  return 1;
}

VELA_INLINE uint32_t vela_adjust_tail(vela_context t, uint32_t delta) {
  uint32_t end = t->end + delta;
  if (end < t->start ||
      (end > t->end && end > VELA_ORIGIN + VELA_GROWTH_LIMIT)) {
    return 0;
  }
  vela_clear_bytes(t, t->end, end);
  t->end = end;
  return 1;
}

#endif
