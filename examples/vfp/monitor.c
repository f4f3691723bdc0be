// VFP's first layer: counts the packets and bytes of each client.

#include "flow.h"

enum { CLIENT_BITS = 16 };

struct usage {
  __u64 packets;
  __u64 bytes;
};

struct {
  __uint(type, BPF_MAP_TYPE_ARRAY);
  __uint(max_entries, 1 << CLIENT_BITS);
  __type(key, __u32);
  __type(value, struct usage);
} usage SEC(".maps");

SEC("xdp")
int monitor(struct xdp_md *context) {
  struct iphdr *ip = find_ipv4(context);
  if (!ip)
    return XDP_PASS;
  __u32 client = hash_to_bits(ip->saddr, CLIENT_BITS);
  struct usage *own = bpf_map_lookup_elem(&usage, &client);
  if (own) {
    own->packets += 1;
    own->bytes += bpf_ntohs(ip->tot_len);
  }
  return XDP_PASS;
}

char program_license[] SEC("license") = "Apache-2.0 WITH LLVM-exception";
