// RUN: vela-opt %s -split-input-file -verify-diagnostics --vela-check-supported

// expected-error @below {{no function takes a '!packet.frame'}}
module {}

// -----

// expected-error @below {{a handler has the type}}
func.func @f(%frame: !packet.frame) { return }

// -----

// expected-note @below {{the other handler}}
func.func @f(%frame: !packet.frame) { return }
// expected-error @below {{a module may have only one handler}}
func.func @g(%frame: !packet.frame) { return }

// -----

// expected-error @below {{is neither the handler nor a declaration of state}}
func.func private @helper()
func.func @f(%frame: !packet.frame) -> (i32, i32) {
  %0 = packet.length %frame
  return %0, %0 : i32, i32
}

// -----

func.func @f(%frame: !packet.frame) -> (i32, i32) {
  %0 = packet.length %frame
  // expected-error @below {{'arith.ceildivui' op is not supported in a handler}}
  %1 = arith.ceildivui %0, %0 : i32
  return %0, %1 : i32, i32
}

// -----

func.func @f(%frame: !packet.frame) -> (i32, i32) {
  %0 = packet.length %frame
  // expected-error @below {{is supported only on integers, not on 'f32'}}
  %1 = arith.constant 1.0 : f32
  return %0, %0 : i32, i32
}
