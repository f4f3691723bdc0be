/* The rules that lead packets to a BlueField-3's threads, and away from them.
 *
 * Receiving has two stages. A port's first table has a rule for each key that
 * the control plane has named, which leads to the table of that key's thread
 * group. That one spreads packets over the group's queues by their addresses.
 * All other packets are spread over all threads, where the locks still keep
 * them apart. */

#define _GNU_SOURCE
#include "vela_host_card.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

/* The levels of a port's tables. A table in hardware comes before the stages,
 * behind one that lets packets in once it is filled. */
enum {
  HARDWARE_LEVEL = 1,
  FIRST_STAGE = VELA_HARDWARE_KEY_WORDS > 0 ? HARDWARE_LEVEL + 1 : 0,
  SECOND_STAGE
};

enum { WIRE_VPORT = 0xffff, HOST_VPORT = 0 };

/* The device's commands, with the byte offsets of their words. */
enum {
  CREATE_DOMAIN = 0x816,
  CREATE_QUEUE_TABLE = 0x916,
  CREATE_TIR = 0x900,
  SHORT_COMMAND_BYTES = 16,
  COMMAND_BYTES = 0x110,
  MOST_QUEUES = 2048,
  TABLE_MOST_SIZE = 0x34,
  TABLE_SIZE = 0x38,
  TIR_KIND = 0x24,
  TIR_QUEUE_TABLE = 0x40,
  TIR_HASH_AND_DOMAIN = 0x44,
  TIR_KEY = 0x48,
  TIR_KEY_BYTES = 40,
  TIR_FIELDS = 0x70
};

VELA_RELEASE(domain, mlx5dv_dr_domain_destroy)
VELA_RELEASE(table, mlx5dv_dr_table_destroy)
VELA_RELEASE(matcher, mlx5dv_dr_matcher_destroy)
VELA_RELEASE(rule, mlx5dv_dr_rule_destroy)
VELA_RELEASE(action, mlx5dv_dr_action_destroy)
VELA_RELEASE(object, mlx5dv_devx_obj_destroy)

static void put(uint8_t *at, size_t bytes, uint32_t value) {
  for (; bytes > 0; value >>= 8) {
    at[--bytes] = (uint8_t)value;
  }
}

/* Gives the new object's number. */
static uint32_t create(struct vela_card *card, uint32_t port, uint32_t opcode,
                       uint8_t *command, size_t bytes,
                       struct mlx5dv_devx_obj **object) {
  uint8_t reply[SHORT_COMMAND_BYTES] = {0};
  put(command, 2, opcode);
  *object = vela_own(card,
                     mlx5dv_devx_obj_create(card->devices[port], command, bytes,
                                            reply, sizeof reply),
                     release_object, "the device refused a command");
  return (uint32_t)reply[9] << 16 | (uint32_t)reply[10] << 8 | reply[11];
}

/* Spreads packets over the queues of some threads, by a Toeplitz hash. */
static struct mlx5dv_devx_obj *make_tir(struct vela_card *card, uint32_t port,
                                        uint32_t first, uint32_t threads) {
  uint8_t command[COMMAND_BYTES + 4 * MOST_QUEUES] = {0};
  struct mlx5dv_devx_obj *object = NULL;
  uint32_t domain =
      create(card, port, CREATE_DOMAIN, command, SHORT_COMMAND_BYTES, &object);

  /* The size is a power of two; a larger one evens out the repeated queues. */
  size_t size = 1;
  while (size < MOST_QUEUES && size < 8 * (size_t)threads) {
    size *= 2;
  }
  put(command + TABLE_MOST_SIZE, 4, (uint32_t)size);
  put(command + TABLE_SIZE, 4, (uint32_t)size);
  for (size_t entry = 0; entry < size; ++entry) {
    put(command + COMMAND_BYTES + 4 * entry, 4,
        card->receive_queues[port][first + entry % threads]);
  }
  uint32_t table = create(card, port, CREATE_QUEUE_TABLE, command,
                          COMMAND_BYTES + 4 * size, &object);

  const uint32_t indirect = 1U << 28, toeplitz = 2U << 28, both_addresses = 3;
  memset(command, 0, COMMAND_BYTES);
  put(command + TIR_KIND, 4, indirect);
  put(command + TIR_QUEUE_TABLE, 4, table);
  put(command + TIR_HASH_AND_DOMAIN, 4, toeplitz | domain);
  for (uint32_t at = 0; at < TIR_KEY_BYTES; at += 4) {
    put(command + TIR_KEY + at, 4, (at + 1) * 0x9e3779b1U);
  }
  put(command + TIR_FIELDS, 4, both_addresses);
  create(card, port, CREATE_TIR, command, COMMAND_BYTES, &object);
  return object;
}

/* The caller frees it. */
static struct mlx5dv_flow_match_parameters *make_match(const uint8_t *bytes) {
  struct mlx5dv_flow_match_parameters *match =
      calloc(1, sizeof *match + MATCH_BYTES);
  if (!match) {
    vela_fail("out of memory");
  }
  match->match_sz = MATCH_BYTES;
  if (bytes) {
    memcpy(match->match_buf, bytes, MATCH_BYTES);
  }
  return match;
}

struct mlx5dv_dr_matcher *vela_make_matcher(struct mlx5dv_dr_table *table,
                                            uint16_t priority,
                                            const uint8_t *mask) {
  const uint8_t outer_headers = 1;
  struct mlx5dv_flow_match_parameters *match = make_match(mask);
  struct mlx5dv_dr_matcher *matcher = mlx5dv_dr_matcher_create(
      table, priority, mask ? outer_headers : 0, match);
  free(match);
  return matcher;
}

struct mlx5dv_dr_rule *vela_make_rule(struct mlx5dv_dr_matcher *matcher,
                                      const uint8_t *value, size_t count,
                                      struct mlx5dv_dr_action **actions) {
  struct mlx5dv_flow_match_parameters *match = make_match(value);
  struct mlx5dv_dr_rule *rule =
      mlx5dv_dr_rule_create(matcher, match, count, actions);
  free(match);
  return rule;
}

/* Without a mask it matches every packet, but only after those with one. */
static struct mlx5dv_dr_matcher *add_matcher(struct vela_card *card,
                                             struct mlx5dv_dr_table *table,
                                             const uint8_t *mask) {
  return vela_own(card, vela_make_matcher(table, mask ? 0 : UINT16_MAX, mask),
                  release_matcher, "cannot make a matcher");
}

static void add_rule(struct vela_card *card, struct mlx5dv_dr_matcher *matcher,
                     const uint8_t *value, struct mlx5dv_dr_action *action) {
  vela_own(card, vela_make_rule(matcher, value, 1, &action), release_rule,
           "cannot add a rule");
}

/* What a table does with the packets that no other rule matches. */
static void add_default(struct vela_card *card, struct mlx5dv_dr_table *table,
                        struct mlx5dv_dr_action *action) {
  add_rule(card, add_matcher(card, table, NULL), NULL, action);
}

static struct mlx5dv_dr_action *lead_to(struct vela_card *card,
                                        struct mlx5dv_dr_table *table) {
  return vela_own(card, mlx5dv_dr_action_create_dest_table(table),
                  release_action, "cannot make an action");
}

static struct mlx5dv_dr_table *add_table(struct vela_card *card,
                                         struct mlx5dv_dr_domain *domain,
                                         uint32_t level) {
  return vela_own(card, mlx5dv_dr_table_create(domain, level), release_table,
                  "cannot make a table");
}

/* The way into a new second table, in which every packet meets `action`. */
static struct mlx5dv_dr_action *
add_second_stage(struct vela_card *card, struct mlx5dv_dr_domain *domain,
                 struct mlx5dv_dr_action *action) {
  vela_own(card, action, release_action, "cannot make an action");
  struct mlx5dv_dr_table *table = add_table(card, domain, SECOND_STAGE);
  add_default(card, table, action);
  return lead_to(card, table);
}

static struct mlx5dv_dr_action *add_group(struct vela_card *card,
                                          struct mlx5dv_dr_domain *domain,
                                          uint32_t port, uint32_t first,
                                          uint32_t threads) {
  return add_second_stage(card, domain,
                          mlx5dv_dr_action_create_dest_devx_tir(
                              make_tir(card, port, first, threads)));
}

/* Of the flow's fields, those that the lock's key is made from. */
static void describe(const struct vela_flow *flow, int is_mask,
                     uint8_t *match) {
  const int has_ports =
      VELA_STEERS_BY_SOURCE_PORT || VELA_STEERS_BY_DESTINATION_PORT;
  put(match + MATCH_ETHER_TYPE, 2, is_mask ? 0xffff : ETHER_TYPE_IPV4);
  put(match + MATCH_SOURCE, 4, VELA_STEERS_BY_SOURCE ? flow->source : 0);
  put(match + MATCH_DESTINATION, 4,
      VELA_STEERS_BY_DESTINATION ? flow->destination : 0);
  put(match + MATCH_PROTOCOL, 1,
      VELA_STEERS_BY_PROTOCOL || has_ports ? flow->protocol : 0);
  uint32_t ports =
      (VELA_STEERS_BY_SOURCE_PORT ? (uint32_t)flow->source_port << 16 : 0) |
      (VELA_STEERS_BY_DESTINATION_PORT ? flow->destination_port : 0);
  put(match + MATCH_TCP_PORTS, 4, is_mask || flow->protocol == TCP ? ports : 0);
  put(match + MATCH_UDP_PORTS, 4, is_mask || flow->protocol == UDP ? ports : 0);
}

static struct mlx5dv_dr_domain *add_domain(struct vela_card *card,
                                           uint32_t device,
                                           enum mlx5dv_dr_domain_type type) {
  return vela_own(card, mlx5dv_dr_domain_create(card->devices[device], type),
                  release_domain, "cannot make a steering domain");
}

void vela_add_rules(struct vela_card *card) {
  for (uint32_t device = 0; device < VELA_SEND_QUEUES; ++device) {
    struct mlx5dv_dr_domain *domain =
        add_domain(card, device, MLX5DV_DR_DOMAIN_TYPE_FDB);
    struct mlx5dv_dr_action *out = add_second_stage(
        card, domain,
        mlx5dv_dr_action_create_dest_vport(
            domain, device == VELA_HOST_QUEUE ? HOST_VPORT : WIRE_VPORT));
    add_default(card, add_table(card, domain, 0), out);
  }
  for (uint32_t port = 0; port < VELA_PORTS; ++port) {
    struct mlx5dv_dr_domain *domain =
        add_domain(card, port, MLX5DV_DR_DOMAIN_TYPE_NIC_RX);
    struct mlx5dv_dr_table *first_stage = add_table(card, domain, FIRST_STAGE);
#define ADD_GROUP(group, first, threads)                                       \
  card->to_group[port][first] = add_group(card, domain, port, first, threads);
    VELA_GROUPS(ADD_GROUP)
    if (VELA_IS_STEERED) {
      const struct vela_flow all = {UINT32_MAX, UINT32_MAX, UINT16_MAX,
                                    UINT16_MAX, UINT8_MAX};
      uint8_t mask[MATCH_BYTES] = {0};
      describe(&all, 1, mask);
      card->flows[port] = add_matcher(card, first_stage, mask);
    }
    struct mlx5dv_dr_action *to_all =
        add_group(card, domain, port, 0, VELA_THREADS);
    add_default(card, first_stage, to_all);
    if (VELA_HARDWARE_KEY_WORDS > 0) {
      struct vela_hardware_table *own = &card->hardware[port];
      *own = (struct vela_hardware_table){
          domain, add_table(card, domain, HARDWARE_LEVEL),
          lead_to(card, first_stage)};
      add_default(card, own->table, own->onwards);
    }
  }
  vela_load_hardware(card);
  for (uint32_t port = 0; VELA_HARDWARE_KEY_WORDS > 0 && port < VELA_PORTS;
       ++port) {
    const struct vela_hardware_table *own = &card->hardware[port];
    struct mlx5dv_dr_action *in = lead_to(card, own->table);
    add_default(card, add_table(card, own->domain, 0), in);
  }
}

static int compare_matches(const void *left, const void *right) {
  return memcmp(left, right, MATCH_BYTES);
}

void vela_card_steer(struct vela_card *card, const struct vela_flow *flow) {
  uint8_t match[MATCH_BYTES] = {0};
  describe(flow, 0, match);
  if (!VELA_IS_STEERED || tfind(match, &card->steered, compare_matches)) {
    return;
  }
  /* Only the program knows how the key is made, so the card is asked. */
  uint8_t frame[VELA_SAMPLE_FRAME_BYTES] = {
      [12] = 0x08, [14] = 0x45,           [17] = VELA_SAMPLE_FRAME_BYTES - 14,
      [22] = 64,   [23] = flow->protocol, [46] = 0x50};
  put(frame + 26, 4, flow->source);
  put(frame + 30, 4, flow->destination);
  put(frame + 34, 2, flow->source_port);
  put(frame + 36, 2, flow->destination_port);
  uint32_t worker = vela_ask_for_worker(card, frame);
  if (worker == UINT32_MAX) {
    return;
  }
  for (uint32_t port = 0; port < VELA_PORTS; ++port) {
    add_rule(card, card->flows[port], match, card->to_group[port][worker]);
  }
  vela_require(
      tsearch(memcpy(vela_allocate(card, MATCH_BYTES), match, MATCH_BYTES),
              &card->steered, compare_matches) != NULL,
      "out of memory");
}
