// RUN: vela-opt %s -split-input-file -verify-diagnostics | vela-opt -split-input-file | FileCheck %s
// RUN: vela-opt %s -split-input-file -verify-diagnostics --canonicalize | FileCheck %s --check-prefix=FOLD

func.func @round_trip(%frame: !packet.frame, %i: i32) {
  // CHECK: packet.scratch : !packet.scratch<40>
  %scratch = packet.scratch : !packet.scratch<40>
  // CHECK: packet.load %arg0[%arg1] : !packet.frame -> i16
  %0 = packet.load %frame[%i] : !packet.frame -> i16
  // CHECK: packet.store %{{.*}}[%arg1], %{{.*}} : !packet.scratch<40>, i16
  packet.store %scratch[%i], %0 : !packet.scratch<40>, i16
  // CHECK: packet.clear %{{.*}} : !packet.scratch<40>
  packet.clear %scratch : !packet.scratch<40>
  // CHECK: packet.random %arg0
  %random = packet.random %frame
  // CHECK: packet.event "seen"
  packet.event "seen"
  // CHECK: packet.crc %arg1, %{{.*}} polynomial 7
  %byte = arith.trunci %0 : i16 to i8
  %crc = packet.crc %i, %byte polynomial 7
  // CHECK: packet.length %arg0
  %1 = packet.length %frame
  // CHECK: packet.ingress_port %arg0
  %2 = packet.ingress_port %frame
  // CHECK: packet.time %arg0
  %3 = packet.time %frame
  // CHECK: packet.adjust_head %arg0, %arg1
  %4 = packet.adjust_head %frame, %i
  // CHECK: packet.adjust_tail %arg0, %arg1
  %5 = packet.adjust_tail %frame, %i
  return
}

// FOLD-LABEL: @swaps
func.func @swaps(%x: i32) -> (i16, i32) {
  // FOLD: %[[C:.*]] = arith.constant 8 : i16
  // FOLD: return %[[C]], %arg0
  %ipv4 = arith.constant 0x0800 : i16
  %0 = packet.byte_swap %ipv4 : i16
  %1 = packet.byte_swap %x : i32
  %2 = packet.byte_swap %1 : i32
  return %0, %2 : i16, i32
}

// -----

func.func @too_large() {
  // expected-error @below {{asks for 65537 bytes; the limit is 65536}}
  %0 = packet.scratch : !packet.scratch<65537>
  return
}

// -----

func.func @escapes() -> !packet.scratch<4> {
  %0 = packet.scratch : !packet.scratch<4>
  // expected-error @below {{uses scratch other than to load or store}}
  return %0 : !packet.scratch<4>
}

// -----

func.func @carries_twice() {
  // expected-error @below {{is not the only buffer that is carried}}
  %0 = packet.scratch carried : !packet.scratch<4>
  %1 = packet.scratch carried : !packet.scratch<4>
  return
}

// -----

// CHECK-LABEL: @states_work
// CHECK-NEXT: packet.work {packet_read = 1 : i64, simple = 5 : i64}
func.func @states_work() {
  packet.work {simple = 5, packet_read = 1}
  return
}

// -----

func.func @unknown_work() {
  // expected-error @below {{needs a class of operations and a count, but has "magic" = 1}}
  packet.work {magic = 1}
  return
}
