// Pointers that lead to different places on different paths, a walk along the
// packet, and a local array that is indexed at run time.

// RUN: %same-everywhere %s %t

#include "Inputs/common.h"

struct bucket {
  __u32 hits;
  __u8 history[12];
};

MAP(even, ARRAY, 8, __u32, struct bucket);
MAP(odd, HASH, 6, __u32, struct bucket);

static __noinline __u32 mix(__u32 sum, __u8 byte) { return sum * 31 + byte; }

SEC("xdp")
int pointers(struct xdp_md *context) {
  struct headers *h = get_headers(context);
  if (!h)
    return XDP_PASS;

  __u8 histogram[16] = {0};
  __u32 sum = 0;
  __u8 *cursor = (__u8 *)(h + 1);
#pragma clang loop unroll(disable)
  for (int i = 0; i < 40 && (void *)(cursor + 1) <= get_end(context); ++i) {
    histogram[*cursor & 15]++;
    sum = mix(sum, *cursor++);
  }

  struct bucket local = {sum, {0}};
  __u32 key = sum % 8;
  struct bucket *bucket = 0;
  if (h->ip.ttl % 2 == 0) {
    bucket = bpf_map_lookup_elem(&even, &key);
  } else {
    bucket = bpf_map_lookup_elem(&odd, &key);
    if (!bucket && bpf_map_update_elem(&odd, &key, &local, BPF_ANY) != 0)
      bucket = &local;
  }
  if (!bucket)
    return XDP_DROP;

  __u64 at = bucket->hits++ & 7;
  bucket->history[at] = histogram[h->ip.tos & 15];
  h->result[0] = bucket->hits;
  __builtin_memcpy(&h->result[1], bucket->history + 1, 8);
  return XDP_TX;
}
