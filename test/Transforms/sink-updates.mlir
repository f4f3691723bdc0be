// RUN: vela-opt %s --split-input-file --vela-sink-updates | FileCheck %s

state.object @a : !state.array<16 x i32>
state.object @hits : !state.scalar<i32>

// CHECK-LABEL: @blind_update
// CHECK: state.read @a
// CHECK: state.write @a
// CHECK: state.atomic add @hits
func.func @blind_update(%i: i32, %x: i32) {
  %old = state.read @a[%i] : i32
  %0 = state.atomic add @hits, %x : i32
  %new = arith.muli %old, %x : i32
  state.write @a[%i], %new : i32
  return
}

// -----

state.object @a : !state.array<16 x i32>

// CHECK-LABEL: @store_on_one_path
// CHECK: state.read @a
// CHECK-NOT: packet.store
// CHECK: state.write @a
// CHECK-NEXT: cf.cond_br %{{.*}}, ^[[STORE:bb[0-9]+]],
// CHECK: ^[[STORE]]:
// CHECK-NEXT: packet.store
func.func @store_on_one_path(%frame: !packet.frame, %i: i32, %x: i32, %marks: i1) {
  %old = state.read @a[%i] : i32
  cf.cond_br %marks, ^mark, ^update
^mark:
  packet.store %frame[%i], %old : !packet.frame, i32
  cf.br ^update
^update:
  %new = arith.muli %old, %x : i32
  state.write @a[%i], %new : i32
  return
}

// -----

state.object @a : !state.array<16 x i32>

// CHECK-LABEL: @store_that_is_read_back
// CHECK: packet.store
// CHECK: packet.load
// CHECK: state.write @a
func.func @store_that_is_read_back(%frame: !packet.frame, %i: i32, %j: i32) {
  %old = state.read @a[%i] : i32
  packet.store %frame[%i], %old : !packet.frame, i32
  %x = packet.load %frame[%j] : !packet.frame -> i32
  %new = arith.muli %old, %x : i32
  state.write @a[%i], %new : i32
  return
}

// -----

state.object @a : !state.array<16 x i32>
state.object @tickets : !state.scalar<i32>

// CHECK-LABEL: @result_is_used
// CHECK: state.atomic add @tickets
// CHECK: state.write @a
func.func @result_is_used(%i: i32, %x: i32) -> i32 {
  %old = state.read @a[%i] : i32
  %ticket = state.atomic add @tickets, %x : i32
  %new = arith.muli %old, %x : i32
  state.write @a[%i], %new : i32
  return %ticket : i32
}

// -----

state.object @a : !state.array<16 x i32>
state.object @hits : !state.scalar<i32>

// CHECK-LABEL: @stops_at_a_fence
// CHECK: state.atomic add @hits
// CHECK: state.fence
// CHECK: state.write @a
func.func @stops_at_a_fence(%i: i32, %x: i32) {
  %old = state.read @a[%i] : i32
  %0 = state.atomic add @hits, %x : i32
  state.fence
  %new = arith.muli %old, %x : i32
  state.write @a[%i], %new : i32
  return
}
