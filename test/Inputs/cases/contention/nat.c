// A flow's first packet takes a port and adds two entries. Later packets find
// one and count.
#include "../common.h"

struct endpoint {
  __u32 address, port;
};
struct binding {
  struct endpoint other;
  __u64 packets;
};
MAP(bindings, HASH, struct endpoint, struct binding, 262144);
__u32 next_port;

SEC("xdp") int translate(struct xdp_md *ctx) {
  PARSE_TCP;
  struct endpoint inside = {ip->saddr, tcp->source};
  struct binding *binding = bpf_map_lookup_elem(&bindings, &inside);
  if (!binding) {
    __u32 number = next_port++;
    struct endpoint outside = {bpf_htonl(0xc6336400 + (number >> 16)),
                               bpf_htons(number)};
    struct binding out = {outside, 0}, back = {inside, 0};
    bpf_map_update_elem(&bindings, &inside, &out, BPF_NOEXIST);
    bpf_map_update_elem(&bindings, &outside, &back, BPF_NOEXIST);
    binding = bpf_map_lookup_elem(&bindings, &inside);
    if (!binding)
      return XDP_DROP;
  }
  __sync_fetch_and_add(&binding->packets, 1);
  ip->saddr = binding->other.address;
  tcp->source = binding->other.port;
  return XDP_TX;
}
