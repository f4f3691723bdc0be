/* Sends the packets of the shards that the card does not own to the host. */

#ifndef VELA_REDIRECT_H
#define VELA_REDIRECT_H

#include "vela.h"
#include "vela_sharding.h"

/* The compiler writes this if the program has shards. It gives VELA_NONE for a
 * packet that changes no state. */
uint32_t vela_find_shard(vela_context t);

/* A fault is ignored: the handler would carry on with the same zeros. */
VELA_INLINE uint32_t vela_shard_of_frame(vela_context t, uint32_t length,
                                         uint32_t port) {
  vela_take_frame(t, length, port);
#if VELA_SHARDS > 0
  return vela_find_shard(t);
#else
  return VELA_NONE;
#endif
}

/* Whether the frame is the host's, and has been wrapped for it. It must be
 * called after vela_begin_packet. */
VELA_INLINE int vela_redirects(vela_context t, vela_memory activity,
                               uint32_t length, uint32_t port) {
  uint32_t shard = vela_shard_of_frame(t, length, port);
  uint32_t at;
  if (shard == VELA_NONE) {
    return 0;
  }
  vela_memory_update(activity + (VELA_LOADS_AT + shard), 4, VELA_ADD, 1);
  if (vela_memory_read32(activity + (VELA_OWNERS_AT + shard), VELA_ATOMIC) ==
      VELA_HERE) {
    return 0;
  }
  (void)vela_adjust_head(t, 0U - VELA_WRAPPER_BYTES);
  for (at = 0; at < VELA_WRAPPER_TYPE_AT; at += 4) {
    vela_store(t, at, 4, 0);
  }
  vela_store(t, VELA_WRAPPER_TYPE_AT, 1, VELA_WRAPPER_TYPE >> 8);
  vela_store(t, VELA_WRAPPER_TYPE_AT + 1, 1, VELA_WRAPPER_TYPE & 255);
  vela_store(t, VELA_WRAPPER_PORT_AT, 1, port);
  vela_store(t, VELA_WRAPPER_SHARD_AT, 1, shard);
  VELA_ON_VERDICT(t, VELA_PASS);
  return 1;
}

/* The verdict on a frame that a card has just received. */
VELA_INLINE uint32_t vela_process_own(vela_context t, vela_memory activity,
                                      uint32_t length, uint32_t port) {
  return vela_redirects(t, activity, length, port)
             ? VELA_PASS
             : vela_process(t, length, port, 0);
}

#endif
