// One object of each kind that a cache can hold. The packet's TOS chooses an
// element and its TTL is added; a torn read drops it.

#include "Inputs/common.h"

enum { ELEMENTS = 32, NAME_WORDS = 8 };

struct name {
  __u32 words[NAME_WORDS];
};

struct pair {
  __u32 count;
  __u32 complement;
};

#define NAME(n)                                                                \
  {                                                                            \
    {                                                                          \
      n, n, n, n, n, n, n, n                                                   \
    }                                                                          \
  }
#define NAMES(n) NAME(n), NAME((n) + 1), NAME((n) + 2), NAME((n) + 3)
struct name names[ELEMENTS] = {NAMES(0),  NAMES(4),  NAMES(8),  NAMES(12),
                               NAMES(16), NAMES(20), NAMES(24), NAMES(28)};
__u32 counters[ELEMENTS];
struct pair pairs[ELEMENTS];
MAP(flows, HASH, ELEMENTS, __u32, __u32);

SEC("xdp") int cached(struct xdp_md *context) {
  struct headers *h = get_headers(context);
  if (!h)
    return XDP_PASS;
  __u32 key = h->ip.tos % ELEMENTS;
  __u32 amount = h->ip.ttl;

  __u32 torn = 0;
#pragma unroll
  for (int word = 0; word < NAME_WORDS; ++word)
    torn |= names[key].words[word] ^ key;

  h->result[0] = __sync_fetch_and_add(&counters[key], amount);

  struct pair *pair = &pairs[key];
  torn |= pair->count + pair->complement;
  h->result[1] = pair->count;
  pair->count += amount + (pair->count + pair->complement);
  pair->complement = -pair->count;

  __u32 *count = bpf_map_lookup_elem(&flows, &key);
  if (!count) {
    __u32 zero = 0;
    bpf_map_update_elem(&flows, &key, &zero, BPF_NOEXIST);
    count = bpf_map_lookup_elem(&flows, &key);
  }
  h->result[2] = count ? __sync_fetch_and_add(count, amount) : ~0U;
  return torn ? XDP_DROP : XDP_TX;
}
