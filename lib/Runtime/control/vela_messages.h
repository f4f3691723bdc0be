/* How nfctl and the fallback talk. The fallback connects to nfctl's socket and
 * sends the line "fallback ID", with VELA_PROGRAM_ID. From then on nfctl sends
 * orders, and each gets a reply. Both are a count, and so many words. */

#ifndef VELA_MESSAGES_H
#define VELA_MESSAGES_H

#include "vela_shards.h"

#include <sys/un.h>

/* An order's first word, which a set of shards follows. */
enum vela_order {
  /* Then a `vela_owner`. */
  VELA_ORDER_OWNER,
  /* The reply is their state. */
  VELA_ORDER_EXPORT,
  /* Then their state. The reply is whether it all fitted. */
  VELA_ORDER_IMPORT,
  /* Then a `vela_order_access`. The reply is a `vela_reply` and the value. */
  VELA_ORDER_ACCESS,
  /* The reply is a `vela_fallback_counts`. */
  VELA_ORDER_COUNT
};

enum { VELA_ORDER_BODY_AT = 1 + VELA_SHARD_SET_WORDS };

/* The key and the value follow it. */
struct vela_order_access {
  uint32_t operation;
  uint32_t number;
  uint32_t first_word;
  uint32_t words;
};

struct vela_fallback_counts {
  uint64_t processed;
  uint64_t dropped;
  /* In its queues. */
  uint64_t waiting;
};

/* The software NIC's queues for the fallback are in a file beside the
 * socket. */
#define VELA_LINK_SUFFIX ".link"

struct sockaddr_un vela_make_address(const char *path);
/* Gives -1 if nothing listens there. */
int vela_connect(const char *path);

/* These give 0 if the other side has gone. */
int vela_send_bytes(int peer, const void *bytes, size_t count);
int vela_send_words(int peer, const struct vela_words *words);
int vela_receive_words(int peer, struct vela_words *words);

#endif
