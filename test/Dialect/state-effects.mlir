// RUN: vela-opt %s --cse --canonicalize --control-flow-sink | FileCheck %s

state.object @count : !state.scalar<i32>
state.object @guarded : !state.scalar<i32>
state.mutex @lock instances 1 guards [@guarded]

// CHECK-LABEL: @read_after_write
func.func @read_after_write(%x: i32) -> (i32, i32) {
  // CHECK: state.read
  // CHECK: state.write
  // CHECK: state.read
  %0 = state.read @count : i32
  state.write @count, %x : i32
  %1 = state.read @count : i32
  return %0, %1 : i32, i32
}

// CHECK-LABEL: @only_unused_reads_go
func.func @only_unused_reads_go(%x: i32) {
  // CHECK-NEXT: state.atomic
  // CHECK-NEXT: return
  %0 = state.read @count : i32
  %1 = state.atomic add @count, %x : i32
  return
}

// CHECK-LABEL: @reads_stay_in_their_locks
func.func @reads_stay_in_their_locks() -> (i32, i32) {
  // CHECK-COUNT-2: state.read @guarded
  %0 = state.lock @lock -> i32 {
    %x = state.read @guarded : i32
    state.yield %x : i32
  }
  %1 = state.lock @lock -> i32 {
    %x = state.read @guarded : i32
    state.yield %x : i32
  }
  return %0, %1 : i32, i32
}
