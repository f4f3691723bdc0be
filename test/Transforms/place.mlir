// RUN: vela-opt %s --vela-place='target=agilio-cx zipf=0.99 locks-only' -verify-diagnostics | FileCheck %s
// RUN: vela-opt %s --vela-place='target=agilio-cx sram=6K algorithm=global-ordering' | FileCheck %s --check-prefix=TIGHT
// RUN: vela-opt %s --vela-place='target=bluefield3 sram=0' | FileCheck %s --check-prefix=WINDOW
// RUN: not vela-opt %s --vela-place='target=agilio-cx algorithm=luck' 2>&1 | FileCheck %s --check-prefix=UNKNOWN
// UNKNOWN: unknown algorithm 'luck'

// CHECK: module attributes {vela.backend = "nfp", vela.threads = 216 : i64}
// expected-remark @below {{Mpps, bound by the lock on squares}}
module {
  // CHECK: @large {{.*}} in #state.tier<"emem", bulk>
  // WINDOW: @large {{.*}} in #state.tier<"window", bulk>
  state.object @large : !state.array<2000000 x i32>
  // CHECK: @counts {{.*}} in #state.tier<"imem", atomic>
  // TIGHT: @counts {{.*}} in #state.tier<"emem", atomic>
  // WINDOW: @counts {{.*}} in #state.tier<"window", bulk granule 64>
  state.object @counts : !state.array<1024 x i32>
  // CHECK: @squares {{.*}} in #state.tier<"imem", bulk> {vela.reason
  // TIGHT: @squares {{.*}} in #state.tier<"imem", bulk>
  state.object @squares : !state.array<512 x i32>

  func.func @f(%i: i32) {
    %0 = state.read @large[%i] : i32
    %1 = state.atomic add @counts[%i], %0 : i32
    // expected-warning @below {{the lock on squares caps the rate}}
    %2 = state.read @squares[%i] : i32
    %3 = arith.muli %2, %2 : i32
    state.write @squares[%i], %3 : i32
    return
  }
}
