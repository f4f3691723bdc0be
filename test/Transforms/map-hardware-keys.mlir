// RUN: vela-opt %s --vela-map-hardware-keys --split-input-file --verify-diagnostics | FileCheck %s

// The destination port, in the host's order; -1 is a constant 0.
// CHECK: vela.header_bits = array<i32: 296, 297, {{.*}}, 303, 288, {{.*}}, 295, -1, {{.*}}, -1>
state.object @t : !state.table<4 x i32 -> i32> in #state.tier<"heap", bulk> hardware "eswitch"
func.func @f(%frame: !packet.frame) -> (i32, i32) {
  %at = arith.constant 36 : i32
  %network = packet.load %frame[%at] : !packet.frame -> i16
  %port = packet.byte_swap %network : i16
  %key = arith.extui %port : i16 to i32
  %found, %index = state.lookup @t[%key]
  return %index, %at : i32, i32
}

// -----

// expected-error @below {{its key is not always the same bits of an IPv4 packet's}}
state.object @t : !state.table<4 x i32 -> i32> in #state.tier<"heap", bulk> hardware "eswitch"
func.func @payload(%frame: !packet.frame) -> (i32, i32) {
  %at = arith.constant 42 : i32
  %key = packet.load %frame[%at] : !packet.frame -> i32
  %found, %index = state.lookup @t[%key]
  return %index, %at : i32, i32
}

// -----

// expected-error @below {{the program adds or removes its entries}}
state.object @t : !state.table<4 x i32 -> i32> in #state.tier<"heap", bulk> hardware "eswitch"
func.func @erases(%frame: !packet.frame) -> (i32, i32) {
  %at = arith.constant 26 : i32
  %key = packet.load %frame[%at] : !packet.frame -> i32
  %existed = state.erase @t[%key]
  return %at, %at : i32, i32
}

// -----

// expected-error @below {{rules of the rank 0 may overlap}}
state.object @t : !state.table<4 x i32 -> i32 masks 2> in #state.tier<"heap", bulk> hardware "eswitch"
    entries [#state.entry<[1] mask [3] = [1]>, #state.entry<[1] mask [1] = [2]>]
func.func @tie(%frame: !packet.frame) -> (i32, i32) {
  %at = arith.constant 26 : i32
  %key = packet.load %frame[%at] : !packet.frame -> i32
  %found, %index = state.match @t[%key]
  return %index, %at : i32, i32
}

// -----

// expected-error @below {{a rule has the rank 40000, which is beyond 32767}}
state.object @t : !state.table<4 x i32 -> i32 masks 2> in #state.tier<"heap", bulk> hardware "eswitch"
    entries [#state.entry<[1] mask [3] rank 40000 = [1]>]
func.func @far(%frame: !packet.frame) -> (i32, i32) {
  %at = arith.constant 26 : i32
  %key = packet.load %frame[%at] : !packet.frame -> i32
  %found, %index = state.match @t[%key]
  return %index, %at : i32, i32
}
