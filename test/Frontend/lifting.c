// RUN: vela-translate --import-xdp %s -I %S/../Programs > %t.mlir
// RUN: FileCheck %s --check-prefix=IMPORT < %t.mlir
// RUN: vela-opt %t.mlir --convert-xdp-to-state | FileCheck %s

#include "Inputs/common.h"

// IMPORT: llvm.mlir.global external @flows() {{.*}}xdp.state = {learns, name = "flows"
// CHECK: state.object @flows : !state.table<9 x i64 -> i32>
MAP(flows, HASH, 9, __u64, __u32);
// CHECK: state.object @grid : !state.array<4 x !state.record<6>> entries [#state.entry<[2] = [0, 5]>]
__u16 grid[4][3] = {[2] = {0, 0, 5}};
// An access that straddles two elements keeps the array in one piece.
// CHECK: state.object @bytes : !state.scalar<!state.record<16>>
__u8 bytes[16];
// CHECK-NOT: @unused
MAP(unused, ARRAY, 1, __u32, __u32);
// CHECK: state.object @calls : !state.scalar<i32>

// CHECK: func.func @lifting(%arg0: !packet.frame) -> (i32, i32)
// CHECK-NOT: packet.scratch
SEC("xdp")
int lifting(struct xdp_md *context) {
  static __u32 calls __attribute__((unused));
  struct headers *h = get_headers(context);
  if (!h)
    return XDP_PASS;
  // IMPORT: llvm.call {{.*}}@xdp.map_lookup(
  // CHECK: %[[SOURCE:.*]] = packet.load %arg0[%c26_i32]
  // CHECK: %found, %index = state.lookup @flows[%[[SOURCE]], %c0_i32]
  __u64 key = h->ip.saddr;
  __u32 *value = bpf_map_lookup_elem(&flows, &key);
  // CHECK: cf.cond_br %found
  if (value)
    // CHECK: state.read @flows[%index] : i32
    // CHECK: state.write @grid[%{{.*}}] at 2, %{{.*}} : i16
    grid[*value & 3][1] = 1;
  __builtin_memcpy(bytes + 2, &h->ip.daddr, 4);
  calls = 1;
  return XDP_TX;
}
