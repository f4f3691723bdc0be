// The core of a token bucket. On one thread time never runs backwards, so
// nothing is dropped.
#include "../common.h"

struct {
  __u64 last, tokens;
} bucket;

SEC("xdp") int refill(struct xdp_md *ctx) {
  (void)ctx;
  __u64 now = bpf_ktime_get_ns(), gap = now - bucket.last;
  bucket.last = now;
  bucket.tokens = bucket.tokens + gap > 1000000 ? 1000000 : bucket.tokens + gap;
  return (long long)gap < 0 ? XDP_DROP : XDP_TX;
}
