/* Keeps the eSwitch's rules equal to the table that is placed in hardware.
 * vela_tags.h is the card's side. */

#include "vela_host_card.h"

#include <stdlib.h>
#include <string.h>

#if VELA_HARDWARE_KEY_WORDS > 0

#include "hardware_rules.h"

/* A rule on ports is one for TCP and one for UDP. */
enum { WORDS = VELA_HARDWARE_KEY_WORDS, PROTOCOLS = 2 };

/* What a rule wants of the frame's first bytes. */
struct pattern {
  uint8_t value[VELA_MATCHED_FRAME_BYTES];
  uint8_t mask[VELA_MATCHED_FRAME_BYTES];
  int is_impossible;
};

/* Rules of one mask and one priority share a matcher on each port. */
struct matcher {
  uint8_t mask[MATCH_BYTES];
  uint16_t priority;
  size_t users;
  struct mlx5dv_dr_matcher *of_port[VELA_PORTS];
  struct matcher *next;
};

struct entry {
  struct mlx5dv_dr_action *tag;
  struct matcher *matchers[PROTOCOLS];
  struct mlx5dv_dr_rule *rules[PROTOCOLS][VELA_PORTS];
};

static struct matcher *matchers;
/* By their indices. */
static struct entry *entries;
static int has_given_up;

static void want(struct pattern *pattern, uint32_t byte, uint32_t value,
                 uint32_t mask) {
  pattern->is_impossible |=
      ((pattern->value[byte] ^ value) & pattern->mask[byte] & mask) != 0;
  pattern->value[byte] |= (uint8_t)(value & mask);
  pattern->mask[byte] |= (uint8_t)mask;
}

static struct pattern describe(const uint32_t *key, const uint32_t *mask) {
  static const uint32_t runs[][3] = {
#define LIST_RUN(key_bit, frame_bit, count) {key_bit, frame_bit, count},
      VELA_HARDWARE_BITS(LIST_RUN)};
  static const uint32_t ones[] = {VELA_HARDWARE_ONES};
  struct pattern pattern = {{0}, {0}, 0};
  uint32_t copied[WORDS] = {0};
  for (size_t run = 0; run < sizeof runs / sizeof *runs; ++run) {
    uint32_t word = runs[run][0] / 32, from = runs[run][0] % 32;
    uint32_t to = runs[run][1] % 8, bits = (1U << runs[run][2]) - 1;
    want(&pattern, runs[run][1] / 8, (key[word] >> from & bits) << to,
         (mask[word] >> from & bits) << to);
    copied[word] |= bits << from;
  }
  for (size_t word = 0; word < WORDS; ++word) {
    pattern.is_impossible |=
        ((key[word] ^ ones[word]) & mask[word] & ~copied[word]) != 0;
  }
  return pattern;
}

/* From the order of a frame to that of a matcher. */
static void arrange(const uint8_t *frame, int is_udp, uint8_t *match) {
  memcpy(match + MATCH_DESTINATION_MAC, frame, 6);
  memcpy(match + MATCH_SOURCE_MAC, frame + 6, 6);
  memcpy(match + MATCH_ETHER_TYPE, frame + 12, 2);
  match[MATCH_TIME_TO_LIVE] = frame[22];
  match[MATCH_PROTOCOL] = frame[23];
  memcpy(match + MATCH_SOURCE, frame + 26, 4);
  memcpy(match + MATCH_DESTINATION, frame + 30, 4);
  memcpy(match + (is_udp ? MATCH_UDP_PORTS : MATCH_TCP_PORTS), frame + 34, 4);
}

static struct matcher *use_matcher(struct vela_card *card, const uint8_t *mask,
                                   uint16_t priority) {
  struct matcher *matcher = matchers;
  while (matcher && (matcher->priority != priority ||
                     memcmp(matcher->mask, mask, MATCH_BYTES) != 0)) {
    matcher = matcher->next;
  }
  if (!matcher) {
    matcher = calloc(1, sizeof *matcher);
    if (!matcher) {
      vela_fail("out of memory");
    }
    memcpy(matcher->mask, mask, MATCH_BYTES);
    matcher->priority = priority;
    for (size_t port = 0; port < VELA_PORTS; ++port) {
      matcher->of_port[port] =
          vela_make_matcher(card->hardware[port].table, priority, mask);
    }
    matcher->next = matchers;
    matchers = matcher;
  }
  ++matcher->users;
  return matcher;
}

static void leave_matcher(struct matcher *matcher) {
  if (!matcher || --matcher->users > 0) {
    return;
  }
  struct matcher **link = &matchers;
  while (*link != matcher) {
    link = &(*link)->next;
  }
  *link = matcher->next;
  for (size_t port = 0; port < VELA_PORTS; ++port) {
    VELA_SUCCEEDS(matcher->of_port[port]
                      ? mlx5dv_dr_matcher_destroy(matcher->of_port[port])
                      : 0);
  }
  free(matcher);
}

static int add_rules(struct vela_card *card, struct entry *entry, int is_udp,
                     const struct pattern *pattern, uint16_t priority) {
  uint8_t mask[MATCH_BYTES] = {0}, value[MATCH_BYTES] = {0};
  arrange(pattern->mask, is_udp, mask);
  arrange(pattern->value, is_udp, value);
  struct matcher *matcher = entry->matchers[is_udp] =
      use_matcher(card, mask, priority);
  for (size_t port = 0; port < VELA_PORTS; ++port) {
    struct mlx5dv_dr_action *actions[] = {entry->tag,
                                          card->hardware[port].onwards};
    entry->rules[is_udp][port] =
        matcher->of_port[port]
            ? vela_make_rule(matcher->of_port[port], value, 2, actions)
            : NULL;
    if (!entry->rules[is_udp][port]) {
      return 0;
    }
  }
  return 1;
}

/* Gives 0 if the switch cannot take it. */
static int add_entry(struct vela_card *card, uint32_t index,
                     const uint32_t *key, const uint32_t *mask, int32_t rank) {
  struct entry *entry = &entries[index];
  entry->tag = mlx5dv_dr_action_create_tag(index + 1);
  if (!entry->tag || rank < -VELA_HARDWARE_RANK || rank > VELA_HARDWARE_RANK) {
    return 0;
  }
  struct pattern any = describe(key, mask);
  want(&any, 12, ETHER_TYPE_IPV4 >> 8, 0xff);
  want(&any, 13, 0, 0xff);
  int has_ports = any.mask[34] | any.mask[35] | any.mask[36] | any.mask[37];
  for (int is_udp = 0; is_udp < (has_ports ? PROTOCOLS : 1); ++is_udp) {
    struct pattern pattern = any;
    want(&pattern, 23, is_udp ? UDP : TCP, has_ports ? 0xff : 0);
    if (!pattern.is_impossible &&
        !add_rules(card, entry, is_udp, &pattern,
                   (uint16_t)(rank + VELA_HARDWARE_RANK))) {
      return 0;
    }
  }
  return 1;
}

static void remove_entry(struct entry *entry) {
  for (size_t protocol = 0; protocol < PROTOCOLS; ++protocol) {
    for (size_t port = 0; port < VELA_PORTS; ++port) {
      struct mlx5dv_dr_rule *rule = entry->rules[protocol][port];
      VELA_SUCCEEDS(rule ? mlx5dv_dr_rule_destroy(rule) : 0);
    }
    leave_matcher(entry->matchers[protocol]);
  }
  if (entry->tag) {
    VELA_SUCCEEDS(mlx5dv_dr_action_destroy(entry->tag));
    *entry = (struct entry){0};
  }
}

static void release_entries(void *all) {
  for (size_t index = 0; index < VELA_HARDWARE_SLOTS; ++index) {
    remove_entry(&entries[index]);
  }
  free(all);
}

static void await_switch(struct vela_card *card) {
  for (size_t port = 0; port < VELA_PORTS; ++port) {
    VELA_SUCCEEDS(mlx5dv_dr_domain_sync(card->hardware[port].domain,
                                        MLX5DV_DR_DOMAIN_SYNC_FLAGS_SW |
                                            MLX5DV_DR_DOMAIN_SYNC_FLAGS_HW));
  }
}

static void give_up(void) {
  fputs("warning: the eSwitch cannot take a rule; its table is searched in "
        "memory from now on\n",
        stderr);
  has_given_up = 1;
}

void vela_load_hardware(struct vela_card *card) {
  entries = vela_own(card, calloc(VELA_HARDWARE_SLOTS, sizeof *entries),
                     release_entries, "out of memory");
  /* A table is loaded in order, from index 0. */
  for (uint32_t index = 0; index != VELA_HARDWARE_RULES; ++index) {
    const struct vela_hardware_rule *rule = &vela_hardware_rules[index];
    if (!add_entry(card, index, rule->key, rule->mask, rule->rank)) {
      vela_toggle_tags(card);
      give_up();
      return;
    }
  }
  await_switch(card);
}

void vela_card_request(struct vela_card *card, uint32_t *request) {
  uint32_t operation = request[VELA_REQUEST_OPERATION];
  if (has_given_up || request[VELA_REQUEST_OBJECT] != VELA_HARDWARE_OBJECT ||
      (operation != VELA_SET && operation != VELA_DELETE &&
       operation != VELA_OVERWRITE)) {
    vela_exchange(card, request);
    return;
  }
  vela_toggle_tags(card);
  vela_exchange(card, request);
  int is_done = request[VELA_REQUEST_STATUS] == VELA_REPLY_DONE;
  if (is_done && request[VELA_REQUEST_INDEX] != UINT32_MAX) {
    remove_entry(&entries[request[VELA_REQUEST_INDEX]]);
  }
  if (is_done && operation != VELA_DELETE) {
    _Alignas(8) uint32_t get[VELA_REQUEST_WORDS];
    uint32_t exact[WORDS];
    memset(exact, 0xff, sizeof exact);
    memcpy(get, request, sizeof get);
    get[VELA_REQUEST_OPERATION] = VELA_GET;
    get[VELA_REQUEST_WORD_COUNT] = 0;
    vela_exchange(card, get);
    const uint32_t *key = request + VELA_REQUEST_KEY;
    if (!add_entry(card, get[VELA_REQUEST_INDEX], key,
                   VELA_HARDWARE_HAS_MASKS ? key + WORDS : exact,
                   VELA_HARDWARE_HAS_MASKS
                       ? (int32_t)VELA_FLIP_RANK(get[VELA_REQUEST_RANK])
                       : 0)) {
      give_up();
      return;
    }
  }
  await_switch(card);
  vela_toggle_tags(card);
}

#else

void vela_load_hardware(struct vela_card *card) { (void)card; }

void vela_card_request(struct vela_card *card, uint32_t *request) {
  vela_exchange(card, request);
}

#endif
