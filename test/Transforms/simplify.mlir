// RUN: vela-opt %s --vela-simplify | FileCheck %s

state.object @a : !state.array<8 x i32>

// CHECK-LABEL: @loads
func.func @loads(%frame: !packet.frame) -> (i32, i32) {
  %here = arith.constant 0 : i32
  %overlapping = arith.constant 2 : i32
  // CHECK: %[[FIRST:.*]] = packet.load
  %0 = packet.load %frame[%here] : !packet.frame -> i32
  state.write @a[%0], %0 : i32
  %1 = packet.load %frame[%here] : !packet.frame -> i32
  packet.store %frame[%overlapping], %0 : !packet.frame, i32
  // CHECK: packet.store
  // CHECK: %[[AGAIN:.*]] = packet.load
  %2 = packet.load %frame[%here] : !packet.frame -> i32
  // CHECK: return %[[FIRST]], %[[AGAIN]]
  return %1, %2 : i32, i32
}

// CHECK-LABEL: @alike_blocks_stay_apart
// CHECK: state.write @a[%arg0]
// CHECK: state.write @a[%arg1]
func.func @alike_blocks_stay_apart(%i: i32, %j: i32, %flag: i1) {
  cf.cond_br %flag, ^left, ^right
^left:
  state.write @a[%i], %i : i32
  return
^right:
  state.write @a[%j], %i : i32
  return
}

// CHECK-LABEL: @null_test
// CHECK-NEXT: return %arg0
func.func @null_test(%found: i1) -> i1 {
  %null = arith.constant 0 : i32
  %address = arith.constant 4096 : i32
  %0 = arith.select %found, %address, %null : i32
  %1 = arith.cmpi ne, %0, %null : i32
  return %1 : i1
}
