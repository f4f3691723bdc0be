// RUN: vela-opt %s --vela-unplace | FileCheck %s --implicit-check-not=state.lock --implicit-check-not=tier --implicit-check-not=mutex
// RUN: vela-opt %s --vela-unplace --vela-group-objects=objects=c,b | FileCheck %s --check-prefix=GROUP
// RUN: not vela-opt %s --vela-group-objects=objects=a,d 2>&1 | FileCheck %s --check-prefix=UNKNOWN
// RUN: not vela-opt %s --vela-insert-locks 2>&1 | FileCheck %s --check-prefix=LOCKED
// UNKNOWN: the program uses no state called 'd'
// LOCKED: the module has locks already

// CHECK: @a : !state.scalar<i32> group "a"
// CHECK: @b : !state.scalar<i32> group "a"
// CHECK: @c : !state.scalar<i32>{{$}}
// GROUP-COUNT-3: group "a"
state.object @a : !state.scalar<i32> in #state.tier<"imem", bulk>
state.object @b : !state.scalar<i32> in #state.tier<"imem", bulk>
state.object @c : !state.scalar<i32>
state.mutex @both instances 1 guards [@a, @b]

func.func @f(%x: i32) -> i32 {
  %0 = state.lock @both -> i32 {
    // CHECK: %[[READ:.*]] = state.read @a
    %1 = state.read @a : i32
    state.write @b, %x : i32
    // CHECK: cf.br ^{{.*}}(%[[READ]] : i32)
    state.yield %1 : i32
  }
  return %0 : i32
}
