// RUN: vela-opt %s --vela-merge-accesses=keep-updates | FileCheck %s
// RUN: vela-opt %s --vela-merge-accesses | FileCheck %s --check-prefix=EXPANDED

// EXPANDED: func.func
// EXPANDED-NOT: state.atomic

state.object @r : !state.array<8 x !state.record<16>>

// The blind add could be a statistic. The add whose result is used needs the lock.
// CHECK-LABEL: @two_adds
// CHECK: state.atomic add @r[%arg0], %arg1
// CHECK-NOT: state.atomic
// CHECK: return
func.func @two_adds(%i: i32, %x: i32) {
  %0 = state.atomic add @r[%i], %x : i32
  %1 = state.atomic add @r[%i] at 4, %x : i32
  %2 = state.read @r[%i] at 8 : i32
  %3 = arith.muli %1, %2 : i32
  state.write @r[%i] at 8, %3 : i32
  return
}
