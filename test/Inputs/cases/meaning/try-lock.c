// Free of races as written: a and b change only while busy is held, so nothing
// is dropped.
#include "../common.h"

__u32 busy, a, b;

SEC("xdp") int count_twice(struct xdp_md *ctx) {
  (void)ctx;
  if (__sync_val_compare_and_swap(&busy, 0, 1) != 0)
    return XDP_PASS;
  __u32 x = a++;
  __u32 y = b++;
  __sync_lock_test_and_set(&busy, 0);
  return x == y ? XDP_TX : XDP_DROP;
}
