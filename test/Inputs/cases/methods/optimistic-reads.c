// A few packets advance two numbers together. The others drop a packet if they
// see the two differ.
#include "../common.h"

struct {
  __u32 first, unused[31], second;
} pairs[4];

SEC("xdp") int compare(struct xdp_md *ctx) {
  PARSE_IPV4;
  __u32 index = ip->protocol & 3;
  if (pairs[index].first != pairs[index].second)
    return XDP_DROP;
  if ((bpf_ntohl(ip->saddr) & 15) == 0)
    pairs[index].first = pairs[index].second = pairs[index].first * 3 + 1;
  return XDP_TX;
}
