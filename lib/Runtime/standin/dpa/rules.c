/* The stand-in BlueField-3's steering, and the wire that packets arrive on.
 * That also plays the control plane, and names each flow before its first
 * packet. */

#include "objects.h"
#include "vela.h"
#include "vela_card.h"

#include <infiniband/mlx5dv.h>

#include <string.h>

enum { TCP = 6, UDP = 17, WIRE_VPORT = 0xffff, COMMAND_BYTES = 0x110 };

static uint32_t get(const void *bytes, size_t at, size_t count) {
  uint32_t value = 0;
  for (size_t index = at; index < at + count; ++index) {
    value = value << 8 | ((const uint8_t *)bytes)[index];
  }
  return value;
}

static struct object *make_queue_table(struct object *device,
                                       const void *command, size_t bytes) {
  struct object *table = make_object(QUEUE_TABLE, device, NULL);
  table->size = get(command, 0x38, 4);
  harness_require(table->size <= get(command, 0x34, 4) &&
                      table->size - 1 < 2048 &&
                      (table->size & (table->size - 1)) == 0 &&
                      bytes == COMMAND_BYTES + 4 * table->size,
                  "making a queue table", "its size is wrong");
  table->queues =
      (struct object **)harness_allocate(table->size * sizeof(struct object *));
  for (size_t entry = 0; entry < table->size; ++entry) {
    table->queues[entry] =
        find_object("making a queue table",
                    get(command, COMMAND_BYTES + 4 * entry, 4), RECEIVES);
    harness_require(table->queues[entry]->device == device->device,
                    "making a queue table", "a queue is another port's");
  }
  return table;
}

struct mlx5dv_devx_obj *mlx5dv_devx_obj_create(struct ibv_context *handle,
                                               const void *command,
                                               size_t bytes, void *reply,
                                               size_t reply_bytes) {
  struct object *device = get_object(__func__, handle, DEVICE);
  struct object *made = NULL;
  uint32_t opcode = get(command, 0, 2);
  if (opcode == 0x816) {
    made = make_object(TRANSPORT_DOMAIN, device, NULL);
  } else if (opcode == 0x916) {
    made = make_queue_table(device, command, bytes);
  } else if (opcode == 0x900 && bytes == COMMAND_BYTES &&
             get(command, 0x24, 4) == 1U << 28) {
    made = make_object(
        TIR, find_object(__func__, get(command, 0x45, 3), TRANSPORT_DOMAIN),
        find_object(__func__, get(command, 0x41, 3), QUEUE_TABLE));
  }
  for (size_t at = 9; made && at < 12 && at < reply_bytes; ++at) {
    ((uint8_t *)reply)[at] = (uint8_t)(made->number >> (8 * (11 - at)));
  }
  return (void *)made;
}

struct mlx5dv_dr_domain *
mlx5dv_dr_domain_create(struct ibv_context *device,
                        enum mlx5dv_dr_domain_type type) {
  return (void *)make_object(type == MLX5DV_DR_DOMAIN_TYPE_FDB ? FDB_DOMAIN
                                                               : RX_DOMAIN,
                             get_object(__func__, device, DEVICE), NULL);
}

struct mlx5dv_dr_table *mlx5dv_dr_table_create(struct mlx5dv_dr_domain *domain,
                                               uint32_t level) {
  struct object *table = make_object(TABLE, domain, NULL);
  table->value = level;
  return (void *)table;
}

struct mlx5dv_dr_matcher *
mlx5dv_dr_matcher_create(struct mlx5dv_dr_table *table, uint16_t priority,
                         uint8_t criteria,
                         struct mlx5dv_flow_match_parameters *mask) {
  struct object *matcher =
      make_object(MATCHER, get_object(__func__, table, TABLE), NULL);
  harness_require(mask->match_sz == MATCH_BYTES, __func__,
                  "the mask's size is wrong");
  matcher->value = priority;
  memcpy(matcher->match, mask->match_buf, criteria == 1 ? MATCH_BYTES : 0);
  return (void *)matcher;
}

struct mlx5dv_dr_rule *
mlx5dv_dr_rule_create(struct mlx5dv_dr_matcher *matcher,
                      struct mlx5dv_flow_match_parameters *value, size_t count,
                      struct mlx5dv_dr_action *actions[]) {
  harness_require(count == 1 || count == 2, __func__,
                  "only a destination, or a tag and then one, is modelled");
  struct object *rule =
      make_object(RULE, get_object(__func__, matcher, MATCHER),
                  get_object(__func__, actions[count - 1], ACTION));
  rule->value = count == 2 ? get_object(__func__, actions[0], TAG)->value : 0;
  /* Steering may come late, but a tag that does is wrong. */
  rule->is_armed = count == 1;
  memcpy(rule->match, value->match_buf, MATCH_BYTES);
  for (size_t at = 0; at < MATCH_BYTES; ++at) {
    harness_require((rule->match[at] & ~rule->parent->match[at]) == 0, __func__,
                    "the value has bits outside the mask");
  }
  return (void *)rule;
}

struct mlx5dv_dr_action *
mlx5dv_dr_action_create_dest_devx_tir(struct mlx5dv_devx_obj *tir) {
  return (void *)make_object(ACTION, NULL, get_object(__func__, tir, TIR));
}

struct mlx5dv_dr_action *
mlx5dv_dr_action_create_dest_table(struct mlx5dv_dr_table *table) {
  return (void *)make_object(ACTION, NULL, get_object(__func__, table, TABLE));
}

struct mlx5dv_dr_action *
mlx5dv_dr_action_create_dest_vport(struct mlx5dv_dr_domain *domain,
                                   uint32_t vport) {
  struct object *action =
      make_object(ACTION, get_object(__func__, domain, FDB_DOMAIN), NULL);
  action->value = vport;
  return (void *)action;
}

struct mlx5dv_dr_action *mlx5dv_dr_action_create_tag(uint32_t tag) {
  harness_require(tag < VELA_HARDWARE_TAGS, __func__, "the tag is too large");
  struct object *action = make_object(TAG, NULL, NULL);
  action->value = tag;
  return (void *)action;
}

/* Only now do rules with tags come and go. */
static void apply_rules(struct object *object) {
  struct object **link = &object->latest_child;
  while (*link) {
    struct object *child = *link;
    if (child->is_destroyed) {
      *link = child->sibling;
      continue;
    }
    child->is_armed = 1;
    apply_rules(child);
    link = &child->sibling;
  }
}

int mlx5dv_dr_domain_sync(struct mlx5dv_dr_domain *domain, uint32_t flags) {
  if (flags & MLX5DV_DR_DOMAIN_SYNC_FLAGS_HW) {
    apply_rules(get_object(__func__, domain, RX_DOMAIN));
  }
  return 0;
}

/* The rule that matches with the lowest priority. */
static struct object *search(const struct object *table,
                             const uint8_t *headers) {
  struct object *best = NULL;
  for (struct object *matcher = table->latest_child; matcher;
       matcher = matcher->sibling) {
    uint8_t masked[MATCH_BYTES];
    for (size_t at = 0; at < MATCH_BYTES; ++at) {
      masked[at] = headers[at] & matcher->match[at];
    }
    for (struct object *rule = matcher->latest_child; rule;
         rule = rule->sibling) {
      if (rule->is_armed && memcmp(rule->match, masked, MATCH_BYTES) == 0 &&
          (!best || matcher->value < best->parent->value)) {
        best = rule;
      }
    }
  }
  harness_require(best != NULL, "steering", "no rule matches a packet");
  return best;
}

static struct object *follow_rules(unsigned device, enum kind kind,
                                   const uint8_t *headers, unsigned *tag) {
  struct object *table = get_device(device)->latest_child;
  while (table && table->kind != kind) {
    table = table->sibling;
  }
  table = table ? table->latest_child : NULL;
  while (table && (table->kind != TABLE || table->value != 0)) {
    table = table->sibling;
  }
  harness_require(table != NULL, "steering", "a device has no first table");
  for (*tag = 0;;) {
    const struct object *rule = search(table, headers);
    struct object *action = rule->target;
    *tag = rule->value != 0 ? rule->value : *tag;
    if (!action->target || action->target->kind != TABLE) {
      return action;
    }
    harness_require(action->target->value > table->value, "steering",
                    "a rule must lead to a later level");
    table = action->target;
  }
}

unsigned find_destination(unsigned device) {
  static const uint8_t headers[MATCH_BYTES];
  unsigned tag = 0;
  return follow_rules(device, FDB_DOMAIN, headers, &tag)->value == WIRE_VPORT
             ? device
             : HARNESS_TO_HOST;
}

/* Gives the headers as a matcher sees them. */
static void parse(const struct harness_packet *packet, uint8_t *headers) {
  const uint8_t *bytes = packet->bytes;
  memcpy(headers + 6, bytes + 12, packet->length >= 14 ? 2 : 0);
  if (packet->length < 34 || get(bytes, 12, 2) != 0x0800) {
    return;
  }
  size_t ports = 14 + 4 * (size_t)(bytes[14] & 15);
  uint8_t protocol = headers[16] = bytes[23];
  memcpy(headers, bytes + 6, 6);
  memcpy(headers + 8, bytes, 6);
  headers[27] = bytes[22];
  memcpy(headers + 44, bytes + 26, 4);
  memcpy(headers + 60, bytes + 30, 4);
  if ((protocol == TCP || protocol == UDP) &&
      (get(bytes, 20, 2) & 0x1fff) == 0 && ports + 4 <= packet->length) {
    memcpy(headers + (protocol == TCP ? 20 : 28), bytes + ports, 4);
  }
}

#define STANDIN_GROUP_OF(group, own_first, threads)                            \
  if (first == (own_first)) {                                                  \
    return threads;                                                            \
  }

/* The size of the group whose first thread this is. */
static uint32_t count_group(uint32_t first) {
#if VELA_IS_STEERED
  VELA_GROUPS(STANDIN_GROUP_OF)
#endif
  (void)first;
  return VELA_THREADS;
}

/* The first thread of the packet's group, as if the control plane had named
 * every flow; VELA_NONE if any thread may take it. */
static uint32_t find_group(const struct harness_packet *packet) {
#if VELA_IS_STEERED
  static struct vela_thread steerer;
  steerer.device.buffer = (uint8_t *)((uintptr_t)packet->bytes - VELA_ORIGIN);
  return vela_steer(&steerer, packet->length, packet->port);
#else
  (void)packet;
  return VELA_NONE;
#endif
}

/* The card picks a thread of the group by a hash of the addresses. A simulation
 * takes them to share the work evenly, and notes what the hash would do. */
static struct object *find_idlest_queue(const struct object *table,
                                        const struct harness_packet *packet,
                                        uint32_t hash) {
  uint32_t first = find_group(packet);
  uint32_t count = count_group(first);
  first = first == VELA_NONE ? 0 : first;
  simulation_note_hashed_thread(first + hash % count);
  uint32_t at = harness_random() % count;
  struct object *idlest = table->queues[first + at];
  /* Once all are busy, a few choices balance nearly as well as all. */
  for (uint32_t tried = 1; tried < count && idlest->waiting > 0 &&
                           (idlest->waiting < 2 || tried < 8);
       ++tried) {
    at = at + 1 == count ? 0 : at + 1;
    struct object *queue = table->queues[first + at];
    idlest = queue->waiting < idlest->waiting ? queue : idlest;
  }
  return idlest;
}

/* Gives 0 if the packet's queue is full. Outside a simulation, that is
 * modelled only for tags, whose age it bounds. */
static int deliver(struct harness_packet *packet, const uint8_t *headers) {
  harness_hold_control(1);
  const struct object *table =
      follow_rules(packet->port % VELA_PORTS, RX_DOMAIN, headers, &packet->tag)
          ->target->target;
  uint32_t hash = (get(headers, 44, 4) ^ get(headers, 60, 4) * 3) * 0x9e3779b1U;
  /* A race must not depend on two flows having different hashes. */
  uint64_t entry = races_are_on() ? packet->number : hash >> 16;
  struct object *queue = HARNESS_SIMULATES
                             ? find_idlest_queue(table, packet, hash >> 16)
                             : table->queues[entry % table->size];
  int has_room =
      (VELA_HARDWARE_KEY_WORDS == 0 && !HARNESS_SIMULATES) ||
      __atomic_load_n(&queue->waiting, __ATOMIC_ACQUIRE) < queue->size;
  harness_hold_control(0);
  if (has_room) {
    __atomic_fetch_add(&queue->waiting, 1, __ATOMIC_RELAXED);
    packet->attachment = queue;
    harness_put(&queue->parent->parent->inbox);
  }
  return has_room;
}

static void run_wire(unsigned unused) {
  (void)unused;
  while (harness_receive()) {
    uint8_t headers[MATCH_BYTES] = {0};
    parse(harness_current(), headers);
    while (!deliver(harness_current(), headers)) {
      if (!HARNESS_SIMULATES) {
        harness_yield();
      } else if (simulation_loses_at_full_queue()) {
        harness_lose();
        break;
      }
    }
  }
}

struct vela_card *standin_open(void) {
  char *devices[] = {"port0", "port1", "host"};
  return vela_card_open(DEVICES, devices);
}

void standin_start(void) {
  uint32_t later = VELA_THREADS;
  for (struct object *child = get_process()->latest_child; child;
       child = child->sibling) {
    if (child->kind == HANDLER) {
      child->value = --later;
      harness_spawn(run_handler, child->number, 0);
    }
  }
  harness_spawn(run_wire, 0, 0);
}
