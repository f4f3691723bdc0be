// A count-min sketch in a global array, with loops and constant tables.

// RUN: %same-everywhere %s %t

#include "Inputs/common.h"

enum { ROWS = 4, COLUMNS = 64 };

static const __u32 seeds[ROWS] = {0x9e3779b1, 0x85ebca6b, 0xc2b2ae35,
                                  0x27d4eb2f};
static const __u8 weights[7] = {1, 0, 3, 0, 0, 2, 200};
const volatile __u32 threshold = 40;

__u32 counts[ROWS][COLUMNS];
__u16 by_ttl[256];
struct {
  __u8 seen;
  __u32 address;
} __attribute__((packed)) recent[9];

SEC("xdp")
int sketch(struct xdp_md *context) {
  struct headers *h = get_headers(context);
  if (!h)
    return XDP_PASS;
  __u64 which = h->ip.tos & 7;
  __u32 weight = which < 7 ? weights[which] : 1;

  __u32 estimate = ~0U;
#pragma clang loop unroll(disable)
  for (int row = 0; row < ROWS; ++row) {
    __u32 hash = __builtin_rotateleft32(h->ip.saddr, row * 5) * seeds[row];
    __u32 count = counts[row][hash >> 26] += weight + 1;
    if (count < estimate)
      estimate = count;
  }
  h->result[0] = estimate;
  h->result[1] = ++by_ttl[h->ip.ttl];

  which = h->source_port & 15;
  if (which < 9) {
    h->result[2] = recent[which].address + recent[which].seen++;
    recent[which].address = h->ip.daddr;
  }
  return estimate > threshold ? XDP_DROP : XDP_TX;
}
