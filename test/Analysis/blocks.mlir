// RUN: vela-opt %s -split-input-file -verify-diagnostics --vela-print-blocks

// A cycle through data.
// expected-remark @below {{{a, b}: 16 locks; key: from packet[26:30]}}
state.object @a : !state.array<16 x i32>
state.object @b : !state.array<16 x i32>
func.func @swap(%frame: !packet.frame) {
  %at = arith.constant 26 : i32
  %i = packet.load %frame[%at] : !packet.frame -> i32
  %0 = state.read @a[%i] : i32
  %1 = state.read @b[%i] : i32
  state.write @a[%i], %1 : i32
  state.write @b[%i], %0 : i32
  return
}

// -----

// A cycle through control: only constants are written.
// expected-remark @below {{{a, b}: 1 lock}}
state.object @a : !state.scalar<i32>
state.object @b : !state.scalar<i32>
func.func @guards(%x: i32) {
  %0 = state.read @a : i32
  %a = arith.cmpi eq, %0, %x : i32
  cf.cond_br %a, ^set_b, ^middle
^set_b:
  state.write @b, %x : i32
  cf.br ^middle
^middle:
  %1 = state.read @b : i32
  %b = arith.cmpi eq, %1, %x : i32
  scf.if %b {
    state.write @a, %x : i32
  }
  return
}

// -----

// A cycle through early returns.
// expected-remark @below {{{a, b}: 1 lock}}
state.object @a : !state.scalar<i32>
state.object @b : !state.scalar<i32>
func.func @returns(%x: i32) {
  %0 = state.read @a : i32
  %a = arith.cmpi eq, %0, %x : i32
  cf.cond_br %a, ^first_return, ^second
^first_return:
  return
^second:
  state.write @b, %x : i32
  %1 = state.read @b : i32
  %b = arith.cmpi eq, %1, %x : i32
  cf.cond_br %b, ^second_return, ^last
^second_return:
  return
^last:
  state.write @a, %x : i32
  return
}

// -----

// A branch that has met up again guards nothing, so this is one way.
// expected-remark @below {{a: atomic read32, write32}}
state.object @a : !state.scalar<i32>
// expected-remark @below {{b: atomic exchange32}}
state.object @b : !state.scalar<i32>
func.func @rejoined(%x: i32, %flag: i1) {
  %0 = state.atomic exchange @b, %x : i32
  cf.cond_br %flag, ^read, ^write
^read:
  %1 = state.read @a : i32
  %a = arith.cmpi eq, %1, %x : i32
  cf.cond_br %a, ^done, ^done
^write:
  state.write @a, %0 : i32
  cf.br ^done
^done:
  return
}

// -----

// A one-way chain is three blocks.
// expected-remark @below {{first: no lock; key: a constant}}
state.object @first : !state.array<4 x i32>
// expected-remark @below {{second: atomic fetch_add32; key: from first}}
state.object @second : !state.array<4 x i32>
// expected-remark @below {{third: atomic write32; key: from second}}
state.object @third : !state.array<4 x i32>
func.func @chain(%x: i32) {
  %zero = arith.constant 0 : i32
  %0 = state.read @first[%zero] : i32
  %1 = state.atomic add @second[%0], %x : i32
  state.write @third[%1], %x : i32
  return
}

// -----

// With two different indices, a packet takes the lock of each.
// expected-remark @below {{{a, b}: 16 locks}}
state.object @a : !state.array<16 x i32>
state.object @b : !state.array<16 x i32>
func.func @two_indices(%i: i32, %j: i32) {
  %0 = state.read @a[%i] : i32
  %1 = state.read @b[%j] : i32
  state.write @a[%i], %1 : i32
  state.write @b[%j], %0 : i32
  return
}

// -----

// Different indices on paths that exclude each other can each have their lock.
// expected-remark @below {{a: 16 locks}}
state.object @a : !state.array<16 x i32>
func.func @either_index(%i: i32, %j: i32, %flag: i1) {
  cf.cond_br %flag, ^left, ^right
^left:
  %0 = state.read @a[%i] : i32
  %1 = arith.muli %0, %0 : i32
  state.write @a[%i], %1 : i32
  return
^right:
  %2 = state.read @a[%j] : i32
  %3 = arith.muli %2, %2 : i32
  state.write @a[%j], %3 : i32
  return
}

// -----

// The cycle between a and b passes through the packet; c's bytes are elsewhere.
// expected-remark @below {{{a, b}: 1 lock}}
state.object @a : !state.scalar<i32>
state.object @b : !state.scalar<i32>
// expected-remark @below {{c: atomic exchange32}}
state.object @c : !state.scalar<i32>
func.func @through_the_packet(%frame: !packet.frame) {
  %near = arith.constant 0 : i32
  %far = arith.constant 4 : i32
  %0 = state.read @a : i32
  %c = state.atomic exchange @c, %0 : i32
  packet.store %frame[%near], %0 : !packet.frame, i32
  packet.store %frame[%far], %c : !packet.frame, i32
  %1 = packet.load %frame[%near] : !packet.frame -> i32
  %2 = state.atomic exchange @b, %1 : i32
  state.write @a, %2 : i32
  return
}

// -----

// A value that an irreducible loop chooses depends on what steered it.
// expected-remark @below {{{a, b}: 1 lock}}
state.object @a : !state.scalar<i32>
state.object @b : !state.scalar<i32>
func.func @irreducible(%x: i32, %y: i32, %flag: i1) {
  %0 = state.read @a : i32
  %a = arith.cmpi eq, %0, %x : i32
  cf.cond_br %a, ^left, ^right
^left:
  cf.cond_br %flag, ^right, ^done(%x : i32)
^right:
  cf.cond_br %flag, ^left, ^done(%y : i32)
^done(%chosen: i32):
  %1 = state.atomic exchange @b, %chosen : i32
  state.write @a, %1 : i32
  return
}

// -----

// An index that a lookup found stands for the key.
// expected-remark @below {{flows: 64 locks; key: from packet[26:34]}}
state.object @flows : !state.table<64 x i64 -> i32>
func.func @by_key(%frame: !packet.frame) {
  %source = arith.constant 26 : i32
  %destination = arith.constant 30 : i32
  %0 = packet.load %frame[%source] : !packet.frame -> i32
  %1 = packet.load %frame[%destination] : !packet.frame -> i32
  %found, %index = state.lookup @flows[%0, %1]
  state.write @flows[%index], %0 : i32
  %2 = state.erase @flows[%0, %1]
  return
}

// -----

// The second index is read from the block after a write, when it is too late to
// take its lock in order.
// expected-remark-re @below {{a: 1 lock{{.*}}; key: none: the one at {{.*}}blocks.mlir:{{[0-9:]+}} is not known in time}}
state.object @a : !state.array<16 x i32>
func.func @late_index(%i: i32, %j: i32) {
  state.write @a[%i], %j : i32
  %next = state.read @a[%j] : i32
  state.write @a[%next], %i : i32
  return
}
