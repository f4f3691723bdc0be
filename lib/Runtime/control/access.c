/* Turns the control plane's calls into requests. */

#include "vela_card.h"

#include <stdlib.h>
#include <string.h>

const struct vela_wire *vela_wire;

#define DESCRIBE(name, kind, number, key_words, first_word, words)             \
  {name, kind, number, key_words, first_word, words},
static const struct vela_object objects[] = {
    VELA_OBJECTS(DESCRIBE){NULL, VELA_ARRAY, 0, 0, 0, 0}};

void vela_fail(const char *problem) {
  fprintf(stderr, "error: %s\n", problem);
  exit(EXIT_FAILURE);
}

const struct vela_object *vela_find_object(const char *name) {
  for (const struct vela_object *object = objects; object->name; ++object) {
    if (strcmp(object->name, name) == 0) {
      return object;
    }
  }
  return NULL;
}

enum vela_reply vela_access(struct vela_card *card,
                            const struct vela_object *object,
                            enum vela_operation operation, const uint32_t *key,
                            uint32_t *value) {
  if (object->words > VELA_CONTROL_WORDS || object->kind == VELA_RING ||
      (object->kind == VELA_ARRAY && operation == VELA_DELETE)) {
    return VELA_REPLY_UNSUPPORTED;
  }
  uint32_t ranks = object->kind == VELA_RULES;
  uint32_t words = object->words - ranks;
  _Alignas(8) uint32_t request[VELA_REQUEST_WORDS] = {
      /* A rule's rank cannot change in place. */
      [VELA_REQUEST_OPERATION] =
          ranks && operation == VELA_OVERWRITE ? VELA_SET : operation,
      [VELA_REQUEST_OBJECT] = object->number,
      [VELA_REQUEST_FIRST_WORD] = object->first_word,
      [VELA_REQUEST_WORD_COUNT] = words};
  memcpy(request + VELA_REQUEST_KEY, key, object->key_words * sizeof *key);
  for (uint32_t word = 0; ranks && word < object->key_words / 2; ++word) {
    request[VELA_REQUEST_KEY + word] &= key[object->key_words / 2 + word];
  }
  if (operation == VELA_SET || operation == VELA_OVERWRITE) {
    request[VELA_REQUEST_RANK] = ranks ? VELA_FLIP_RANK(value[0]) : 0;
    memcpy(request + VELA_VALUE_AT, value + ranks, words * sizeof *value);
  }
  vela_card_request(card, request);
  if (operation == VELA_GET) {
    value[0] = VELA_FLIP_RANK(request[VELA_REQUEST_RANK]);
    memcpy(value + ranks, request + VELA_VALUE_AT, words * sizeof *value);
  }
  return (enum vela_reply)request[VELA_REQUEST_STATUS];
}

static void read_ring(struct vela_card *card, const struct vela_object *ring,
                      uint32_t first_word, uint32_t *words, uint32_t count) {
  for (uint32_t done = 0; done < count; done += VELA_CONTROL_WORDS) {
    uint32_t part = count - done < VELA_CONTROL_WORDS
                        ? count - done
                        : (uint32_t)VELA_CONTROL_WORDS;
    _Alignas(8) uint32_t request[VELA_REQUEST_WORDS] = {
        [VELA_REQUEST_OPERATION] = VELA_GET,
        [VELA_REQUEST_OBJECT] = ring->number,
        [VELA_REQUEST_FIRST_WORD] = ring->first_word + first_word + done,
        [VELA_REQUEST_WORD_COUNT] = part};
    vela_card_request(card, request);
    memcpy(words + done, request + VELA_VALUE_AT, part * sizeof *words);
  }
}

/* Gives the number of bytes that the ring still holds, and its tail. */
static uint32_t free_ring(struct vela_card *card,
                          const struct vela_object *ring, uint32_t bytes,
                          uint32_t *tail) {
  _Alignas(8) uint32_t request[VELA_REQUEST_WORDS] = {
      [VELA_REQUEST_OPERATION] = VELA_DRAIN,
      [VELA_REQUEST_OBJECT] = ring->number,
      [VELA_REQUEST_WORD_COUNT] = 2,
      [VELA_REQUEST_KEY] = bytes};
  vela_card_request(card, request);
  *tail = request[VELA_VALUE_AT];
  return request[VELA_VALUE_AT + 1] - *tail;
}

void vela_drain_ring(struct vela_card *card, const struct vela_object *ring,
                     void (*take)(void *owner, const uint8_t *record,
                                  uint32_t bytes),
                     void *owner) {
  enum { HEADER_WORDS = VELA_RECORD_HEADER_BYTES / 4 };
  static uint32_t words[VELA_MAX_RECORD_BYTES / 4];
  static uint8_t record[VELA_MAX_RECORD_BYTES];
  uint32_t tail = 0;
  uint32_t held = free_ring(card, ring, 0, &tail);
  for (uint32_t done = 0; done < held;) {
    uint32_t start = (tail + done) / 4 % ring->words;
    uint32_t header[HEADER_WORDS];
    read_ring(card, ring, start, header, HEADER_WORDS);
    uint32_t bytes = header[0];
    vela_require(bytes <= VELA_MAX_RECORD_BYTES, "a ring's record is damaged");
    done += VELA_RECORD_HEADER_BYTES + ((bytes + 7) & ~7U);
    if (header[1] != 0) {
      continue;
    }
    read_ring(card, ring, start + HEADER_WORDS, words, (bytes + 3) / 4);
    for (uint32_t at = 0; at < bytes; ++at) {
      record[at] = (uint8_t)(words[at / 4] >> (at % 4 * 8));
    }
    take(owner, record, bytes);
  }
  (void)free_ring(card, ring, held, &tail);
}

struct vela_counters vela_read_counters(struct vela_card *card,
                                        uint32_t thread) {
  vela_require(thread < VELA_THREADS, "there is no such thread");
  _Alignas(8) uint32_t request[VELA_REQUEST_WORDS] = {
      [VELA_REQUEST_OPERATION] = VELA_GET_ACTIVITY,
      [VELA_REQUEST_WORD_COUNT] = VELA_IDLE_TICKS + 2,
      [VELA_REQUEST_KEY] = thread};
  vela_card_request(card, request);
  const uint32_t *words = request + VELA_VALUE_AT;
  uint64_t ticks =
      (uint64_t)words[VELA_IDLE_TICKS + 1] << 32 | words[VELA_IDLE_TICKS];
  return (struct vela_counters){words[VELA_PHASE] / 2,
                                (uint64_t)((double)ticks * VELA_NS_PER_TICK)};
}
