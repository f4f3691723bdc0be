// RUN: vela-opt %s --vela-place='target=agilio-cx zipf=0.99' | FileCheck %s
// RUN: vela-opt %s --vela-place='target=agilio-cx zipf=0.99 locks-only' | FileCheck %s --check-prefix=NONE
// RUN: vela-opt %s --vela-place='target=agilio-cx zipf=0.99' --vela-unplace | FileCheck %s --check-prefix=NONE

// NONE: @buffer
// NONE-NOT: methods

// CHECK: @buffer {{.*}} per_cpu methods private_state
state.object @buffer : !state.scalar<i32> per_cpu
// The card has no atomic of 16 bits, but the counter has its word to itself.
// CHECK: @narrow {{.*}} atomic> methods statistics
state.object @narrow : !state.array<1024 x i16>

func.func @f(%i: i32, %one: i16) -> i32 {
  state.write @buffer, %i : i32
  %0 = state.atomic add @narrow[%i], %one : i16
  %1 = state.read @buffer : i32
  return %1 : i32
}
