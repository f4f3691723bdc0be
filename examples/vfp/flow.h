// VFP applies a virtual machine's network policy in three layers. They make a
// chain: vela plan monitor.c firewall.c balancer.c

#ifndef EXAMPLES_FLOW_H
#define EXAMPLES_FLOW_H

#include "../headers.h"

enum { FLOWS = 1 << 18 };

struct flow {
  __be32 source;
  __be32 destination;
  // Zero unless the packet has ports.
  __be16 source_port;
  __be16 destination_port;
  __u32 protocol;
};

static __always_inline struct flow get_flow(const struct iphdr *ip,
                                            const void *end) {
  struct flow flow = {ip->saddr, ip->daddr, 0, 0, ip->protocol};
  const struct udphdr *ports = (const void *)((const __u32 *)ip + ip->ihl);
  if ((ip->protocol == IPPROTO_TCP || ip->protocol == IPPROTO_UDP) &&
      has_ports(ip) && (const void *)(ports + 1) <= end) {
    flow.source_port = ports->source;
    flow.destination_port = ports->dest;
  }
  return flow;
}

#endif
