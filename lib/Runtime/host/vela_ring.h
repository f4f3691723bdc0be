/* A bounded queue of frames, for one writer and one reader. It has no lock, so
 * either may be in a process that dies. It starts as zeros. */

#ifndef VELA_RING_H
#define VELA_RING_H

#include "vela_constants.h"

#include <stdatomic.h>
#include <stdint.h>
#include <string.h>

enum { VELA_RING_DEPTH = 1024 };

struct vela_ring_frame {
  uint32_t length;
  uint32_t port;
  uint8_t bytes[VELA_CARD_BUFFER_BYTES];
};

struct vela_ring {
  _Alignas(64) _Atomic uint32_t pushed;
  _Alignas(64) _Atomic uint32_t popped;
  _Alignas(64) struct vela_ring_frame frames[VELA_RING_DEPTH];
};

/* The wrapped frames between the software NIC and the fallback, in a file. */
struct vela_link {
  uint32_t threads;
  /* Those whose shard had gone home before their turn came. */
  struct vela_ring returned;
  /* From each of the NIC's threads. */
  struct vela_ring redirected[];
};

static inline uint32_t vela_ring_count(struct vela_ring *ring) {
  uint32_t popped = ring->popped;
  return ring->pushed - popped;
}

/* Gives 0 if it is full. */
static inline int vela_ring_push(struct vela_ring *ring, const uint8_t *bytes,
                                 uint32_t length, uint32_t port) {
  if (vela_ring_count(ring) == VELA_RING_DEPTH) {
    return 0;
  }
  struct vela_ring_frame *frame = &ring->frames[ring->pushed % VELA_RING_DEPTH];
  frame->length = length;
  frame->port = port;
  memcpy(frame->bytes, bytes, length);
  ++ring->pushed;
  return 1;
}

/* Null if it is empty. */
static inline const struct vela_ring_frame *
vela_ring_peek(struct vela_ring *ring) {
  return vela_ring_count(ring) > 0
             ? &ring->frames[ring->popped % VELA_RING_DEPTH]
             : NULL;
}

static inline void vela_ring_pop(struct vela_ring *ring) { ++ring->popped; }

#endif
