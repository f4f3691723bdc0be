// RUN: vela-opt %s --vela-insert-locks --convert-state-to-runtime | FileCheck %s
// RUN: vela-opt %s --vela-lower-to-llvm=count | FileCheck %s --check-prefix=LLVM
// RUN: vela-opt %s --vela-place='target=agilio-cx locks-only' --vela-lower-to-emitc \
// RUN:   | vela-translate --export-c | FileCheck %s --check-prefix=NFP
// RUN: vela-opt %s --vela-place='target=bluefield3 sram=0 locks-only' --vela-lower-to-emitc \
// RUN:   | vela-translate --export-c | FileCheck %s --check-prefix=DPA
// RUN: vela-opt %s --vela-lower-to-emitc | not vela-translate --export-c 2>&1 | FileCheck %s --check-prefix=UNPLACED
// RUN: vela-opt %s --vela-insert-locks --convert-state-to-runtime --convert-runtime-to-emitc | grep 'emitc.func @vela_handle'
// RUN: vela-opt %s --convert-state-to-runtime --convert-runtime-to-llvm | grep 'llvm.func @vela_handle'
// UNPLACED: the module must be placed and lowered to EmitC

// LLVM: llvm.mlir.global external @vela_state_odd_name_()
// NFP: __declspec(shared scope(global) export imem aligned(64)) uint32_t state_odd_name_[8];
// NFP: __declspec(shared scope(global) export emem aligned(64)) uint32_t contents_odd_name_[3] = {
// NFP-NEXT: 0x00000002, 0x00000001, 0x00000007,
// NFP: #define STATE_ODD_NAME_ state_odd_name_, VELA_BULK, 8U, 1U, 4U
// DPA: struct vela_window {
// DPA-NEXT: uint32_t state_odd_name_[128]
// DPA: #define STATE_ODD_NAME_ v1->device.window->state_odd_name_, VELA_WINDOW, 8U, 16U, 4U
// DPA: #define VELA_WINDOW_BYTES 512ULL
state.object @"odd name*" : !state.array<8 x i32> entries [#state.entry<[2] = [7]>]

// CHECK-LABEL: func.func @vela_handle(%arg0: !packet.frame) -> i32
func.func @f(%frame: !packet.frame) -> (i32, i32) {
  // CHECK: %[[I:.*]] = call @vela_length(%arg0)
  %i = packet.length %frame
  // CHECK: call @vela_lock(%arg0, %[[LOCKS:.*]], %[[I]])
  // CHECK: call @vela_read(
  // LLVM: llvm.call @vela_at_site
  // LLVM: llvm.call @vela_count_index
  %0 = state.read @"odd name*"[%i] : i32
  // CHECK: call @vela_divide32(
  %1 = arith.divui %i, %0 : i32
  // CHECK: call @vela_write(
  // CHECK: call @vela_unlock(%arg0, %[[LOCKS]])
  state.write @"odd name*"[%i], %1 : i32
  // CHECK: call @vela_set_egress_port(%arg0, %[[I]])
  return %1, %i : i32, i32
}
// CHECK-LABEL: func.func @vela_load_state
// CHECK: call @vela_load_elements
