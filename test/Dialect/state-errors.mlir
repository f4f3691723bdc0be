// RUN: vela-opt %s -split-input-file -verify-diagnostics

// expected-error @below {{the number of elements must be from 1 to 1073741824, not 0}}
state.object @a : !state.array<0 x i32>

// -----

// expected-error @below {{expected i8, i16, i32, i64 or a record, not 'i24'}}
state.object @a : !state.scalar<i24>

// -----

// expected-error @below {{a key's size must be from 1 to 512, not 513}}
state.object @a : !state.table<4 x !state.record<513> -> i8>

// -----

// expected-error @below {{the size of a table's element must be from 1 to 65536}}
state.object @a : !state.table<4 x i8 -> !state.record<65537>>

// -----

// expected-error @below {{a granule is a power of two from 4 to 4096, not 48}}
state.object @a : !state.scalar<i8> in #state.tier<"t", bulk granule 48>

// -----

// expected-error @below {{has 1-word keys, unlike}}
state.object @a : !state.array<4 x i32> entries [#state.entry<[0, 0] = [1]>]

// -----

// expected-error @below {{has 1-word elements, too small for}}
state.object @a : !state.array<4 x i32> entries [#state.entry<[0] = [1, 2]>]

// -----

// expected-error @below {{has no element for}}
state.object @a : !state.array<4 x i32> entries [#state.entry<[4] = [1]>]

// -----

// expected-error @below {{repeats the key of}}
state.object @a : !state.array<4 x i32> entries [#state.entry<[1] = [1]>, #state.entry<[1] = [2]>]

// -----

// expected-error @below {{has 2 entries but room for 1}}
state.object @a : !state.table<1 x i32 -> i32> entries [#state.entry<[1] = [1]>, #state.entry<[2] = [2]>]

// -----

// expected-error @below {{needs a power of two of instances, up to 1073741824, not 3}}
state.mutex @m instances 3 guards []

// -----

// expected-error @below {{guards @missing, which is not a state object}}
state.mutex @m instances 1 guards [@missing]

// -----

state.object @a : !state.array<4 x i32>
func.func @f(%i: i32, %wide: i64) {
  // expected-error @below {{names "b", which is not a state object}}
  %0 = state.read @b[%i] : i32
  return
}

// -----

// expected-note @below {{object declared here}}
state.object @a : !state.array<4 x i32>
func.func @f(%i: i32, %wide: i64) {
  // expected-error @below {{needs an index}}
  %0 = state.read @a : i32
  return
}

// -----

// expected-note @below {{object declared here}}
state.object @a : !state.scalar<!state.record<8>>
func.func @f(%i: i32, %wide: i64) {
  // expected-error @below {{gives an index to a scalar}}
  %0 = state.read @a[%i] : i32
  return
}

// -----

// expected-note @below {{object declared here}}
state.object @a : !state.array<4 x i32>
func.func @f(%i: i32, %wide: i64) {
  // expected-error @below {{writes 'i64' in an object that holds 'i32'}}
  state.write @a[%i], %wide : i64
  return
}

// -----

// expected-note @below {{object declared here}}
state.object @a : !state.scalar<!state.record<8>>
func.func @f(%i: i32, %wide: i64) {
  // expected-error @below {{reaches byte 12 of a 8-byte element}}
  %0 = state.read @a at 8 : i32
  return
}

// -----

state.object @a : !state.scalar<!state.record<8>>
func.func @f(%i: i32, %wide: i64) {
  // expected-error @below {{has an offset of 2, which is not a multiple of its size, 4}}
  %0 = state.read @a at 2 : i32
  return
}

// -----

// expected-note @below {{object declared here}}
state.object @a : !state.array<4 x i32>
func.func @f(%i: i32, %wide: i64) {
  // expected-error @below {{needs a table}}
  %0 = state.erase @a[%i]
  return
}

// -----

// expected-note @below {{object declared here}}
state.object @a : !state.table<4 x i64 -> i32>
func.func @f(%i: i32, %wide: i64) {
  // expected-error @below {{gives a 1-word key to a table of 2-word keys}}
  %0:2 = state.lookup @a[%i]
  return
}

// -----

// expected-note @below {{object declared here}}
state.object @a : !state.table<4 x i64 -> i32>
func.func @f(%i: i32, %wide: i64) {
  // expected-error @below {{gives a 2-word value to a table of 1-word elements}}
  %0:3 = state.insert always @a[%i, %i] = [%i, %i]
  return
}

// -----

state.object @a : !state.array<4 x i32>
func.func @f(%i: i32, %wide: i64) {
  // expected-error @below {{names @a, which has no keys}}
  %0 = state.ref keys @a
  return
}

// -----

state.object @a : !state.array<4 x i32>
func.func @f(%i: i32, %wide: i64) {
  // expected-error @below {{names @a, which is not a mutex}}
  state.lock @a { state.yield }
  return
}

// -----

state.mutex @m instances 2 guards []
func.func @f(%i: i32, %wide: i64) {
  // expected-error @below {{needs a key to choose among 2 locks}}
  state.lock @m { state.yield }
  return
}

// -----

state.mutex @m instances 2 guards []
func.func @f(%i: i32, %wide: i64) {
  // expected-error @below {{does not give the types of the lock's results}}
  %0 = state.lock @m[%i] -> i32 { state.yield %wide : i64 }
  return
}

// -----

state.mutex @m instances 2 guards []
func.func @f(%i: i32, %wide: i64) {
  // expected-error @below {{leaves a lock region without releasing the lock; use 'state.yield'}}
  state.lock @m[%i] { llvm.unreachable }
  return
}

// -----

// expected-note @below {{mutex declared here}}
state.mutex @m instances 1 guards [@a]
state.object @a : !state.array<4 x i32>
func.func @f(%i: i32, %wide: i64) {
  // expected-error @below {{is outside the lock that guards its object}}
  state.write @a[%i], %i : i32
  return
}

// -----

state.mutex @first instances 1 guards []
state.mutex @second instances 1 guards []
func.func @f() {
  // expected-note @below {{enclosing lock}}
  state.lock @second {
    // expected-error @below {{could deadlock: its mutex must be declared after that of the enclosing lock}}
    state.lock @first { state.yield }
    state.yield
  }
  return
}

// -----

// expected-error @below {{has no room for #state.field}}
state.object @a : !state.scalar<i32> fields [#state.field<"b" at 4>]

// -----

// expected-error @below {{needs a tier behind its cache, no masks, and from 1 slot to as many as it has elements}}
state.object @a : !state.array<4 x i32> cache #state.cache<1 in "imem">

// -----

// expected-error @below {{is in hardware, but not a table with a tier and no cache}}
state.object @a : !state.array<4 x i32> in #state.tier<"imem", bulk> hardware "h"

// -----

// expected-error @below {{has a group without threads}}
state.steering @a threads [0] groups [0]

// -----

// expected-error @below {{is owned, and so needs one thread in each group}}
state.steering @a threads [1, 2] groups [0, 1] owned

// -----

// expected-error @below {{needs a power of two of locks, not 3}}
state.steering @a threads [1] groups [0, 0, 0]

// -----

// expected-error @below {{has no group 1}}
state.steering @a threads [1] groups [1]

// -----

// expected-error @below {{names @a, which is not a state object}}
state.steering @a threads [1] groups [0]

// -----

// expected-note @below {{object declared here}}
state.object @a : !state.scalar<i64>
func.func @f() {
  // expected-error @below {{needs a record, and 1 to 32 of its words}}
  %0:2 = state.read_words @a : i32, i32
  return
}

// -----

// expected-error @below {{needs a mask, and no higher rank before, for}}
state.object @t : !state.table<4 x i32 -> i32 masks 2>
    entries [#state.entry<[1] mask [3] rank 2 = [1]>, #state.entry<[1] mask [1] rank 1 = [2]>]

// -----

// expected-error @below {{a record's size must be from 1 to}}
func.func private @f(!state.record<0>)

// -----

// expected-error @below {{a table with masks cannot evict, nor have more masks than entries}}
state.object @t : !state.table<4 x i32 -> i32 masks 5>

// -----

// expected-error @below {{can learn only if it is a table, and only a value that fits}}
state.object @t : !state.table<4 x i32 -> i32> learns [1, 2]

// -----

// expected-error @below {{is lenient but not an array}}
state.object @a : !state.scalar<i32> lenient

// -----

// expected-error @below {{needs a mask that covers the key of}}
state.object @t : !state.table<4 x i32 -> i32 masks 1> entries [#state.entry<[3] mask [1] = [1]>]

// -----

// expected-error @below {{has room for 1 masks, and none for}}
state.object @t : !state.table<4 x i32 -> i32 masks 1>
    entries [#state.entry<[1] mask [1] = [1]>, #state.entry<[1] mask [3] = [1]>]

// -----

// expected-note @below {{object declared here}}
state.object @a : !state.table<4 x i32 -> i32 masks 1>
func.func @f(%i: i32) {
  // expected-error @below {{cannot be used on a table with masks}}
  %found, %index = state.lookup @a[%i]
  return
}

// -----

// expected-note @below {{object declared here}}
state.object @a : !state.table<4 x i32 -> i32>
func.func @f(%i: i32) {
  // expected-error @below {{needs a table with masks}}
  %found, %index = state.match @a[%i]
  return
}

// -----

// expected-note @below {{object declared here}}
state.object @a : !state.array<4 x i32>
func.func @f(%i: i32) {
  // expected-error @below {{reads 'i8' in an object that holds 'i32'}}
  %0 = state.read @a[%i] : i8
  return
}

// -----

// expected-error @below {{needs a ring whose size is a power of two, at least 8, in a scalar with room for it and its header}}
state.object @events : !state.scalar<!state.record<128>> ring 48

// -----

// expected-error @below {{needs a ring whose size}}
state.object @events : !state.scalar<!state.record<128>> ring 4

// -----

// expected-error @below {{needs a ring whose size}}
state.object @events : !state.scalar<!state.record<72>> ring 64

// -----

// expected-error @below {{needs a ring whose size}}
state.object @events : !state.array<2 x !state.record<128>> ring 64

// -----

// expected-note @below {{object declared here}}
state.object @events : !state.scalar<!state.record<128>>
func.func @f(%bytes: i32) {
  // expected-error @below {{needs a ring}}
  %start = state.reserve @events, %bytes
  return
}

// -----

state.object @a : !state.array<4 x i32>
// expected-error @below {{needs from 1 to 16 slots}}
state.mutex @m instances 4 guards [@a] slots 0

// -----

state.object @a : !state.array<4 x i32>
// expected-error @below {{needs from 1 to 16 slots}}
state.mutex @m instances 4 guards [@a] slots 17

// -----

state.object @a : !state.array<4 x i32>
// expected-error @below {{is shared, but has no slots}}
state.mutex @m instances 4 guards [@a] shared_clock

// -----

state.object @a : !state.array<4 x i32>
state.mutex @m instances 4 guards [@a] slots 2
func.func @f() {
  state.lock @m {
    // expected-error @below {{is impatient, and so needs one slot}}
    state.acquire [0, 1] impatient
    state.commit
    state.yield
  }
  return
}

// -----

state.object @a : !state.array<4 x i32>
// expected-error @below {{is shared, but has no slots}}
state.mutex @m instances 4 guards [@a] shared

// -----

state.object @t : !state.table<4 x i32 -> i32>
// expected-error @below {{has a margin, but no lock for the capacity}}
state.mutex @m instances 4 guards [@t] margin 2

// -----

state.object @a : !state.array<4 x i32>
state.mutex @m instances 4 guards [@a]
func.func @f(%i: i32) {
  state.lock @m[%i] {
    // expected-error @below {{needs a mutex with slots}}
    state.commit
    state.yield
  }
  return
}

// -----

state.object @a : !state.array<4 x i32>
state.mutex @m instances 4 guards [@a] slots 1
func.func @f(%i: i32) {
  state.lock @m {
    state.choose 0 [%i]
    // expected-error @below {{shares a lock of a mutex that is not 'shared'}}
    state.commit shared [0]
    state.yield
  }
  return
}

// -----

state.object @a : !state.array<4 x i32>
state.mutex @m instances 4 guards [@a] slots 2
func.func @f(%i: i32) {
  state.lock @m {
    // expected-error @below {{names slot 2, but the mutex has 2}}
    state.observe 2 [%i]
    state.commit
    state.yield
  }
  return
}

// -----

state.object @a : !state.array<4 x i32>
state.mutex @m instances 4 guards [@a] slots 2
func.func @f() {
  state.lock @m {
    // expected-error @below {{names slot -1, but the mutex has 2}}
    state.acquire [-1]
    state.commit
    state.yield
  }
  return
}

// -----

state.object @a : !state.array<4 x i32>
state.mutex @m instances 4 guards [@a] slots 1
func.func @f(%i: i32) {
  // expected-error @below {{takes no key, as its steps choose the locks}}
  state.lock @m[%i] {
    state.commit
    state.yield
  }
  return
}

// -----

state.object @a : !state.array<4 x i32>
state.mutex @m instances 4 guards [@a] slots 1
func.func @one_path_writes_while_open(%i: i32, %commits: i1) {
  state.lock @m {
    state.observe 0 [%i]
    cf.cond_br %commits, ^commit, ^write
  ^commit:
    state.commit exclusive [0]
    cf.br ^write
  ^write:
    // expected-error @below {{cannot be repeated, so every path to it needs a 'state.commit'}}
    state.write @a[%i], %i : i32
    state.commit
    state.yield
  }
  return
}

// -----

state.object @a : !state.array<4 x i32>
state.mutex @m instances 4 guards [@a] slots 1
func.func @leaves_without_validating(%i: i32) {
  state.lock @m {
    state.observe 0 [%i]
    %0 = state.read @a[%i] : i32
    // expected-error @below {{cannot be repeated}}
    state.yield
  }
  return
}

// -----

state.object @a : !state.array<4 x i32>
state.mutex @m instances 4 guards [@a] slots 1
func.func @releases_while_open() {
  state.lock @m {
    // expected-error @below {{cannot be repeated}}
    state.release 0
    state.commit
    state.yield
  }
  return
}

// -----

func.func @step_outside_a_region() {
  // expected-error @below {{expects parent op 'state.lock'}}
  state.commit
  return
}

// -----

state.object @a : !state.array<4 x i32>
// expected-note @below {{mutex declared here}}
state.mutex @m instances 4 guards [@a] slots 1
func.func @validated_read_outside_a_region(%i: i32) {
  // expected-error @below {{is outside the lock that guards its object}}
  %0 = state.read @a[%i] {state.role = "validated"} : i32
  return
}
