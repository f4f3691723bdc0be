/* Reads and writes the state of whole shards, on a card or in the fallback. */

#ifndef VELA_SHARDS_H
#define VELA_SHARDS_H

#include "vela_card.h"

struct vela_shards {
  uint32_t words[VELA_SHARD_SET_WORDS];
};

static inline int vela_has_shard(const struct vela_shards *shards,
                                 uint32_t shard) {
  return (shards->words[shard / 32] >> shard % 32 & 1) != 0;
}

static inline void vela_add_shard(struct vela_shards *shards, uint32_t shard) {
  shards->words[shard / 32] |= 1U << shard % 32;
}

static inline struct vela_shards vela_all_shards(void) {
  struct vela_shards all;
  for (size_t word = 0; word < VELA_SHARD_SET_WORDS; ++word) {
    all.words[word] = UINT32_MAX;
  }
  return all;
}

/* A growing array, which starts as zeros. Release `words` with free. */
struct vela_words {
  uint32_t *words;
  size_t count;
  size_t room;
};

/* Gives the new words, which are not set. */
uint32_t *vela_grow(struct vela_words *words, size_t count);
void vela_append(struct vela_words *words, const uint32_t *more, size_t count);

/* An object with all of its fields. */
struct vela_part {
  struct vela_object whole;
  uint32_t elements;
  /* Otherwise only the control plane changes it, and both sides have it all. */
  int is_sharded;
  int is_relied_on;
};

/* By the objects' numbers. It ends with a null name. */
extern const struct vela_part vela_parts[];

uint32_t vela_shard_of_key(uint32_t object, const uint32_t *key);

void vela_give_owner(struct vela_card *card, const struct vela_shards *shards,
                     enum vela_owner owner);

/* No packet may be using the shards during these. Their state is, for each
 * part: its number, a count, and so many keys and values. */
void vela_export_part(struct vela_card *card, const struct vela_part *part,
                      const struct vela_shards *shards,
                      struct vela_words *state);
void vela_export(struct vela_card *card, const struct vela_shards *shards,
                 struct vela_words *state);
/* Replaces what the parts had. Gives 0, with some left out, if a table is
 * full. */
int vela_import(struct vela_card *card, const struct vela_shards *shards,
                uint32_t *state, size_t words);

#endif
