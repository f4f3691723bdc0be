// LLVM passes the pair that a compare-and-swap gives through a phi here.

// RUN: vela run %s -I %S/../Programs --trace %mixed 2>&1 | FileCheck %s
// CHECK: 3000 packets: 1 drop, 2999 tx

#include "Inputs/common.h"

MAP(slots, ARRAY, 4, __u32, __u64);
__u64 is_taken;

SEC("xdp") int first_packet(struct xdp_md *context) {
  __u32 key = (context->data_end - context->data) & 7;
  __u64 *slot = bpf_map_lookup_elem(&slots, &key);
  if (slot)
    __sync_val_compare_and_swap(slot, 0, 1);
  __u8 is_first = __sync_bool_compare_and_swap(&is_taken, 0, 1);
  if (slot)
    __sync_val_compare_and_swap(slot, 1, 2);
  return is_first ? XDP_DROP : XDP_TX;
}
