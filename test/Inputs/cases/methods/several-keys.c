// Each packet moves part of one balance to another, in either direction.
#include "../common.h"

__u32 balances[4] = {1000, 2000, 3000, 4000};

SEC("xdp") int transfer(struct xdp_md *ctx) {
  PARSE_IPV4;
  __u32 from = bpf_ntohl(ip->saddr) & 3, to = bpf_ntohl(ip->saddr) >> 2 & 3;
  __u32 amount = balances[from] / 2;
  balances[from] -= amount;
  balances[to] += amount;
  return XDP_TX;
}
