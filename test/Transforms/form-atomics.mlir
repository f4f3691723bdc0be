// RUN: vela-opt %s -split-input-file --vela-form-atomics | FileCheck %s

state.object @a : !state.array<8 x i32>

// CHECK-LABEL: @fetch_and_add
func.func @fetch_and_add(%i: i32, %d: i32) -> i32 {
  // CHECK-NEXT: %[[OLD:.*]] = state.atomic add @a[%arg0], %arg1
  // CHECK-NEXT: arith.addi %[[OLD]], %arg1
  // CHECK-NEXT: return
  %x = state.read @a[%i] : i32
  %y = arith.addi %x, %d : i32
  state.write @a[%i], %y : i32
  return %y : i32
}

// CHECK-LABEL: @operand_comes_later
func.func @operand_comes_later(%i: i32, %d: i32) {
  // CHECK: %[[SQUARE:.*]] = arith.muli
  // CHECK: %[[NEGATED:.*]] = arith.subi %c0_i32, %[[SQUARE]]
  // CHECK: state.atomic add @a[%arg0], %[[NEGATED]]
  %x = state.read @a[%i] : i32
  %square = arith.muli %d, %d : i32
  %y = arith.subi %x, %square : i32
  state.write @a[%i], %y : i32
  return
}

// CHECK-LABEL: @exchange
func.func @exchange(%i: i32, %new: i32) -> i32 {
  // CHECK-NEXT: state.atomic exchange @a[%arg0], %arg1
  %x = state.read @a[%i] : i32
  state.write @a[%i], %new : i32
  return %x : i32
}

// CHECK-LABEL: @not_atomics
// CHECK-NOT: state.atomic
func.func @not_atomics(%i: i32, %j: i32) {
  %x = state.read @a[%i] : i32
  %doubled = arith.addi %x, %x : i32
  state.write @a[%i], %doubled : i32
  %y = state.read @a[%i] : i32
  %elsewhere = arith.addi %y, %j : i32
  state.write @a[%j], %elsewhere : i32
  %z = state.read @a[%i] : i32
  %reversed = arith.subi %j, %z : i32
  state.write @a[%i], %reversed : i32
  return
}

// -----

state.object @table : !state.table<8 x i32 -> i32>

// CHECK-LABEL: @lookup_or_insert
// CHECK-NOT: state.lookup
// CHECK: arith.muli
// CHECK-NEXT: state.insert if_absent
// CHECK-NOT: state.lookup
func.func @lookup_or_insert(%key: i32) -> i32 {
  %found, %index = state.lookup @table[%key]
  cf.cond_br %found, ^done(%index : i32), ^miss
^miss:
  %value = arith.muli %key, %key : i32
  %0:3 = state.insert if_absent @table[%key] = [%value]
  %again:2 = state.lookup @table[%key]
  cf.br ^done(%again#1 : i32)
^done(%element: i32):
  return %element : i32
}

// -----

state.object @table : !state.table<8 x i32 -> i32>

// CHECK-LABEL: @entries_change
// CHECK-NEXT: state.lookup
func.func @entries_change(%key: i32) {
  %found, %index = state.lookup @table[%key]
  cf.cond_br %found, ^hit, ^miss
^miss:
  %0:3 = state.insert if_absent @table[%key] = [%key]
  return
^hit:
  state.write @table[%index], %key : i32
  return
}
