// RUN: vela-opt %s -split-input-file --vela-merge-accesses | FileCheck %s

state.object @r : !state.array<8 x !state.record<80>>
// CHECK-LABEL: @reads_within_64_bytes
func.func @reads_within_64_bytes(%i: i32, %c: i1) -> (i32, i8, i32) {
  // CHECK: %[[W:.*]]:3 = state.read_words @r[%arg0] at 4 : i32, i32, i32
  // CHECK: state.read @r[%arg0] at 76
  // CHECK: arith.shrui %[[W]]#0, %c8_i32
  // CHECK: return %[[W]]#2
  %0 = state.read @r[%i] at 12 : i32
  %far = state.read @r[%i] at 76 : i32
  cf.br ^later
^later:
  %1 = state.read @r[%i] at 5 : i8
  return %0, %1, %far : i32, i8, i32
}

// -----

state.object @r : !state.array<8 x !state.record<16>> group "locked"
// CHECK-LABEL: @two_counters_under_a_lock
func.func @two_counters_under_a_lock(%i: i32, %x: i32) {
  // CHECK-NEXT: %[[W:.*]]:2 = state.read_words @r[%arg0]
  // CHECK-NEXT: %[[A:.*]] = arith.addi %[[W]]#0
  // CHECK-NEXT: %[[B:.*]] = arith.addi %[[W]]#1
  // CHECK-NEXT: state.write_words @r[%arg0] = [%[[A]], %[[B]]]
  // CHECK-NEXT: state.write @r[%arg0] at 12
  %0 = state.atomic add @r[%i], %x : i32
  %1 = state.atomic add @r[%i] at 4, %x : i32
  state.write @r[%i] at 12, %x : i32
  return
}

// -----

state.object @r : !state.array<8 x !state.record<8>> group "locked"
state.object @free : !state.array<8 x !state.record<12>>
// CHECK-LABEL: @nothing_to_merge
func.func @nothing_to_merge(%i: i32, %j: i32) -> (i32, i32, i32, i32) {
  // CHECK-NOT: _words
  %0 = state.read @r[%i] : i32
  state.write @r[%j] at 4, %i : i32
  %1 = state.read @r[%i] at 4 : i32
  state.write @r[%j], %i : i32
  %2 = state.atomic add @free[%i], %j : i32
  %3 = state.read @free[%i] at 4 : i32
  %4 = state.read @free[%i] at 8 : i32
  return %0, %1, %3, %4 : i32, i32, i32, i32
}
