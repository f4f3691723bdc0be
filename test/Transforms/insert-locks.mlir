// RUN: vela-opt %s -split-input-file --vela-insert-locks | FileCheck %s

// CHECK: state.mutex @a_mutex instances 8 guards [@a]
state.object @a : !state.array<8 x i32>

// The region is no longer than it must be, and both ways out release the lock.
// CHECK-LABEL: @early_return
func.func @early_return(%i: i32, %x: i32) -> i32 {
  // CHECK: %[[BEFORE:.*]] = arith.muli %arg1, %arg1
  // CHECK: %[[R:.*]]:2 = state.lock @a_mutex[%arg0] -> i32, i32 {
  // CHECK-NEXT: state.read
  %old = state.read @a[%i] : i32
  %independent = arith.muli %x, %x : i32
  %large = arith.cmpi ugt, %old, %independent : i32
  cf.cond_br %large, ^leave, ^update
^leave:
  return %x : i32
^update:
  // CHECK: state.write
  // CHECK-NEXT: state.yield
  state.write @a[%i], %independent : i32
  // CHECK: state.yield
  // CHECK: cf.switch %[[R]]#1
  // CHECK: arith.xori %[[R]]#0
  %after = arith.xori %old, %x : i32
  return %after : i32
}

// -----

// CHECK: state.mutex @a_mutex instances 1
state.object @a : !state.array<8 x i32>

// The whole loop is one turn, and its index varies.
// CHECK-LABEL: @loop
// CHECK: state.lock @a_mutex {
// CHECK: ^[[LOOP:bb[0-9]+]](%{{.*}}: i32):
// CHECK: state.read
// CHECK: arith.addi
// CHECK: state.write
// CHECK: cf.cond_br %{{.*}}, ^[[LOOP]]
// CHECK: state.yield
func.func @loop(%start: i32, %end: i32) {
  cf.br ^loop(%start : i32)
^loop(%i: i32):
  %next = state.atomic add @a[%i], %end : i32
  %more = arith.cmpi ne, %next, %end : i32
  cf.cond_br %more, ^loop(%next : i32), ^done
^done:
  return
}

// -----

// CHECK: state.mutex @a_mutex instances 8
// CHECK: state.mutex @b_mutex instances 8
state.object @a : !state.array<8 x i32>
state.object @b : !state.array<8 x i32>

// Overlapping blocks nest in the same order on every path, so cannot deadlock.
// CHECK-LABEL: @overlap
// CHECK: state.lock @a_mutex[%arg0]
// CHECK-NOT: state.yield
// CHECK: state.lock @b_mutex[%arg1]
// CHECK: state.lock @a_mutex[%arg0]
// CHECK-NEXT: state.lock @b_mutex[%arg1]
func.func @overlap(%i: i32, %j: i32, %flag: i1) {
  cf.cond_br %flag, ^a_first, ^b_first
^a_first:
  %0 = state.read @a[%i] : i32
  %1 = state.read @b[%j] : i32
  state.write @a[%i], %0 : i32
  state.write @b[%j], %1 : i32
  return
^b_first:
  %2 = state.read @b[%j] : i32
  %3 = state.read @a[%i] : i32
  state.write @b[%j], %2 : i32
  state.write @a[%i], %3 : i32
  return
}

// -----

// The tier decides whether an atomic can stay one.
state.object @served : !state.scalar<i32> in #state.tier<"heap", atomic>
state.object @unserved : !state.scalar<i32> in #state.tier<"window", bulk>

// CHECK-LABEL: @by_tier
// CHECK-NEXT: state.atomic add @served
// CHECK-NEXT: state.lock @unserved_mutex {
// CHECK-NEXT: state.read @unserved
func.func @by_tier(%x: i32) {
  %0 = state.atomic add @served, %x : i32
  %1 = state.atomic add @unserved, %x : i32
  return
}
