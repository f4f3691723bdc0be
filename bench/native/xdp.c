/* The yardstick for host code: an XDP source, compiled as it is for this
 * processor, whose maps are Vela's tables. It takes the place of nf.c. PROGRAM
 * is its path and HANDLER its function. Frames must lie below 4 GiB. */

#include "vela_host.h"

#include <linux/bpf.h>

#include <bpf/bpf_helpers.h>

/* What a map's declaration says. All but `storage` is constant. */
struct map {
  uint32_t **storage;
  uint32_t type, capacity, key_bytes, value_bytes;
};

/* The declaration's first pointer, which is otherwise unused, holds the
 * storage. */
#define DESCRIBE(map_)                                                         \
  ((struct map){(uint32_t **)(map_), sizeof *(map_)->type / sizeof(int),       \
                sizeof *(map_)->max_entries / sizeof(int),                     \
                sizeof *(map_)->key, sizeof *(map_)->value})

enum { MASK_WORDS = 16, EVICTING_CHAIN = 4, ARENA_WORDS = 1 << 25 };

static vela_context thread;
static uint32_t *arena;
static size_t used_words;

/* Touching the pages here keeps their faults out of the measurement. */
void vela_load_state(vela_context t) {
  (void)t;
  arena = vela_allocate(sizeof(uint32_t[ARENA_WORDS]));
  if (!arena) {
    abort();
  }
  memset(arena, 0, sizeof(uint32_t[ARENA_WORDS]));
}

VELA_OUTLINE uint32_t *allocate(size_t words) {
  uint32_t *start = arena + used_words;
  used_words += (words + 15) / 16 * 16;
  if (used_words > ARENA_WORDS) {
    abort();
  }
  return start;
}

VELA_INLINE uint32_t *get_storage(struct map map, size_t words) {
  if (__builtin_expect(!*map.storage, 0)) {
    *map.storage = allocate(words);
  }
  return *map.storage;
}

VELA_INLINE uint32_t round_up(uint32_t count) {
  return count <= 1 ? 1 : 1U << (32 - __builtin_clz(count - 1));
}

/* Searches a table, or inserts into it if there is a value. */
VELA_INLINE void *use_table(struct map map, const void *key, const void *value,
                            uint32_t mode) {
  const int is_trie = map.type == BPF_MAP_TYPE_LPM_TRIE;
  const int evicts = map.type == BPF_MAP_TYPE_LRU_HASH;
  const uint32_t note = evicts ? VELA_MARK : is_trie ? VELA_RANK : VELA_NO_NOTE;
  const uint32_t key_words = map.key_bytes / 4 + is_trie;
  const uint32_t bucket_mask =
      round_up(map.capacity / (evicts ? EVICTING_CHAIN : 1)) - 1;
  const uint32_t count = map.capacity + 2 + (evicts ? bucket_mask : 0);
  const uint32_t key_engine = VELA_BULK, engine = VELA_BULK, bucket_stride = 1;
  const uint32_t node_stride = 1 + key_words + VELA_NOTE_WORDS;
  const uint32_t size = map.value_bytes, stride = round_up((size + 3) / 4);
  const size_t element_words = (size_t)count * stride;
  vela_memory elements = get_storage(map, element_words + VELA_NODE_AT(count) +
                                              VELA_HEADER_WORDS + MASK_WORDS);
  vela_memory keys = elements + element_words;
  vela_memory header = keys + VELA_NODE_AT(count);

  vela_context t = thread;
  uint32_t index;
  memcpy(t->key, key, map.key_bytes);
  if (value) {
    memcpy(t->value, value, size);
    index = vela_insert(t, VELA_KEYS_ARGUMENTS, VELA_ELEMENTS_ARGUMENTS, header,
                        map.capacity, 0, 1, 0, 0, 0, VELA_NO_MUTEX, mode);
  } else if (is_trie) {
    index = vela_match(t, VELA_KEYS_ARGUMENTS, header + VELA_HEADER_WORDS,
                       VELA_SHARED, 1);
  } else {
    index = vela_search(t, VELA_KEYS_ARGUMENTS);
  }
  return index == VELA_NONE ? NULL : elements + (size_t)index * stride;
}

VELA_INLINE void *look_up(struct map map, const void *key) {
  if (map.type != BPF_MAP_TYPE_ARRAY) {
    return use_table(map, key, NULL, 0);
  }
  uint32_t *elements =
      get_storage(map, (size_t)map.capacity * map.value_bytes / 4);
  uint32_t index = *(const uint32_t *)key;
  return index < map.capacity ? elements + (size_t)index * map.value_bytes / 4
                              : NULL;
}

VELA_INLINE long update(struct map map, const void *key, const void *value,
                        uint32_t mode) {
  return use_table(map, key, value, mode) ? 0 : -1;
}

_Static_assert((int)BPF_NOEXIST == VELA_IF_ABSENT, "the modes must agree");

#undef SEC
#define SEC(name)
#define bpf_map_lookup_elem(map, key) look_up(DESCRIBE(map), key)
#define bpf_map_update_elem(map, key, value, mode)                             \
  update(DESCRIBE(map), key, value, mode)
#define bpf_redirect(interface, flags)                                         \
  (thread->egress_port = (interface), XDP_REDIRECT)

#include PROGRAM /* NOLINT(bugprone-suspicious-include) */

__attribute__((flatten)) uint32_t vela_handle(vela_context t) {
  uint32_t buffer = (uint32_t)(uintptr_t)t->device.buffer;
  struct xdp_md context = {.data = buffer + VELA_ORIGIN,
                           .data_end = buffer + t->end,
                           .ingress_ifindex = t->ingress_port + 1};
  thread = t;
  return (uint32_t)HANDLER(&context);
}
