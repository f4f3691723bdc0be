/* Searches that the eSwitch has already made. Its rules, which hardware.c keeps
 * equal to the table, tag a packet with one more than its entry's index.
 *
 * The switch sees the headers of a plain IPv4 packet, and the program may see
 * others. So a tag is believed only for the very key that the switch matched.
 * Any other key is searched for in memory. */

#ifndef VELA_TAGS_H
#define VELA_TAGS_H

#include "vela_rules.h"

#if VELA_HARDWARE_KEY_WORDS > 0

/* No VLAN, option or fragment, and with whole ports if the key has them. */
VELA_INLINE int vela_is_plain(const uint8_t *frame, uint32_t length) {
  enum { TCP = 6, UDP = 17 };
  return length >= 34 && frame[12] == 0x08 && frame[13] == 0 &&
         frame[14] == 0x45 && (frame[20] & 0x3f) == 0 && frame[21] == 0 &&
         (!VELA_HARDWARE_MATCHES_PORTS || (frame[23] == TCP && length >= 54) ||
          (frame[23] == UDP && length >= 42));
}

/* Before the program can change the frame. `tag` is VELA_NONE if it may be out
 * of date. */
VELA_INLINE void vela_take_tag(vela_context t, uint32_t length, uint32_t tag) {
  const uint8_t *frame = t->device.buffer + VELA_ORIGIN;
  const uint32_t ones[] = {VELA_HARDWARE_ONES};
  uint32_t *key = t->device.tagged_key;
  t->device.tag = vela_is_plain(frame, length) ? tag : VELA_NONE;
  for (uint32_t word = 0; word < VELA_HARDWARE_KEY_WORDS; ++word) {
    key[word] = ones[word];
  }
#define VELA_COPY_BITS(key_bit, frame_bit, count)                              \
  key[(key_bit) / 32] |=                                                       \
      (frame[(frame_bit) / 8] >> (frame_bit) % 8 & ((1U << (count)) - 1))      \
      << (key_bit) % 32;
  VELA_HARDWARE_BITS(VELA_COPY_BITS)
}

VELA_INLINE int vela_is_tagged(vela_context t) {
  uint32_t difference = t->device.tag == VELA_NONE;
  for (uint32_t word = 0; word < VELA_HARDWARE_KEY_WORDS; ++word) {
    difference |= t->key[word] ^ t->device.tagged_key[word];
  }
  return difference == 0;
}

VELA_INLINE uint32_t vela_tagged_lookup(vela_context t, VELA_KEYS_PARAMETERS,
                                        VELA_ELEMENTS_PARAMETERS) {
  return vela_is_tagged(t)
             ? t->device.tag - 1
             : vela_lookup(t, VELA_KEYS_ARGUMENTS, VELA_ELEMENTS_ARGUMENTS);
}

VELA_INLINE uint32_t vela_tagged_match(vela_context t, VELA_KEYS_PARAMETERS,
                                       VELA_MASKS_PARAMETERS) {
  return vela_is_tagged(t)
             ? t->device.tag - 1
             : vela_match(t, VELA_KEYS_ARGUMENTS, VELA_MASKS_ARGUMENTS);
}

#endif
#endif
