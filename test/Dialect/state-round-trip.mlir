// RUN: vela-opt %s | vela-opt | FileCheck %s
// RUN: vela-opt %s --mlir-print-op-generic | vela-opt | FileCheck %s
// RUN: vela-opt %s --emit-bytecode | vela-opt | FileCheck %s

// CHECK: state.object @limit : !state.scalar<i32> entries [#state.entry<[0] = [100]>]
state.object @limit : !state.scalar<i32> entries [#state.entry<[0] = [100]>]
// CHECK: state.object @hits : !state.array<1024 x i32> in #state.tier<"imem", atomic>
state.object @hits : !state.array<1024 x i32> in #state.tier<"imem", atomic>
// CHECK: state.object @flows : !state.table<64 x i64 -> !state.record<7>> group "nat" in #state.tier<"window", bulk granule 64 spares 8>
state.object @flows : !state.table<64 x i64 -> !state.record<7>> group "nat" in #state.tier<"window", bulk granule 64 spares 8>
// CHECK: state.mutex @locks instances 4 guards [@limit] in #state.tier<"imem", atomic>
state.mutex @locks instances 4 guards [@limit] in #state.tier<"imem", atomic>
// CHECK: @pair : {{.*}} fields [#state.field<"low" at 0>] cache #state.cache<2 in "imem">
state.object @pair : !state.array<4 x !state.record<10>> in #state.tier<"emem", bulk>
    fields [#state.field<"low" at 0>] cache #state.cache<2 in "imem">
// CHECK: @routes : {{.*}} hardware "eswitch"
state.object @routes : !state.table<4 x i32 -> i32> in #state.tier<"heap", bulk> hardware "eswitch"
// CHECK: state.steering @pair threads [6, 5] groups [0, 1, 1, 1]
state.steering @pair threads [6, 5] groups [0, 1, 1, 1]
// CHECK: state.steering @routes threads [1, 1] groups [0, 1] owned
state.steering @routes threads [1, 1] groups [0, 1] owned

func.func @accesses(%i: i32, %x: i32) {
  // CHECK: state.write @hits[%arg0], %arg1 : i32
  state.write @hits[%i], %x : i32
  // CHECK: state.atomic exchange @hits[%arg0], %arg1 : i32
  %0 = state.atomic exchange @hits[%i], %x : i32
  // CHECK: state.compare_exchange @hits[%arg0], %0, %arg1 : i32
  %1 = state.compare_exchange @hits[%i], %0, %x : i32
  // CHECK: %found, %index = state.lookup @flows[%arg0, %arg1]
  %found, %index = state.lookup @flows[%i, %x]
  // CHECK: state.read @flows[%index] at 4 + %arg0 : i16
  %2 = state.read @flows[%index] at 4 + %i : i16
  // CHECK: state.insert if_absent @flows[%arg0, %arg1] = [%0, %1]
  %existed, %stored, %new = state.insert if_absent @flows[%i, %x] = [%0, %1]
  // CHECK: state.erase @flows[%arg0, %arg1]
  %3 = state.erase @flows[%i, %x]
  // CHECK: state.read_words @pair[%arg0] at 4 : i32, i32
  %words:2 = state.read_words @pair[%i] at 4 : i32, i32
  // CHECK: state.write_words @pair[%arg0] = [%arg1, %arg1]
  state.write_words @pair[%i] = [%x, %x]
  // CHECK: state.ref keys @flows
  %4 = state.ref keys @flows
  // CHECK: state.lock @locks[%arg0] -> i32 {
  %5 = state.lock @locks[%i] -> i32 {
    // CHECK: state.read @limit : i32
    %limit = state.read @limit : i32
    // CHECK: state.yield %{{.*}} : i32
    state.yield %limit : i32
  }
  return
}

// CHECK: state.object @prefixes : !state.table<16 x i32 -> i32 masks 2>
state.object @prefixes : !state.table<16 x i32 -> i32 masks 2>

func.func @rules(%key: i32) {
  // CHECK: state.match @prefixes[%arg0]
  %found, %index = state.match @prefixes[%key]
  return
}

// CHECK: state.mutex @session_locks instances 4 guards [@sessions] capacity
state.object @sessions : !state.table<16 x i32 -> i32>
state.mutex @session_locks instances 4 guards [@sessions] capacity

func.func @ordering(%i: i32) {
  // CHECK: state.read ordered @hits[%arg0] : i32
  %0 = state.read ordered @hits[%i] : i32
  // CHECK-NEXT: state.fence
  state.fence
  // CHECK-NEXT: state.compare_exchange ordered @hits[%arg0], %0, %arg0 : i32
  %1 = state.compare_exchange ordered @hits[%i], %0, %i : i32
  return
}

// CHECK: @totals : {{.*}} per_cpu relaxed methods "copies|statistics"
state.object @totals : !state.array<4 x i64> per_cpu relaxed methods "copies|statistics"
// CHECK: @events : {{.*}} ring 64 methods rings
state.object @events : !state.scalar<!state.record<128>> ring 64 methods rings
state.object @pairs : !state.table<16 x i32 -> i32>
state.object @seen : !state.array<4 x i64>
// CHECK: state.mutex @pair_locks instances 4 guards [@pairs] capacity margin 2 slots 2 shared{{$}}
state.mutex @pair_locks instances 4 guards [@pairs] capacity margin 2 slots 2 shared
// CHECK: state.mutex @seen_locks instances 4 guards [@seen] slots 1 shared_clock
state.mutex @seen_locks instances 4 guards [@seen] slots 1 shared_clock

func.func @methods(%i: i32, %j: i32, %one: i64, %wanted: i1) {
  // CHECK: state.reserve @events, %arg0
  %start = state.reserve @events, %i
  // CHECK: state.ref copies @totals
  %copies = state.ref copies @totals
  // CHECK: state.atomic add @seen[%arg0], %arg2 {state.role = "free"}
  %0 = state.atomic add @seen[%i], %one {state.role = "free"} : i64
  // CHECK: state.lock @pair_locks {
  state.lock @pair_locks {
    // CHECK-NEXT: state.observe 0 [%arg0, %arg1]
    state.observe 0 [%i, %j]
    // CHECK-NEXT: state.choose 1{{$}}
    state.choose 1
    // CHECK-NEXT: state.choose 1 [%arg1] if %arg3
    state.choose 1 [%j] if %wanted
    // CHECK-NEXT: state.acquire [0] impatient
    state.acquire [0] impatient
    // CHECK-NEXT: state.acquire [1]
    state.acquire [1]
    // CHECK-NEXT: state.commit exclusive [1] shared [0]
    state.commit exclusive [1] shared [0]
    // CHECK-NEXT: state.release 1
    state.release 1
    state.yield
  }
  return
}
