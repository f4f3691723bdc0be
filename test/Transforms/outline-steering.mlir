// RUN: vela-opt %s --vela-outline-steering --split-input-file --verify-diagnostics | FileCheck %s

state.object @squares : !state.array<2 x i32> in #state.tier<"imem", bulk>
state.steering @squares threads [3, 2] groups [0, 1]

// CHECK-LABEL: func.func @vela_find_group
// CHECK: packet.load
// CHECK-NOT: state.
// CHECK: func.func @f
func.func @f(%frame: !packet.frame) -> (i32, i32) {
  %at = arith.constant 12 : i32
  %i = packet.load %frame[%at] : !packet.frame -> i32
  %0 = state.read @squares[%i] : i32
  %1 = arith.muli %0, %0 : i32
  state.write @squares[%i], %1 : i32
  return %1, %1 : i32, i32
}

// -----

state.object @choice : !state.array<1 x i32> in #state.tier<"imem", bulk>
state.object @squares : !state.array<2 x i32> in #state.tier<"imem", bulk>
// expected-error @below {{whose key follows from the packet alone}}
state.steering @squares threads [3, 2] groups [0, 1]

func.func @f(%frame: !packet.frame) -> (i32, i32) {
  %zero = arith.constant 0 : i32
  %i = state.atomic add @choice[%zero], %zero : i32
  %0 = state.read @squares[%i] : i32
  %1 = arith.muli %0, %0 : i32
  state.write @squares[%i], %1 : i32
  return %1, %1 : i32, i32
}
