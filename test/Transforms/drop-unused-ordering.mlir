// RUN: vela-opt %s --vela-drop-unused-ordering | FileCheck %s

state.object @stats : !state.scalar<!state.record<8>>
state.object @ready : !state.scalar<i32>
state.object @setting : !state.scalar<i32>

func.func @f(%one: i32) -> (i32, i32, i32) {
  // No packet reads the first word, so no packet can wait for it.
  // CHECK: state.atomic add @stats,
  %0 = state.atomic add ordered @stats, %one : i32
  // CHECK: state.atomic add ordered @stats at 4,
  %1 = state.atomic add ordered @stats at 4, %one : i32
  // CHECK: state.write ordered @ready
  state.write ordered @ready, %one : i32
  // CHECK: state.read ordered @ready
  %2 = state.read ordered @ready : i32
  // No packet writes this object.
  // CHECK: state.read @setting
  %3 = state.read ordered @setting : i32
  return %1, %2, %3 : i32, i32, i32
}
