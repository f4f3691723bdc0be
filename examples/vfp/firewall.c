// VFP's second layer: drops packets from blocked networks, and those for a port
// that is closed. The control plane fills both maps.

#include "flow.h"

struct network {
  __u32 prefix_bits;
  __be32 address;
};

struct {
  __uint(type, BPF_MAP_TYPE_LPM_TRIE);
  __uint(max_entries, 4096);
  __uint(map_flags, BPF_F_NO_PREALLOC);
  __type(key, struct network);
  __type(value, __u32);
} blocked SEC(".maps");

struct {
  __uint(type, BPF_MAP_TYPE_ARRAY);
  __uint(max_entries, 1 << 16);
  __type(key, __u32);
  __type(value, __u32);
} closed SEC(".maps");

SEC("xdp")
int firewall(struct xdp_md *context) {
  struct iphdr *ip = find_ipv4(context);
  if (!ip)
    return XDP_PASS;
  struct network source = {32, ip->saddr};
  if (bpf_map_lookup_elem(&blocked, &source))
    return XDP_DROP;
  __u32 port = bpf_ntohs(get_flow(ip, get_end(context)).destination_port);
  __u32 *is_closed = bpf_map_lookup_elem(&closed, &port);
  return is_closed && *is_closed ? XDP_DROP : XDP_PASS;
}

char program_license[] SEC("license") = "Apache-2.0 WITH LLVM-exception";
