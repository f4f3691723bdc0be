// Sums of two widths that no packet reads, beside a setting that every packet
// reads.
#include "../common.h"

struct {
  __u64 bytes;
  __u32 packets, is_blocked;
} totals[4];

SEC("xdp") int count(struct xdp_md *ctx) {
  PARSE_IPV4;
  __u32 index = ip->protocol & 3;
  totals[index].bytes += end - data;
  totals[index].packets++;
  return totals[index].is_blocked ? XDP_DROP : XDP_TX;
}
