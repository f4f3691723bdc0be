// What C and LLVM leave undefined has eBPF's meaning, everywhere.

// RUN: %same-everywhere %s %t
// RUN: head -1 %t.jit | FileCheck %s
// CHECK: "data":"00000000f9ffffff0e000000fdffffff00000080ffffffff
func.func @f(%frame: !packet.frame) -> (i32, i32) {
  %tx = arith.constant 3 : i32
  %port = packet.ingress_port %frame
  %room = arith.constant -24 : i32
  %grown = packet.adjust_head %frame, %room
  // The port is 0, but not known to be.
  %c1 = arith.constant 1 : i32
  %c7 = arith.constant 7 : i32
  %c33 = arith.constant 33 : i32
  %lowest = arith.constant 0x80000000 : i32
  %minus1 = arith.subi %port, %c1 : i32
  %minus7 = arith.subi %port, %c7 : i32
  %two = arith.subi %c1, %minus1 : i32
  %far = arith.addi %port, %c33 : i32

  %0 = arith.divsi %minus7, %port : i32
  %1 = arith.remsi %minus7, %port : i32
  %2 = arith.shli %c7, %far : i32
  %3 = arith.divsi %minus7, %two : i32
  %4 = arith.divsi %lowest, %minus1 : i32
  %narrow = arith.trunci %c7 : i32 to i3
  %unknown = arith.trunci %port : i32 to i3
  %sum = arith.addi %narrow, %unknown : i3
  %5 = arith.extsi %sum : i3 to i32

  %at4 = arith.constant 4 : i32
  %at8 = arith.constant 8 : i32
  %at12 = arith.constant 12 : i32
  %at16 = arith.constant 16 : i32
  %at20 = arith.constant 20 : i32
  packet.store %frame[%port], %0 : !packet.frame, i32
  packet.store %frame[%at4], %1 : !packet.frame, i32
  packet.store %frame[%at8], %2 : !packet.frame, i32
  packet.store %frame[%at12], %3 : !packet.frame, i32
  packet.store %frame[%at16], %4 : !packet.frame, i32
  packet.store %frame[%at20], %5 : !packet.frame, i32
  return %tx, %port : i32, i32
}
