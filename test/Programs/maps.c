// The kinds of map other than plain arrays and hash maps.

// RUN: %same-everywhere %s %t

#include "Inputs/common.h"

MAP(per_cpu, PERCPU_HASH, 4096, __u32, __u64);
MAP(recent, LRU_HASH, 65536, __u32, __u32);
MAP(short_keys, HASH, 4096, __u32, __u32);
MAP(long_keys, HASH, 4096, __u64, __u32);
MAP(ports, DEVMAP, 4, __u32, __u32);
MAP(owners, ARRAY, 8, __u32, __u64);

struct {
  __uint(type, BPF_MAP_TYPE_QUEUE);
  __uint(max_entries, 5);
  __type(value, __u32);
} queue SEC(".maps");

struct {
  __uint(type, BPF_MAP_TYPE_STACK);
  __uint(max_entries, 3);
  __type(value, __u32);
} stack SEC(".maps");

struct {
  __uint(type, BPF_MAP_TYPE_RINGBUF);
  __uint(max_entries, 1 << 20);
} events SEC(".maps");

struct inner {
  __uint(type, BPF_MAP_TYPE_ARRAY);
  __uint(max_entries, 2);
  __type(key, __u32);
  __type(value, __u32);
} even SEC(".maps"), odd SEC(".maps");

struct {
  __uint(type, BPF_MAP_TYPE_ARRAY_OF_MAPS);
  __uint(max_entries, 3);
  __type(key, __u32);
  __array(values, struct inner);
} nested SEC(".maps") = {.values = {&even, &odd}};

static __always_inline __u32 count(void *map, const void *key) {
  __u64 one = 1;
  __u32 *value = bpf_map_lookup_elem(map, key);
  return value ? ++*value : bpf_map_update_elem(map, key, &one, BPF_NOEXIST);
}

static __always_inline __u32 shuffle(void *map, __u32 value) {
  if (value % 3 != 0)
    return bpf_map_push_elem(map, &value, value % 2 ? BPF_EXIST : BPF_ANY);
  return bpf_map_pop_elem(map, &value) == 0 ? value : 7;
}

SEC("xdp")
int maps(struct xdp_md *context) {
  struct headers *h = get_headers(context);
  if (!h)
    return XDP_PASS;
  __u32 length = get_end(context) - get_start(context);
  __u32 source = h->ip.saddr;
  __u64 pair = (__u64)h->ip.daddr << 32 | source;
  __u32 hash = count(&per_cpu, &source) * 7 + count(&recent, &source);
  hash = hash * 31 +
         count(length % 2 ? (void *)&short_keys : (void *)&long_keys, &pair);

  h->result[0] = hash;

  __u32 slot = length % 3;
  __u32 half = length / 3 % 2;
  void *inner = bpf_map_lookup_elem(&nested, &slot);
  hash = hash * 31 + (inner ? count(inner, &half) : 9);
  __u64 *owner = bpf_map_lookup_elem(&owners, &slot);
  if (owner)
    hash += __sync_val_compare_and_swap(owner, half, length % 4);
  h->result[1] = hash;
  h->result[2] = shuffle(&queue, length) << 16 ^ shuffle(&stack, length / 2);
  bpf_ringbuf_output(&events, &pair, sizeof(pair), 0);
  return (int)bpf_redirect_map(&ports, slot, XDP_TX);
}
