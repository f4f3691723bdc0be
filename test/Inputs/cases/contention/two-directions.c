// A flow is known by either of two keys, in a table that evicts.
#include "../common.h"

struct pair {
  __u32 from, to;
};
MAP(flows, LRU_HASH, struct pair, __u32, 131072);

SEC("xdp") int track(struct xdp_md *ctx) {
  PARSE_IPV4;
  struct pair forward = {ip->saddr, ip->daddr},
              reverse = {ip->daddr, ip->saddr};
  __u32 one = 1;
  if (bpf_map_lookup_elem(&flows, &reverse))
    return XDP_TX;
  if (!bpf_map_lookup_elem(&flows, &forward))
    bpf_map_update_elem(&flows, &forward, &one, BPF_NOEXIST);
  return XDP_TX;
}
