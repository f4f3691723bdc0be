/* Carries out nfctl's orders; see vela_messages.h. */

#include "vela_fallback.h"

static void access_element(uint32_t *body, struct vela_words *reply) {
  struct vela_order_access access;
  memcpy(&access, body, sizeof access);
  struct vela_object object = vela_parts[access.number].whole;
  object.first_word = access.first_word;
  object.words = access.words;
  uint32_t *key = body + sizeof access / sizeof *body;
  *vela_grow(reply, 1) =
      vela_access(fallback.card, &object, (enum vela_operation)access.operation,
                  key, key + object.key_words);
  vela_append(reply, key + object.key_words, object.words);
}

static void count(struct vela_words *reply) {
  struct vela_fallback_counts counts = {fallback.processed, fallback.dropped,
                                        0};
  uint64_t finished = counts.processed + counts.dropped + fallback.returned;
  /* In the order in which packets move, so that none is missed. */
  for (size_t thread = 0; fallback.link && thread < fallback.link->threads;
       ++thread) {
    counts.waiting += vela_ring_count(&fallback.link->redirected[thread]);
  }
  counts.waiting += fallback.received - finished;
  memcpy(vela_grow(reply, sizeof counts / sizeof *reply->words), &counts,
         sizeof counts);
}

static void obey(struct vela_words *order, struct vela_words *reply) {
  struct vela_shards shards;
  memcpy(&shards, order->words + 1, sizeof shards);
  uint32_t *body = order->words + VELA_ORDER_BODY_AT;
  switch (order->words[0]) {
  case VELA_ORDER_OWNER:
    vela_give_owner(fallback.card, &shards, (enum vela_owner)body[0]);
    break;
  case VELA_ORDER_EXPORT:
    vela_export(fallback.card, &shards, reply);
    break;
  case VELA_ORDER_IMPORT:
    *vela_grow(reply, 1) = (uint32_t)vela_import(
        fallback.card, &shards, body, order->count - VELA_ORDER_BODY_AT);
    break;
  case VELA_ORDER_ACCESS:
    access_element(body, reply);
    break;
  default:
    count(reply);
  }
}

void fallback_serve(int peer) {
  struct vela_words order = {NULL, 0, 0};
  struct vela_words reply = {NULL, 0, 0};
  while (vela_receive_words(peer, &order)) {
    reply.count = 0;
    obey(&order, &reply);
    vela_send_words(peer, &reply);
  }
  struct vela_shards all = vela_all_shards();
  vela_give_owner(fallback.card, &all, VELA_AWAY);
  free(order.words);
  free(reply.words);
}
