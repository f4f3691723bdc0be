/* The frame in an NFP's packet buffers. The headers are mirrored in local
 * memory, so that a field costs no memory command. */

#ifndef VELA_BYTES_H
#define VELA_BYTES_H

#include "vela_memory.h"

VELA_INLINE vela_memory vela_mirrored_words(vela_context t) {
  return (vela_memory)(t->device.ctm + VELA_MIRROR_AT);
}

VELA_OUTLINE void vela_mirror_fill(vela_context t) {
  vela_memory_read_burst(t->device.mirror, vela_mirrored_words(t), VELA_BULK,
                         16);
  vela_memory_read_burst(t->device.mirror + 16, vela_mirrored_words(t) + 16,
                         VELA_BULK, 16);
  t->device.mirror_changed = 0;
}

VELA_OUTLINE void vela_mirror_flush(vela_context t) {
  if (t->device.mirror_changed) {
    vela_memory_write_burst(vela_mirrored_words(t), VELA_BULK, t->device.mirror,
                            16);
    vela_memory_write_burst(vela_mirrored_words(t) + 16, VELA_BULK,
                            t->device.mirror + 16, 16);
  }
}

VELA_INLINE __mem40 uint8_t *vela_buffer_address(vela_context t,
                                                 uint32_t offset) {
  return (offset < t->device.ctm_bytes ? t->device.ctm : t->device.mu) + offset;
}

VELA_OUTLINE uint32_t vela_buffer_get(vela_context t, uint32_t offset) {
  uint32_t mirrored = offset - VELA_MIRROR_AT;
  __xread uint32_t data;
  if (mirrored < VELA_MIRROR_BYTES) {
    return (t->device.mirror[mirrored >> 2] >> (24 - 8 * (mirrored & 3))) &
           0xffU;
  }
  mem_read8(&data, vela_buffer_address(t, offset), 1);
  return data >> 24;
}

VELA_OUTLINE void vela_buffer_set(vela_context t, uint32_t offset,
                                  uint32_t byte) {
  uint32_t mirrored = offset - VELA_MIRROR_AT;
  if (mirrored < VELA_MIRROR_BYTES) {
    t->device.mirror[mirrored >> 2] = vela_with_bytes(
        t->device.mirror[mirrored >> 2], 3 - (mirrored & 3), 1, byte);
    t->device.mirror_changed = 1;
    return;
  }
  vela_write_bytes(vela_buffer_address(t, offset), byte << 24, 1);
}

VELA_OUTLINE uint32_t vela_bytes_load(vela_context t, uint32_t position,
                                      uint32_t bytes) {
  uint32_t offset = position - t->device.shift;
  uint32_t mirrored = offset - VELA_MIRROR_AT;
  uint32_t value = 0;
  if (mirrored < VELA_MIRROR_BYTES - 4) {
    uint64_t pair = vela_join(t->device.mirror[mirrored >> 2],
                              t->device.mirror[(mirrored >> 2) + 1]);
    value = (uint32_t)(pair >> (32 - 8 * (mirrored & 3)));
    return vela_low_bytes(vela_swap32(value), bytes);
  }
  /* One command will do unless the word lies in two memories. */
  if (offset >= VELA_MIRROR_AT + VELA_MIRROR_BYTES &&
      t->device.ctm_bytes - offset - 1 >= 3) {
    __xread uint32_t data;
    mem_read8(&data, vela_buffer_address(t, offset), 4);
    return vela_low_bytes(vela_swap32(data), bytes);
  }
  while (bytes > 0) {
    value = (value << 8) | vela_buffer_get(t, offset + --bytes);
  }
  return value;
}

VELA_OUTLINE void vela_bytes_store(vela_context t, uint32_t position,
                                   uint32_t bytes, uint32_t value) {
  uint32_t offset = position - t->device.shift;
  for (; bytes > 0; --bytes, value >>= 8) {
    vela_buffer_set(t, offset++, value);
  }
}

/* Moves the bytes from the position `from` on so that `shift` becomes theirs.
 * This is slow, and happens only when the head moves further than the packet
 * modifier can follow. */
VELA_OUTLINE void vela_bytes_move(vela_context t, uint32_t from,
                                  uint32_t shift) {
  uint32_t done;
  for (done = 0; done < t->end - from; ++done) {
    uint32_t position =
        shift > t->device.shift ? from + done : t->end - 1 - done;
    vela_buffer_set(t, position - shift,
                    vela_buffer_get(t, position - t->device.shift));
  }
  t->device.shift = shift;
}

VELA_INLINE void vela_bytes_reserve(vela_context t, uint32_t position) {
  if (position < t->device.shift) {
    vela_bytes_move(t, t->lowest, VELA_ORIGIN - VELA_HEADROOM);
  }
}

#endif
