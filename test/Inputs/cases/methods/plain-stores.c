// Each packet counts itself, and leaves a time that no packet reads.
#include "../common.h"

struct {
  __u64 packets, last_seen;
} protocols[4];

SEC("xdp") int note(struct xdp_md *ctx) {
  PARSE_IPV4;
  __u32 index = ip->protocol & 3;
  protocols[index].packets++;
  protocols[index].last_seen = bpf_ktime_get_ns();
  return XDP_TX;
}
