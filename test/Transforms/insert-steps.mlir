// RUN: vela-opt %s --split-input-file --vela-insert-locks | FileCheck %s

// CHECK: state.mutex @highest_mutex instances 8 guards [@highest] slots 1
state.object @highest : !state.array<8 x i32> methods optimistic_reads

// CHECK-LABEL: @only_the_writer_locks
// CHECK: state.lock @highest_mutex
// CHECK: state.observe 0 [%arg0]
// CHECK-NEXT: state.read
// CHECK-DAG: state.commit exclusive [0]
// CHECK-DAG: state.commit{{$}}
func.func @only_the_writer_locks(%i: i32, %x: i32) {
  %old = state.read @highest[%i] : i32
  %rises = arith.cmpi ult, %old, %x : i32
  cf.cond_br %rises, ^store, ^end
^store:
  state.write @highest[%i], %x : i32
  cf.br ^end
^end:
  return
}

// -----

// CHECK: state.mutex @a_mutex instances 8 guards [@a] slots 2
state.object @a : !state.array<8 x i32> methods several_keys

// CHECK-LABEL: @both_keys_at_once
// CHECK: state.choose 0 [%arg0]
// CHECK-NEXT: state.choose 1 [%arg1]
// CHECK-NEXT: state.acquire [0, 1]
// CHECK-NEXT: state.read
// CHECK: state.commit exclusive [0, 1]
// CHECK-NEXT: state.write
func.func @both_keys_at_once(%i: i32, %j: i32) {
  %0 = state.read @a[%i] : i32
  %1 = state.read @a[%j] : i32
  state.write @a[%i], %1 : i32
  state.write @a[%j], %0 : i32
  return
}

// -----

// CHECK: state.mutex @sums_mutex instances 8 guards [@sums] slots 1 shared
state.object @sums : !state.array<8 x i32> methods shared_updates

// CHECK-LABEL: @adds_share_the_lock
// CHECK: state.commit shared [0]
// CHECK-NEXT: state.atomic add {{.*}}state.role = "shared"
func.func @adds_share_the_lock(%i: i32, %x: i32, %adds: i1) {
  cf.cond_br %adds, ^add, ^scale
^add:
  %0 = state.atomic add @sums[%i], %x : i32
  return
^scale:
  %old = state.read @sums[%i] : i32
  %new = arith.muli %old, %x : i32
  state.write @sums[%i], %new : i32
  return
}

// -----

state.object @buffer : !state.scalar<i32> per_cpu methods private_state

// CHECK-LABEL: @private_state_becomes_scratch
// CHECK: packet.scratch
// CHECK-NOT: state.
// CHECK: return
func.func @private_state_becomes_scratch(%x: i32) -> i32 {
  state.write @buffer, %x : i32
  %0 = state.read @buffer : i32
  return %0 : i32
}

// -----

state.object @hits : !state.array<8 x i32> methods copies

// CHECK-LABEL: @copies_need_no_lock
// CHECK-NEXT: state.atomic add {{.*}}state.role = "copied"
func.func @copies_need_no_lock(%i: i32, %x: i32) {
  %0 = state.atomic add @hits[%i], %x : i32
  return
}
