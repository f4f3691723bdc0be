// RUN: vela-opt %s --split-input-file --vela-sink-clock-reads | FileCheck %s

// The key is known only after the source has read the clock.
state.object @last : !state.array<16 x i64>

// CHECK-LABEL: @sinks
// CHECK: packet.load
// CHECK: packet.time
// CHECK-NEXT: state.atomic exchange
func.func @sinks(%frame: !packet.frame) -> i64 {
  %now = packet.time %frame
  %zero = arith.constant 0 : i32
  %slot = packet.load %frame[%zero] : !packet.frame -> i32
  %old = state.atomic exchange @last[%slot], %now : i64
  return %old : i64
}

// -----

state.object @last : !state.array<16 x i64>

// CHECK-LABEL: @stops_at_a_fence
// CHECK-NEXT: packet.time
func.func @stops_at_a_fence(%frame: !packet.frame, %slot: i32) -> i64 {
  %now = packet.time %frame
  state.fence
  %old = state.atomic exchange @last[%slot], %now : i64
  return %old : i64
}
