// Helpers that work on the packet, and calls: subprograms, callbacks,
// recursion.

// RUN: %same-everywhere %s %t

#include "Inputs/common.h"

static long (*const loop)(__u32, void *, void *, __u64) = (void *)181;
static long (*const load_bytes)(void *, __u32, void *, __u32) = (void *)189;
static long (*const store_bytes)(void *, __u32, void *, __u32) = (void *)190;

const volatile __u32 salt = 0x9e3779b9;

struct walk {
  __u32 hash;
  __u32 stop;
};

// The kernel passes a wider index than this.
static int step(__u32 index, struct walk *walk) {
  walk->hash = walk->hash * 31 + index;
  return index == walk->stop;
}

static __attribute__((noinline)) __u32 mix(__u32 left, __u32 right) {
  return (left ^ salt) * (right | 1);
}

static __always_inline __u32 fold(__u32 value, int rounds) {
  return rounds == 0 ? value : fold(value >> 3 ^ value * 5, rounds - 1);
}

SEC("xdp")
int helpers(struct xdp_md *context) {
  struct headers *h = get_headers(context);
  if (!h)
    return XDP_PASS;
  __u32 length = get_end(context) - get_start(context);
  struct walk walk = {h->ip.saddr, length % 11};
  __u32 result[3] = {loop(8, step, &walk, 0), 0, 0};
  result[0] += fold(mix(walk.hash, length), 3);

  __be32 before[2] = {h->ip.saddr, h->ip.daddr};
  __be32 after[2] = {0, 0};
  result[1] = load_bytes(context, 60, after, sizeof(after));
  __u32 sum =
      bpf_csum_diff(before, sizeof(before), after, sizeof(after), length);
  // Older kernels leave the folding to the program.
  result[1] += sum % 0xffff;
  result[2] = load_bytes(context, 0x10000, after, sizeof(after));
  return store_bytes(context, 1, result, sizeof(result)) == 0 ? XDP_TX
                                                              : XDP_DROP;
}
