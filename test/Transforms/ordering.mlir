// No pass moves, merges or drops an access across a fence or an ordered access.

// RUN: vela-opt %s --vela-remove-repeated-reads --vela-form-atomics --vela-merge-accesses \
// RUN:   --vela-shorten-sections --cse --canonicalize | FileCheck %s

state.object @flag : !state.scalar<i32>
state.object @data : !state.scalar<!state.record<8>>

// CHECK-LABEL: @rereads
// CHECK-NEXT: state.read @data
// CHECK-NEXT: state.read ordered @flag
// CHECK-NEXT: state.read @data
func.func @rereads() -> (i32, i32, i32) {
  %before = state.read @data : i32
  %flag = state.read ordered @flag : i32
  %after = state.read @data : i32
  return %before, %flag, %after : i32, i32, i32
}

// CHECK-LABEL: @publishes
// CHECK-NEXT: state.write @data,
// CHECK-NEXT: state.fence
// CHECK-NEXT: state.write @data at 4,
func.func @publishes(%x: i32) {
  state.write @data, %x : i32
  state.fence
  state.write @data at 4, %x : i32
  return
}

// CHECK-LABEL: @counts
// CHECK-NEXT: state.read @data
// CHECK-NEXT: state.write ordered @flag
// CHECK-NEXT: arith.addi
// CHECK-NEXT: state.write @data
func.func @counts(%x: i32) {
  %old = state.read @data : i32
  state.write ordered @flag, %x : i32
  %new = arith.addi %old, %x : i32
  state.write @data, %new : i32
  return
}
