// RUN: vela-opt %s -split-input-file --vela-chain -verify-diagnostics | FileCheck %s

// CHECK: state.object @seen
// CHECK-NEXT: state.object @two.seen
// CHECK-NEXT: func.func @"first+second"
// CHECK: %[[VERDICT:.*]] = state.read @seen
// CHECK-DAG: arith.cmpi eq, %[[VERDICT]], %c2_i32
// CHECK-DAG: arith.cmpi eq, %[[VERDICT]], %c3_i32
// CHECK: cf.cond_br %{{.*}}, ^[[NEXT:bb[0-9]]], ^
// CHECK: return %[[VERDICT]]
// CHECK: ^[[NEXT]]:
// CHECK-NEXT: state.read @two.seen
module @one {
  state.object @seen : !state.scalar<i32>
  func.func @first(%frame: !packet.frame) -> (i32, i32) {
    %0 = state.read @seen : i32
    return %0, %0 : i32, i32
  }
}
module @two {
  state.object @seen : !state.scalar<i32>
  func.func @second(%frame: !packet.frame) -> (i32, i32) {
    %0 = state.read @seen : i32
    return %0, %0 : i32, i32
  }
}

// -----

module {
  module {
    func.func @copies(%frame: !packet.frame) -> (i32, i32) {
      // expected-error @below {{cannot be part of a chain}}
      packet.fork %frame
      %0 = arith.constant 1 : i32
      return %0, %0 : i32, i32
    }
  }
}
