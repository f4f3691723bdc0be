// RUN: vela-opt %s -split-input-file --vela-remove-repeated-reads | FileCheck %s

state.object @a : !state.array<8 x i32>
// CHECK-LABEL: @until_a_write_that_may_alias
func.func @until_a_write_that_may_alias(%i: i32, %j: i32) -> (i32, i32, i32) {
  // CHECK-NEXT: %[[FIRST:.*]] = state.read @a[%arg0]
  // CHECK-NEXT: state.write
  // CHECK-NEXT: %[[THIRD:.*]] = state.read @a[%arg0]
  // CHECK-NEXT: return %[[FIRST]], %[[THIRD]], %arg0
  %first = state.read @a[%i] : i32
  %second = state.read @a[%i] : i32
  state.write @a[%j], %i : i32
  %third = state.read @a[%i] : i32
  %written = state.read @a[%j] : i32
  return %second, %third, %written : i32, i32, i32
}

// -----

state.object @t : !state.table<8 x i32 -> i32>
// CHECK-LABEL: @lookups
func.func @lookups(%key: i32) -> (i32, i32, i1) {
  // CHECK-NEXT: state.lookup
  // CHECK-NEXT: %[[VALUE:.*]] = state.read
  // CHECK-NEXT: state.erase
  // CHECK-NEXT: %[[FOUND:.*]], %{{.*}} = state.lookup
  // CHECK-NEXT: return %[[VALUE]], %[[VALUE]], %[[FOUND]]
  %f0, %i0 = state.lookup @t[%key]
  %v0 = state.read @t[%i0] : i32
  %f1, %i1 = state.lookup @t[%key]
  %v1 = state.read @t[%i1] : i32
  %existed = state.erase @t[%key]
  %f2, %i2 = state.lookup @t[%key]
  return %v0, %v1, %f2 : i32, i32, i1
}

// -----

// The first read may be beyond its array, and the second ties @a to @b.
state.object @lenient : !state.array<8 x i32> lenient
state.object @a : !state.scalar<i32>
state.object @b : !state.scalar<i32>
// CHECK-LABEL: @writes_that_are_not_reused
func.func @writes_that_are_not_reused(%i: i32) -> i32 {
  // CHECK: state.read @lenient
  // CHECK: state.read @a
  state.write @lenient[%i], %i : i32
  %x = state.read @lenient[%i] : i32
  %b = state.read @b : i32
  state.write @a, %b : i32
  %a = state.read @a : i32
  state.write @b, %a : i32
  return %x : i32
}

// -----

state.object @last : !state.scalar<i64>
// CHECK-LABEL: @a_stored_time_is_read_again
func.func @a_stored_time_is_read_again(%frame: !packet.frame) -> i64 {
  // CHECK: state.read @last
  %now = packet.time %frame
  state.write @last, %now : i64
  %stored = state.read @last : i64
  return %stored : i64
}
