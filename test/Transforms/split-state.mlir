// RUN: vela-opt %s --vela-split-state --split-input-file --verify-diagnostics | FileCheck %s

// Two bits of the frame are in the key, and reach the index through the value.
// CHECK: vela.shards = 4
// CHECK: @flows {{.*}}vela.relied_on, vela.shard_terms = array<i32: 0, 3, 0>
state.object @flows : !state.table<8 x i32 -> i32>
// CHECK: @counts {{.*}}vela.shard_terms = array<i32: 0, 48, 4>
state.object @counts : !state.array<64 x i32>
// CHECK: func.func @vela_find_shard
// CHECK-NOT: state.
// CHECK: func.func @f
func.func @f(%frame: !packet.frame) -> (i32, i32) {
  %c3 = arith.constant 3 : i32
  %c4 = arith.constant 4 : i32
  %key = packet.load %frame[%c4] : !packet.frame -> i32
  %low = arith.andi %key, %c3 : i32
  %value = arith.shli %low, %c4 : i32
  %existed, %stored, %index = state.insert if_absent @flows[%key] = [%value]
  %at = state.read @flows[%index] : i32
  %old = state.atomic add @counts[%at], %c3 : i32
  return %old, %old : i32, i32
}

// -----

// Once the value can change, it says nothing of the packet.
// CHECK: vela.shards = 1
state.object @flows : !state.table<8 x i32 -> i32>
// expected-warning @below {{different bits of the packet choose the elements of 'counts'}}
state.object @counts : !state.array<64 x i32>
func.func @f(%frame: !packet.frame) -> (i32, i32) {
  %c4 = arith.constant 4 : i32
  %key = packet.load %frame[%c4] : !packet.frame -> i32
  %existed, %stored, %index = state.insert if_absent @flows[%key] = [%key]
  %at = state.read @flows[%index] : i32
  %old = state.atomic add @counts[%at], %c4 : i32
  state.write @flows[%index], %old : i32
  return %old, %old : i32, i32
}

// -----

// A carry may change every bit.
// expected-warning @below {{no bits of the packet always choose the element of 'counts'}}
state.object @counts : !state.array<64 x i32>
func.func @f(%frame: !packet.frame) -> (i32, i32) {
  %c1 = arith.constant 1 : i32
  %at = packet.load %frame[%c1] : !packet.frame -> i32
  %next = arith.addi %at, %c1 : i32
  %old = state.read @counts[%next] : i32
  state.write @counts[%at], %old : i32
  return %old, %old : i32, i32
}

// -----

// expected-error @below {{'wide' cannot move to a fallback: it is written, and has elements of over 4 KiB}}
state.object @wide : !state.array<2 x !state.record<8192>>
func.func @f(%frame: !packet.frame) -> (i32, i32) {
  %c1 = arith.constant 1 : i32
  state.write @wide[%c1], %c1 : i32
  return %c1, %c1 : i32, i32
}
