/* The control plane's requests for tables of rules. Their keys are followed by
 * a mask, which the table knows by a number. */

#ifndef VELA_CONTROL_RULES_H
#define VELA_CONTROL_RULES_H

#include "vela_control.h"
#include "vela_rules.h"

#define VELA_REQUEST_MASK (VELA_REQUEST_KEY + key_words - 1)

/* The number of the request's mask, or VELA_NONE. */
VELA_INLINE uint32_t vela_find_mask(vela_memory request, uint32_t key_words,
                                    vela_memory masks, uint32_t mask_engine) {
  uint32_t count = vela_memory_read32(masks, mask_engine);
  uint32_t mask;
  for (mask = 0; mask < count; ++mask) {
    uint32_t word = 0;
    while (word < key_words - 1 &&
           vela_memory_read32(VELA_MASK_WORDS(mask) + word, mask_engine) ==
               VELA_REQUEST(VELA_REQUEST_MASK + word)) {
      ++word;
    }
    if (word == key_words - 1) {
      return mask;
    }
  }
  return VELA_NONE;
}

/* Gives it the first number that no rule has; VELA_NONE if there is none. */
VELA_INLINE uint32_t vela_add_mask(vela_memory request, vela_memory activity,
                                   uint32_t key_words, VELA_MASKS_PARAMETERS) {
  uint32_t count = vela_memory_read32(masks, mask_engine);
  uint32_t mask = 0;
  uint32_t word;
  while (mask < count &&
         vela_memory_read32(VELA_MASK_RULES(mask), mask_engine) > 0) {
    ++mask;
  }
  if (mask == mask_room) {
    return VELA_NONE;
  }
  for (word = 0; word < key_words - 1; ++word) {
    vela_memory_write32(VELA_MASK_WORDS(mask) + word, mask_engine,
                        VELA_REQUEST(VELA_REQUEST_MASK + word));
  }
  if (mask == count) {
    vela_memory_write32(VELA_MASK_BOUND(mask), mask_engine, VELA_NONE);
    vela_memory_write_ordered(masks, mask_engine, count + 1);
  }
  /* A packet that has read the old words must not meet a new rule. */
  vela_await_packets(activity);
  return mask;
}

/* Bounds only ever fall; one that is too low costs time, and no more. */
VELA_INLINE void vela_lower_bounds(uint32_t key_words, vela_memory masks,
                                   uint32_t mask_engine, uint32_t last,
                                   uint32_t rank) {
  uint32_t mask;
  for (mask = 0; mask <= last; ++mask) {
    if (rank < vela_memory_read32(VELA_MASK_BOUND(mask), mask_engine)) {
      vela_memory_write32(VELA_MASK_BOUND(mask), mask_engine, rank);
    }
  }
}

/* Puts the mask in place of its number, in the key that a scan has found. */
VELA_INLINE void vela_spell_mask(vela_memory request, uint32_t key_words,
                                 vela_memory masks, uint32_t mask_engine) {
  uint32_t mask = VELA_REQUEST(VELA_REQUEST_MASK);
  uint32_t word;
  for (word = 0; word < key_words - 1; ++word) {
    vela_memory_write32(
        request + VELA_REQUEST_MASK + word, VELA_ATOMIC,
        vela_memory_read32(VELA_MASK_WORDS(mask) + word, mask_engine));
  }
}

VELA_INLINE uint32_t vela_control_rules(vela_context t, vela_memory request,
                                        vela_memory activity,
                                        VELA_CACHE_PARAMETERS,
                                        VELA_KEYS_PARAMETERS,
                                        VELA_HEADER_PARAMETERS,
                                        VELA_MASKS_PARAMETERS) {
  uint32_t operation = VELA_REQUEST(VELA_REQUEST_OPERATION);
  uint32_t is_set = operation == VELA_SET;
  uint32_t reply;
  uint32_t number_of_mask;
  if (VELA_SHARDS > 0 && operation == VELA_SCAN) {
    reply =
        vela_scan_table(t, request, VELA_KEYS_ARGUMENTS, VELA_MUTEX_ARGUMENTS);
    if (reply == VELA_REPLY_DONE) {
      vela_spell_mask(request, key_words, masks, mask_engine);
    }
    return reply;
  }
  number_of_mask = vela_find_mask(request, key_words, masks, mask_engine);
  if (number_of_mask == VELA_NONE && is_set) {
    number_of_mask =
        vela_add_mask(request, activity, key_words, VELA_MASKS_ARGUMENTS);
  }
  if (number_of_mask == VELA_NONE) {
    return is_set ? VELA_REPLY_FULL : VELA_REPLY_ABSENT;
  }
  if (is_set) {
    t->rank = VELA_REQUEST(VELA_REQUEST_RANK);
    vela_lower_bounds(key_words, masks, mask_engine, number_of_mask, t->rank);
  }
  vela_take_key(t, request, key_words - 1);
  t->key[key_words - 1] = number_of_mask;
  reply = vela_serve_entry(t, request, activity, VELA_CACHE_ARGUMENTS,
                           VELA_KEYS_ARGUMENTS, VELA_HEADER_ARGUMENTS,
                           VELA_NO_COPIES);
  if (reply == VELA_REPLY_DONE &&
      (is_set ? VELA_REQUEST(VELA_REQUEST_INDEX) == VELA_NONE
              : operation == VELA_DELETE)) {
    vela_memory rules = VELA_MASK_RULES(number_of_mask);
    vela_memory_write32(rules, mask_engine,
                        vela_memory_read32(rules, mask_engine) +
                            (is_set ? 1 : VELA_NONE));
  }
  return reply;
}

#endif
