#define _DEFAULT_SOURCE
#include "vela_handover.h"

#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

/* A fallback that is silent for so long counts as dead. */
enum { PATIENCE_SECONDS = 30 };

#define UNCHANGED(...) 0,
static unsigned char is_changed[] = {VELA_PARTS(UNCHANGED) 0};

static const char gone[] = "there is no fallback";
static int fallback = -1;
static struct vela_shards redirected;
static struct vela_words reply;
static struct vela_fallback_counts earlier, latest;

int vela_get_fallback(void) { return fallback; }
const struct vela_shards *vela_get_redirected(void) { return &redirected; }

void vela_lose_fallback(struct vela_card *card) {
  close(fallback);
  fallback = -1;
  vela_give_owner(card, &redirected, VELA_HERE);
  redirected = (struct vela_shards){{0}};
  earlier.processed += latest.processed;
  earlier.dropped += latest.dropped + latest.waiting;
  latest = (struct vela_fallback_counts){0, 0, 0};
}

/* Gives 0 if there is no fallback any more, and otherwise fills `reply`. */
static int order(struct vela_card *card, enum vela_order kind,
                 const struct vela_shards *shards, const uint32_t *body,
                 size_t words) {
  if (fallback < 0) {
    return 0;
  }
  struct vela_words message = {NULL, 0, 0};
  *vela_grow(&message, 1) = kind;
  vela_append(&message, shards->words, VELA_SHARD_SET_WORDS);
  vela_append(&message, body, words);
  if (!vela_send_words(fallback, &message) ||
      !vela_receive_words(fallback, &reply)) {
    vela_lose_fallback(card);
  }
  free(message.words);
  return fallback >= 0;
}

static int order_owner(struct vela_card *card, const struct vela_shards *shards,
                       uint32_t owner) {
  return order(card, VELA_ORDER_OWNER, shards, &owner, 1);
}

/* Frees `state`. */
static int order_import(struct vela_card *card,
                        const struct vela_shards *shards,
                        struct vela_words state) {
  int fits = order(card, VELA_ORDER_IMPORT, shards, state.words, state.count) &&
             reply.words[0];
  free(state.words);
  return fits;
}

const char *vela_attach_fallback(struct vela_card *card, int peer,
                                 unsigned long program) {
  if (fallback >= 0 || VELA_SHARDS == 0 || program != VELA_PROGRAM_ID) {
    close(peer);
    return fallback >= 0 ? "there is a fallback already"
                         : "the fallback is from another compile";
  }
  struct timeval patience = {.tv_sec = PATIENCE_SECONDS};
  setsockopt(peer, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  setsockopt(peer, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
  fallback = peer;
  struct vela_shards all = vela_all_shards();
  struct vela_words state = {NULL, 0, 0};
  for (size_t number = 0; vela_parts[number].whole.name; ++number) {
    if (is_changed[number]) {
      vela_export_part(card, &vela_parts[number], &all, &state);
    }
  }
  return order_import(card, &all, state) ? NULL : gone;
}

/* Leaves those that are, or are not, redirected. Gives whether any are left. */
static int narrow(struct vela_shards *shards, int are_redirected) {
  uint32_t any = 0;
  for (size_t word = 0; word < VELA_SHARD_SET_WORDS; ++word) {
    any |= shards->words[word] &=
        are_redirected ? redirected.words[word] : ~redirected.words[word];
  }
  return any != 0;
}

static void change_owner(struct vela_card *card,
                         const struct vela_shards *shards,
                         enum vela_owner owner) {
  for (size_t word = 0; word < VELA_SHARD_SET_WORDS; ++word) {
    redirected.words[word] = (redirected.words[word] & ~shards->words[word]) |
                             (owner == VELA_AWAY ? shards->words[word] : 0);
  }
  vela_give_owner(card, shards, owner);
}

const char *vela_redirect(struct vela_card *card, struct vela_shards shards) {
  if (!narrow(&shards, 0)) {
    return NULL;
  }
  if (!order_owner(card, &shards, VELA_HELD)) {
    return gone;
  }
  change_owner(card, &shards, VELA_AWAY);
  struct vela_words state = {NULL, 0, 0};
  vela_export(card, &shards, &state);
  if (order_import(card, &shards, state)) {
    return order_owner(card, &shards, VELA_HERE) ? NULL : gone;
  }
  change_owner(card, &shards, VELA_HERE);
  return order_owner(card, &shards, VELA_AWAY)
             ? "a table of the fallback is full"
             : gone;
}

const char *vela_recall(struct vela_card *card, struct vela_shards shards) {
  if (!narrow(&shards, 1)) {
    return NULL;
  }
  if (!order_owner(card, &shards, VELA_HELD) ||
      !order(card, VELA_ORDER_EXPORT, &shards, NULL, 0)) {
    return gone;
  }
  if (!vela_import(card, &shards, reply.words, reply.count)) {
    return order_owner(card, &shards, VELA_HERE) ? "a table of the card is full"
                                                 : gone;
  }
  change_owner(card, &shards, VELA_HERE);
  order_owner(card, &shards, VELA_AWAY);
  return NULL;
}

struct vela_fallback_counts vela_count_fallback(struct vela_card *card) {
  if (order(card, VELA_ORDER_COUNT, &redirected, NULL, 0)) {
    memcpy(&latest, reply.words, sizeof latest);
  }
  return (struct vela_fallback_counts){earlier.processed + latest.processed,
                                       earlier.dropped + latest.dropped,
                                       latest.waiting};
}

const char *vela_release_fallback(struct vela_card *card) {
  const char *problem = vela_recall(card, redirected);
  for (int waited = 0;
       !problem && waited < 1000 && vela_count_fallback(card).waiting > 0;
       ++waited) {
    usleep(1000);
  }
  if (!problem && fallback >= 0) {
    vela_lose_fallback(card);
  }
  return problem;
}

static int order_access(struct vela_card *card,
                        const struct vela_object *object,
                        enum vela_operation operation, const uint32_t *key,
                        const uint32_t *value) {
  struct vela_order_access access = {operation, object->number,
                                     object->first_word, object->words};
  struct vela_words body = {NULL, 0, 0};
  memcpy(vela_grow(&body, sizeof access / sizeof *key), &access, sizeof access);
  vela_append(&body, key, object->key_words);
  vela_append(&body, value, object->words);
  int is_done =
      order(card, VELA_ORDER_ACCESS, &redirected, body.words, body.count);
  free(body.words);
  return is_done;
}

enum vela_reply vela_access_owner(struct vela_card *card,
                                  const struct vela_object *object,
                                  enum vela_operation operation,
                                  const uint32_t *key, uint32_t *value) {
  int is_sharded = VELA_SHARDS > 0 && vela_parts[object->number].is_sharded;
  if (is_sharded &&
      vela_has_shard(&redirected, vela_shard_of_key(object->number, key)) &&
      order_access(card, object, operation, key, value)) {
    memcpy(value, reply.words + 1, object->words * sizeof *value);
    return (enum vela_reply)reply.words[0];
  }
  enum vela_reply result = vela_access(card, object, operation, key, value);
  if (VELA_SHARDS > 0 && !is_sharded && operation != VELA_GET &&
      result == VELA_REPLY_DONE) {
    is_changed[object->number] = 1;
    order_access(card, object, operation, key, value);
  }
  return result;
}
