#include "vela_shards.h"

#include "vela_sharding.h"

#include <stdlib.h>
#include <string.h>

#define DESCRIBE_PART(kind, number, key_words, words, elements, is_sharded,    \
                      is_relied_on)                                            \
  {{"", kind, number, key_words, 0, words}, elements, is_sharded, is_relied_on},
const struct vela_part vela_parts[] = {
    VELA_PARTS(DESCRIBE_PART){.whole.name = NULL}};

uint32_t *vela_grow(struct vela_words *words, size_t count) {
  if (!words->words || words->count + count > words->room) {
    words->room = 2 * (words->count + count) + 1;
    uint32_t *larger = realloc(words->words, words->room * sizeof *larger);
    if (!larger) {
      vela_fail("out of memory");
    }
    words->words = larger;
  }
  uint32_t *added = &words->words[words->count];
  words->count += count;
  return added;
}

void vela_append(struct vela_words *words, const uint32_t *more, size_t count) {
  if (count > 0) {
    memcpy(vela_grow(words, count), more, count * sizeof *more);
  }
}

uint32_t vela_shard_of_key(uint32_t object, const uint32_t *key) {
  uint32_t bits = VELA_SHARD_BITS;
  (void)object, (void)key;
  return VELA_FOLD_SHARD(bits);
}

void vela_give_owner(struct vela_card *card, const struct vela_shards *shards,
                     enum vela_owner owner) {
  _Alignas(8) uint32_t request[VELA_REQUEST_WORDS] = {
      [VELA_REQUEST_OPERATION] = VELA_SET_OWNER, [VELA_REQUEST_KEY] = owner};
  memcpy(request + VELA_VALUE_AT, shards, sizeof *shards);
  vela_card_request(card, request);
}

static struct vela_words list_keys(struct vela_card *card,
                                   const struct vela_part *part,
                                   const struct vela_shards *shards) {
  struct vela_words keys = {NULL, 0, 0};
  if (part->whole.kind == VELA_ARRAY) {
    for (uint32_t key[VELA_KEY_WORDS] = {0}; *key < part->elements; ++*key) {
      vela_append(
          &keys, key,
          vela_has_shard(shards, vela_shard_of_key(part->whole.number, key)));
    }
    return keys;
  }
  _Alignas(8) uint32_t request[VELA_REQUEST_WORDS] = {
      [VELA_REQUEST_OPERATION] = VELA_SCAN,
      [VELA_REQUEST_OBJECT] = part->whole.number};
  memcpy(request + VELA_VALUE_AT, shards, sizeof *shards);
  while (request[VELA_REQUEST_BUCKET] != UINT32_MAX) {
    vela_card_request(card, request);
    if (request[VELA_REQUEST_STATUS] == VELA_REPLY_DONE) {
      vela_append(&keys, request + VELA_REQUEST_KEY, part->whole.key_words);
    }
  }
  return keys;
}

void vela_export_part(struct vela_card *card, const struct vela_part *part,
                      const struct vela_shards *shards,
                      struct vela_words *state) {
  const struct vela_object *whole = &part->whole;
  struct vela_words keys = list_keys(card, part, shards);
  uint32_t head[] = {whole->number, 0};
  vela_append(state, head, 2);
  size_t count_at = state->count - 1;
  for (size_t at = 0; at < keys.count; at += whole->key_words) {
    uint32_t value[VELA_CONTROL_WORDS];
    /* Another shard's packet may have evicted it. */
    if (vela_access(card, whole, VELA_GET, keys.words + at, value) ==
        VELA_REPLY_DONE) {
      vela_append(state, keys.words + at, whole->key_words);
      vela_append(state, value, whole->words);
      ++state->words[count_at];
    }
  }
  free(keys.words);
}

void vela_export(struct vela_card *card, const struct vela_shards *shards,
                 struct vela_words *state) {
  for (const struct vela_part *part = vela_parts; part->whole.name; ++part) {
    if (part->is_sharded) {
      vela_export_part(card, part, shards, state);
    }
  }
}

static size_t compared_bytes;

static int compare_keys(const void *left, const void *right) {
  return memcmp(left, right, compared_bytes);
}

/* Each side keeps its old copy of a shard, with entries that may have gone. */
static void delete_others(struct vela_card *card, const struct vela_part *part,
                          const struct vela_shards *shards, uint32_t *entries,
                          size_t count) {
  const struct vela_object *whole = &part->whole;
  size_t entry_bytes = sizeof *entries * (whole->key_words + whole->words);
  struct vela_words keys = list_keys(card, part, shards);
  compared_bytes = sizeof *entries * whole->key_words;
  qsort(entries, count, entry_bytes, compare_keys);
  for (size_t at = 0; at < keys.count; at += whole->key_words) {
    if (!bsearch(keys.words + at, entries, count, entry_bytes, compare_keys)) {
      vela_access(card, whole, VELA_DELETE, keys.words + at, NULL);
    }
  }
  free(keys.words);
}

int vela_import(struct vela_card *card, const struct vela_shards *shards,
                uint32_t *state, size_t words) {
  for (size_t at = 0; at < words;) {
    const struct vela_part *part = &vela_parts[state[at++]];
    const struct vela_object *whole = &part->whole;
    size_t count = state[at++];
    if (whole->kind != VELA_ARRAY) {
      delete_others(card, part, shards, state + at, count);
    }
    for (; count > 0; --count, at += whole->key_words + whole->words) {
      if (vela_access(card, whole, VELA_OVERWRITE, state + at,
                      state + at + whole->key_words) != VELA_REPLY_DONE) {
        return 0;
      }
    }
  }
  return 1;
}
