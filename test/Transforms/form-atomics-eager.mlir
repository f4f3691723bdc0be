// RUN: vela-opt %s --split-input-file --vela-form-atomics=eager | FileCheck %s
// RUN: vela-opt %s --split-input-file --vela-form-atomics | FileCheck %s --check-prefix=LAZY

// LAZY-NOT: state.atomic exchange
// LAZY: state.insert always

state.object @last : !state.array<8 x i32>
state.object @changes : !state.array<8 x i32>

// CHECK-LABEL: @branch_between
// CHECK-NEXT: state.atomic exchange @last[%arg0], %arg1
// CHECK-NOT: @last
// CHECK: return
func.func @branch_between(%i: i32, %x: i32) {
  %old = state.read @last[%i] : i32
  %differs = arith.cmpi ne, %old, %x : i32
  cf.cond_br %differs, ^note, ^store
^note:
  state.write @changes[%i], %x : i32
  cf.br ^store
^store:
  state.write @last[%i], %x : i32
  return
}

// -----

state.object @last : !state.array<8 x i32>

// CHECK-LABEL: @write_on_one_path
// CHECK-NOT: state.atomic
// CHECK: return
func.func @write_on_one_path(%i: i32, %x: i32) {
  %old = state.read @last[%i] : i32
  %rises = arith.cmpi ult, %old, %x : i32
  cf.cond_br %rises, ^store, ^end
^store:
  state.write @last[%i], %x : i32
  cf.br ^end
^end:
  return
}

// -----

state.object @last : !state.array<8 x i32>

// The second read must still see the old value if the indices are equal.
// CHECK-LABEL: @read_between
// CHECK-NOT: state.atomic
// CHECK: return
func.func @read_between(%i: i32, %j: i32, %x: i32, %looks: i1) -> i32 {
  %old = state.read @last[%i] : i32
  cf.cond_br %looks, ^look, ^store(%old : i32)
^look:
  %other = state.read @last[%j] : i32
  cf.br ^store(%other : i32)
^store(%result: i32):
  state.write @last[%i], %x : i32
  return %result : i32
}

// -----

state.object @seen : !state.table<8 x i32 -> i32>

// CHECK-LABEL: @insert_after_a_miss
// CHECK-NEXT: state.insert if_absent @seen[%arg0]
// CHECK-NOT: state.lookup
// CHECK: return
func.func @insert_after_a_miss(%key: i32) {
  %found, %index = state.lookup @seen[%key]
  cf.cond_br %found, ^end, ^miss
^miss:
  %existed, %stored, %new = state.insert always @seen[%key] = [%key]
  cf.br ^end
^end:
  return
}

// -----

state.object @seen : !state.table<8 x i32 -> i32>

// CHECK-LABEL: @insert_after_another_miss
// CHECK: state.insert always @seen[%arg1]
func.func @insert_after_another_miss(%key: i32, %other: i32) {
  %found, %index = state.lookup @seen[%key]
  cf.cond_br %found, ^end, ^miss
^miss:
  %existed, %stored, %new = state.insert always @seen[%other] = [%key]
  cf.br ^end
^end:
  return
}
