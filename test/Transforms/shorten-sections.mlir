// RUN: vela-opt %s -split-input-file --vela-shorten-sections | FileCheck %s

state.object @locked : !state.array<8 x i32> group "g"
state.object @other : !state.array<8 x i32>
state.object @counts : !state.array<8 x i32>
// CHECK-LABEL: @before_and_after
func.func @before_and_after(%frame: !packet.frame, %i: i32) {
  // CHECK-NEXT: state.read @other
  // CHECK-NEXT: state.read @locked
  // CHECK-NEXT: arith.muli
  // CHECK-NEXT: state.write @locked
  // CHECK-NEXT: state.atomic add @counts
  // CHECK-NEXT: packet.store
  // CHECK-NEXT: packet.load
  %old = state.read @locked[%i] : i32
  %factor = state.read @other[%i] : i32
  %0 = state.atomic add @counts[%i], %old : i32
  packet.store %frame[%i], %old : !packet.frame, i32
  %1 = packet.load %frame[%i] : !packet.frame -> i32
  %new = arith.muli %old, %factor : i32
  state.write @locked[%i], %new : i32
  return
}

// -----

state.object @locked : !state.array<8 x i32> group "g"
state.object @counts : !state.array<8 x i32>
// CHECK-LABEL: @only_what_always_runs
func.func @only_what_always_runs(%i: i32, %c: i1) {
  // CHECK-NEXT: state.atomic or @other
  // CHECK-NEXT: state.read @locked
  // CHECK-NEXT: cf.cond_br
  // CHECK: state.atomic add @counts
  // CHECK: state.write @locked
  %old = state.read @locked[%i] : i32
  cf.cond_br %c, ^sometimes, ^always
^sometimes:
  %0 = state.atomic add @counts[%i], %i : i32
  cf.br ^always
^always:
  %1 = state.atomic or @other[%i], %i : i32
  state.write @locked[%i], %old : i32
  return
}
state.object @other : !state.array<8 x i32>
