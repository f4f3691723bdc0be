// A stateful firewall between two ports. A TCP connection may only be opened
// from the inside, which is port 0; ARP goes both ways.

#include "../headers.h"

// The kernel's numbers for the interfaces of ports 0 and 1.
enum { INSIDE = 1, OUTSIDE = 2 };

struct connection {
  __be32 inside_address;
  __be32 outside_address;
  __be16 inside_port;
  __be16 outside_port;
};

// The packets of each connection.
struct {
  __uint(type, BPF_MAP_TYPE_LRU_HASH);
  __uint(max_entries, 65536);
  __type(key, struct connection);
  __type(value, __u32);
} connections SEC(".maps");

SEC("xdp")
int gateway(struct xdp_md *context) {
  int is_outbound = context->ingress_ifindex == INSIDE;
  __u32 other_side = is_outbound ? OUTSIDE : INSIDE;
  struct ethhdr *ethernet = (void *)(long)context->data;
  if ((void *)(ethernet + 1) <= get_end(context) &&
      ethernet->h_proto == bpf_htons(ETH_P_ARP))
    return (int)bpf_redirect(other_side, 0);

  struct iphdr *ip = find_ipv4(context);
  if (!ip || ip->protocol != IPPROTO_TCP || !has_ports(ip))
    return XDP_DROP;
  struct tcphdr *tcp = (struct tcphdr *)((__u32 *)ip + ip->ihl);
  if ((void *)(tcp + 1) > get_end(context))
    return XDP_DROP;

  struct connection key = {is_outbound ? ip->saddr : ip->daddr,
                           is_outbound ? ip->daddr : ip->saddr,
                           is_outbound ? tcp->source : tcp->dest,
                           is_outbound ? tcp->dest : tcp->source};
  __u32 *packets = bpf_map_lookup_elem(&connections, &key);
  __u32 first = 1;
  if (packets)
    ++*packets;
  else if (!is_outbound || !tcp->syn ||
           bpf_map_update_elem(&connections, &key, &first, BPF_NOEXIST) != 0)
    return XDP_DROP;
  return (int)bpf_redirect(other_side, 0);
}

char program_license[] SEC("license") = "Apache-2.0 WITH LLVM-exception";
