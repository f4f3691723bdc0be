// RUN: vela-opt %s --vela-print-blocks=target=agilio-cx -o /dev/null 2>&1 | FileCheck %s --check-prefixes=CHECK,NFP
// RUN: vela-opt %s --vela-print-blocks=target=bluefield3 -o /dev/null 2>&1 | FileCheck %s --check-prefixes=CHECK,DPA

// CHECK: remark: blind64: atomic add64
state.object @blind64 : !state.scalar<i64>
// NFP: remark: fetched64: 1 lock
// DPA: remark: fetched64: atomic fetch_add64
state.object @fetched64 : !state.scalar<i64>
// CHECK: remark: swapped: 1 lock
state.object @swapped : !state.scalar<i32>
// Adds that nobody watches commute, and a field that is never written is free.
// CHECK: remark: totals: atomic add32, add64
state.object @totals : !state.scalar<!state.record<16>>
// CHECK: remark: watched: 1 lock
state.object @watched : !state.scalar<i32>
// CHECK: remark: in_loop: 1 lock
state.object @in_loop : !state.scalar<i32>
// NFP: remark: byte_field: 1 lock
// DPA: remark: byte_field: atomic write8
state.object @byte_field : !state.scalar<!state.record<4>>

func.func @f(%x: i32, %wide: i64, %byte: i8, %flag: i1) -> (i64, i32, i32) {
  %0 = state.atomic add @blind64, %wide : i64
  %1 = state.atomic add @fetched64, %wide : i64
  %2 = state.compare_exchange @swapped, %x, %x : i32
  %step = state.read @totals at 12 : i32
  %3 = state.atomic add @totals, %wide : i64
  %4 = state.atomic add @totals at 8, %step : i32
  %5 = state.atomic add @watched, %x : i32
  %6 = state.read @watched : i32
  state.write @byte_field at 1, %byte : i8
  cf.br ^loop
^loop:
  %7 = state.atomic add @in_loop, %x : i32
  cf.cond_br %flag, ^loop, ^done
^done:
  return %1, %6, %7 : i64, i32, i32
}
