// VFP's third layer: gives each new flow a back end, and keeps it there.

#include "flow.h"

enum {
  BACK_END_BITS = 8,
  // Back end n has the address 10.2.0.0 + n.
  FIRST_BACK_END = 0x0a020000
};

struct {
  __uint(type, BPF_MAP_TYPE_HASH);
  __uint(max_entries, FLOWS);
  __type(key, struct flow);
  __type(value, __be32);
} flows SEC(".maps");

SEC("xdp")
int balancer(struct xdp_md *context) {
  struct iphdr *ip = find_ipv4(context);
  if (!ip)
    return XDP_PASS;
  struct flow flow = get_flow(ip, get_end(context));
  __be32 *back_end = bpf_map_lookup_elem(&flows, &flow);
  if (!back_end) {
    __be32 chosen =
        bpf_htonl(FIRST_BACK_END +
                  hash_to_bits(flow.source ^ flow.source_port, BACK_END_BITS));
    bpf_map_update_elem(&flows, &flow, &chosen, BPF_NOEXIST);
    back_end = bpf_map_lookup_elem(&flows, &flow);
  }
  if (!back_end)
    return XDP_PASS;
  set_destination(ip, get_end(context), *back_end);
  return XDP_TX;
}

char program_license[] SEC("license") = "Apache-2.0 WITH LLVM-exception";
