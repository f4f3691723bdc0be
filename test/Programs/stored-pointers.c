// Pointers into maps that are kept in an array, and chosen at run time.

// RUN: %same-everywhere %s %t
// RUN: vela analyze %s | FileCheck %s --implicit-check-not=' 1 B '
// CHECK: 8 B  left

#include "Inputs/common.h"

struct row {
  __u64 cells[4];
};

MAP(left, ARRAY, 4, __u32, struct row);
MAP(right, ARRAY, 4, __u32, struct row);

SEC("xdp")
int stored_pointers(struct xdp_md *context) {
  struct headers *h = get_headers(context);
  if (!h)
    return XDP_PASS;
  __u32 slot = h->ip.ttl % 4;
  struct row *rows[2] = {bpf_map_lookup_elem(&left, &slot),
                         bpf_map_lookup_elem(&right, &slot)};
  if (!rows[0] || !rows[1])
    return XDP_ABORTED;
  __u32 turns = (__u32)(get_end(context) - get_start(context)) & 1;
#pragma clang loop unroll(disable)
  for (__u32 turn = 0; turn <= turns; ++turn)
    rows[turn]->cells[turn + 1] += h->ip.saddr;
  put_result64(h, rows[0]->cells[1] ^ rows[1]->cells[2]);
  return XDP_TX;
}
