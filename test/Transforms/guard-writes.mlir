// RUN: vela-opt %s --split-input-file --vela-guard-writes | FileCheck %s

state.object @highest : !state.array<16 x i32>

// CHECK-LABEL: @maximum
// CHECK: %[[OLD:.*]] = state.read
// CHECK: %[[NEW:.*]] = arith.maxui
// CHECK: %[[DIFFERS:.*]] = arith.cmpi ne, %[[OLD]], %[[NEW]]
// CHECK: cf.cond_br %[[DIFFERS]], ^[[WRITE:bb[0-9]+]],
// CHECK: ^[[WRITE]]:
// CHECK-NEXT: state.write @highest[%arg0], %[[NEW]]
func.func @maximum(%i: i32, %x: i32) {
  %old = state.read @highest[%i] : i32
  %new = arith.maxui %old, %x : i32
  state.write @highest[%i], %new : i32
  return
}

// -----

state.object @a : !state.array<16 x i32>

// CHECK-LABEL: @always_changes
// CHECK-NOT: cf.cond_br
// CHECK: return
func.func @always_changes(%i: i32, %x: i32) {
  %old = state.read @a[%i] : i32
  %new = arith.muli %old, %x : i32
  state.write @a[%i], %new : i32
  return
}

// -----

state.object @a : !state.array<16 x i32>

// The place may no longer hold what was read, so the last write has work to do.
// CHECK-LABEL: @overwritten_between
// CHECK-NOT: cf.cond_br
// CHECK: return
func.func @overwritten_between(%i: i32, %j: i32, %x: i32) {
  %old = state.read @a[%i] : i32
  state.write @a[%j], %x : i32
  %new = arith.maxui %old, %x : i32
  state.write @a[%i], %new : i32
  return
}

// -----

state.object @a : !state.array<16 x i32>

// CHECK-LABEL: @other_element
// CHECK-NOT: cf.cond_br
// CHECK: return
func.func @other_element(%i: i32, %j: i32, %x: i32) {
  %old = state.read @a[%i] : i32
  %new = arith.maxui %old, %x : i32
  state.write @a[%j], %new : i32
  return
}

// -----

state.object @flows : !state.table<16 x i32 -> i32>

// CHECK-LABEL: @opens_or_closes
// CHECK: %[[KNOWN:[^,]*]], %{{.*}} = state.lookup @flows[%arg0]
// CHECK-NEXT: cf.cond_br %[[KNOWN]], ^{{.*}}, ^[[MISS:bb[0-9]+]]
// CHECK: ^[[MISS]]:
// CHECK-NEXT: state.insert if_absent @flows[%arg0]
// CHECK: %[[OPEN:[^,]*]], %{{.*}} = state.lookup @flows[%arg0]
// CHECK-NEXT: cf.cond_br %[[OPEN]], ^[[HIT:bb[0-9]+]],
// CHECK: ^[[HIT]]:
// CHECK-NEXT: state.erase @flows[%arg0]
func.func @opens_or_closes(%key: i32, %opens: i1) {
  cf.cond_br %opens, ^open, ^close
^open:
  %existed, %stored, %index = state.insert if_absent @flows[%key] = [%key]
  return
^close:
  %erased = state.erase @flows[%key]
  return
}

// -----

state.object @flows : !state.table<16 x i32 -> i32>

// CHECK-LABEL: @needs_no_lock
// CHECK-NEXT: state.insert if_absent
func.func @needs_no_lock(%key: i32) {
  %existed, %stored, %index = state.insert if_absent @flows[%key] = [%key]
  return
}
