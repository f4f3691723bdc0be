/* Tables of rules, searched by tuple space (Srinivasan, Suri and Varghese,
 * 1999).
 *
 * A rule is an entry of a hash table whose key is the rule's masked key and the
 * number of its mask, and whose note is its rank. The lowest rank wins, and
 * then the lowest index. The masks are a count, and then for each: a rank that
 * no rule of this or a later mask is below, its words, and how many rules have
 * it. */

#ifndef VELA_RULES_H
#define VELA_RULES_H

#include "vela_table.h"

#define VELA_MASKS_PARAMETERS                                                  \
  vela_memory masks, uint32_t mask_engine, uint32_t mask_room
#define VELA_MASKS_ARGUMENTS masks, mask_engine, mask_room

#define VELA_MASK_BOUND(mask) (masks + 1 + (vela_size)(mask) * (key_words + 1))
#define VELA_MASK_WORDS(mask) (VELA_MASK_BOUND(mask) + 1)
#define VELA_MASK_RULES(mask) (VELA_MASK_BOUND(mask) + key_words)

/* The index of the best rule that the thread's key matches, or VELA_NONE. The
 * key is left as it was. */
VELA_INLINE uint32_t vela_match(vela_context t, VELA_KEYS_PARAMETERS,
                                VELA_MASKS_PARAMETERS) {
  uint32_t words = key_words - 1;
  uint32_t count = vela_memory_read_ordered(masks, mask_engine);
  uint32_t best = VELA_NONE;
  uint32_t best_rank = VELA_NONE;
  uint32_t mask;
  uint32_t word;
  (void)mask_room;
  for (word = 0; word < words; ++word) {
    t->value[word] = t->key[word];
  }
  for (mask = 0; mask < count; ++mask) {
    uint32_t index;
    vela_read_words(t->node, VELA_MASK_BOUND(mask), mask_engine, key_words);
    if (best_rank < t->node[0]) {
      break;
    }
    for (word = 0; word < words; ++word) {
      t->key[word] = t->value[word] & t->node[1 + word];
    }
    t->key[words] = mask;
    index = vela_search(t, VELA_KEYS_ARGUMENTS);
    if (index != VELA_NONE &&
        (VELA_NOTE < best_rank || (VELA_NOTE == best_rank && index < best))) {
      best = index;
      best_rank = VELA_NOTE;
    }
  }
  for (word = 0; word < words; ++word) {
    t->key[word] = t->value[word];
  }
  return best;
}

/* `contents` has a number of words, the masks in that many, and then the rules
 * as vela_load_table reads them. */
VELA_INLINE void vela_load_rules(vela_context t, VELA_KEYS_PARAMETERS,
                                 VELA_ELEMENTS_PARAMETERS,
                                 VELA_HEADER_PARAMETERS, vela_contents contents,
                                 uint32_t entries, VELA_MASKS_PARAMETERS) {
  uint32_t word;
  (void)mask_room;
  for (word = 0; word < contents[0]; ++word) {
    vela_memory_write32(masks + word, mask_engine, contents[1 + word]);
  }
  vela_load_table(t, VELA_KEYS_ARGUMENTS, VELA_ELEMENTS_ARGUMENTS,
                  VELA_HEADER_ARGUMENTS, contents + 1 + word, entries);
}

#endif
