/* The control plane: reads and changes the program's state from the host, while
 * packets go on. One thread may use it at a time.
 *
 * Keys and values are 32-bit words, the first byte of the program's own layout
 * being the least significant. An array's key is its index. A rule's key is
 * followed by its mask, and its value follows its signed rank. */

#ifndef VELA_CARD_H
#define VELA_CARD_H

#include "vela_config.h"
#include "vela_constants.h"

#include <stdint.h>
#include <stdio.h>

struct vela_card;

enum vela_kind { VELA_ARRAY, VELA_TABLE, VELA_RULES, VELA_RING };

/* A piece of state, by its name in the source. */
struct vela_object {
  const char *name;
  enum vela_kind kind;
  uint32_t number;
  uint32_t key_words;
  /* Its part of the element, which it may share with others. For a ring, the
   * room for records. */
  uint32_t first_word;
  uint32_t words;
};

/* IPv4 addresses and ports, in the host's byte order. */
struct vela_flow {
  uint32_t source;
  uint32_t destination;
  uint16_t source_port;
  uint16_t destination_port;
  uint8_t protocol;
};

/* Each kind of card has its own of these four. They end the program, saying
 * why, if the card fails. */
struct vela_card *vela_card_open(int count, char **devices);
void vela_card_close(struct vela_card *card);
/* Has the card serve a request of VELA_REQUEST_WORDS, and copies it back. */
void vela_card_request(struct vela_card *card, uint32_t *request);
/* Sends the flow, and all that have the same key, to its thread group. */
void vela_card_steer(struct vela_card *card, const struct vela_flow *flow);

enum {
  VELA_VALUE_AT = VELA_REQUEST_VALUE_AT,
  VELA_REQUEST_WORDS = VELA_VALUE_AT + VELA_CONTROL_WORDS
};

/* What the software NIC can do besides. It is null for a card. */
extern const struct vela_wire {
  /* Makes the queues for a fallback, in a file. */
  void (*open_link)(const char *path);
  /* Prints members of a JSON object, each after a comma. */
  void (*describe)(FILE *output);
  const char *(*set_rate)(uint32_t packets_per_second);
  const char *(*sample)(uint32_t packets, const char *path);
  /* Takes no more packets, and finishes those that it has. */
  void (*stop)(void);
} *vela_wire;

_Noreturn void vela_fail(const char *problem);

static inline void vela_require(int condition, const char *problem) {
  if (!condition) {
    vela_fail(problem);
  }
}

/* Null if the program has no such state. */
const struct vela_object *vela_find_object(const char *name);
/* `value` is written for VELA_GET, and otherwise read. */
enum vela_reply vela_access(struct vela_card *card,
                            const struct vela_object *object,
                            enum vela_operation operation, const uint32_t *key,
                            uint32_t *value);

/* Hands each of a ring's records to `take`, the oldest first, and frees their
 * room. Discarded records are left out. */
void vela_drain_ring(struct vela_card *card, const struct vela_object *ring,
                     void (*take)(void *owner, const uint8_t *record,
                                  uint32_t bytes),
                     void *owner);

struct vela_counters {
  /* Modulo 2^31. */
  uint32_t packets;
  /* Between packets, up to the start of the last. */
  uint64_t idle_ns;
};

struct vela_counters vela_read_counters(struct vela_card *card,
                                        uint32_t thread);

/* Carries out one line of docs/runtime.md's commands, which it cuts up. Gives
 * null, or what is wrong. */
const char *vela_run_command(struct vela_card *card, char *line, FILE *output);
/* Takes such commands on a Unix socket, until `quit`, SIGINT or SIGTERM. */
void vela_listen(struct vela_card *card, const char *path);

#endif
