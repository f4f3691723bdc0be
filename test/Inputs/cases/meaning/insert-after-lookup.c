// A packet from a host to itself is dropped the first time: its destination is
// not known yet.
#include "../common.h"

MAP(known, HASH, __u32, __u32, 4096);

SEC("xdp") int learn(struct xdp_md *ctx) {
  PARSE_IPV4;
  __u32 from = ip->saddr, to = ip->saddr ^ (ip->ttl - 64), one = 1;
  __u32 *source = bpf_map_lookup_elem(&known, &from);
  __u32 *destination = bpf_map_lookup_elem(&known, &to);
  if (!source)
    bpf_map_update_elem(&known, &from, &one, BPF_NOEXIST);
  return destination ? XDP_TX : XDP_DROP;
}
