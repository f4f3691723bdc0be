// Arithmetic that C, LLVM and eBPF could each take differently.

// RUN: %same-everywhere %s %t

#include "Inputs/common.h"

__u64 state = 0x0123456789abcdefULL;

SEC("xdp")
int arithmetic(struct xdp_md *context) {
  struct headers *h = get_headers(context);
  if (!h)
    return XDP_PASS;
  __u64 x = state = state * 6364136223846793005ULL + h->ip.saddr + 1;
  __u32 small = h->ip.ttl % 4;

  // The loop's variables trade places, which a naive emitter gets wrong.
  __u32 a = x;
  __u32 b = x >> 32;
  __u32 c = small;
#pragma clang loop unroll(disable)
  for (__u32 i = 0; i < (h->ip.tos & 7U); ++i) {
    __u32 first = a;
    a = b;
    b = c;
    c = first;
  }
  h->result[0] = a - 2 * b + 3 * c;
  h->result[1] =
      x / (h->ip.daddr | 1ULL) + x % 1000003 + ((__s64)x >> (x & 63));
  h->result[2] = small ? (__u32)x / small + (__u32)x % small : 0;
  h->ip.saddr = (__s8)x * (__s16)(x >> 8) + ((__s32)x >> (small + 1));
  h->ip.daddr = __builtin_popcountll(x) + (__builtin_bswap64(x) >> 13);
  h->ip.id = (__s16)x<(__s8)(x >> 16) ? 1 : (__s32)a>(__s32) b;
  h->ip.check = (__u16)x * (__u16)(x >> 16);
  h->ip.tos = (__s32)a < 0 ? -a : a;
  h->ip.ttl = a > b ? a - b : 0;
  return XDP_TX;
}
