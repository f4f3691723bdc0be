// The control has no state, so it shows how well the machine itself scales.
#include "../../test/Inputs/cases/common.h"

SEC("xdp") int reflect(struct xdp_md *ctx) {
  PARSE_IPV4;
  __u32 source = ip->saddr;
  ip->saddr = ip->daddr;
  ip->daddr = source;
  return XDP_TX;
}
