// Each packet carries away its time and the time since the packet before it.
#include "../common.h"

__u64 last_seen;

SEC("xdp") int stamp(struct xdp_md *ctx) {
  PARSE_IPV4;
  __u64 now = bpf_ktime_get_ns(), gap = now - last_seen;
  last_seen = now;
  ip->saddr = now;
  ip->daddr = gap;
  return (long long)gap < 0 ? XDP_DROP : XDP_TX;
}
