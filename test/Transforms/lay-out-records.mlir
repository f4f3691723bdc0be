// RUN: vela-opt %s -split-input-file --vela-lay-out-records | FileCheck %s

// CHECK: @a_record : !state.array<8 x !state.record<16>>
// CHECK-SAME: entries [#state.entry<[1] = [5]>, #state.entry<[2] = [0, 0, 6, 7]>]
// CHECK-SAME: fields [#state.field<"a" at 0>, #state.field<"b" at 8>]
// CHECK-NOT: state.object
state.object @a : !state.array<8 x i16> group "g" entries [#state.entry<[1] = [5]>]
state.object @b : !state.array<8 x i64> group "g" entries [#state.entry<[2] = [6, 7]>]
func.func @same_index(%i: i32, %x: i64) -> i16 {
  // CHECK: state.read @a_record[%arg0] : i16
  // CHECK: state.write @a_record[%arg0] at 8, %arg1 : i64
  %0 = state.read @a[%i] : i16
  state.write @b[%i], %x : i64
  return %0 : i16
}

// -----

// CHECK: state.object @a :
// CHECK: state.object @b :
state.object @a : !state.array<8 x i32> group "g"
state.object @b : !state.array<8 x i32> group "g"
func.func @different_indices(%i: i32, %j: i32) {
  %0 = state.read @a[%i] : i32
  state.write @b[%j], %0 : i32
  return
}
