// RUN: vela-opt %s --vela-print-blocks -o /dev/null 2>&1 | FileCheck %s

// CHECK: remark: swapped: 1 lock
state.object @swapped : !state.scalar<i64>
// No packet reads this time.
// CHECK: remark: last_seen: atomic write64
state.object @last_seen : !state.scalar<i64>
// CHECK: remark: note: 1 lock
state.object @note : !state.scalar<i64>
// The reading comes to this object by way of another.
// CHECK: remark: copied: 1 lock
state.object @copied : !state.scalar<i64>

func.func @f(%frame: !packet.frame) -> (i64, i64) {
  %now = packet.time %frame
  %0 = state.atomic exchange @swapped, %now : i64
  state.write @last_seen, %now : i64
  state.write @note, %now : i64
  %noted = state.read @note : i64
  %1 = state.atomic exchange @copied, %noted : i64
  return %0, %1 : i64, i64
}
