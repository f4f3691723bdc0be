// Most packets add to a sum. A few read it into the frame and halve it.
#include "../common.h"

__u32 sums[4];

SEC("xdp") int decay(struct xdp_md *ctx) {
  PARSE_IPV4;
  __u32 *sum = &sums[ip->protocol & 3];
  if (bpf_ntohl(ip->saddr) & 15) {
    *sum += 100;
    return XDP_TX;
  }
  ip->daddr = *sum;
  *sum /= 2;
  return XDP_TX;
}
