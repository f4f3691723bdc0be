// RUN: vela-opt %s --vela-relax-objects=objects=rows | FileCheck %s --check-prefix=ONE
// RUN: vela-opt %s --vela-relax-objects=objects=low | FileCheck %s --check-prefix=FIELD
// RUN: vela-opt %s --vela-relax-objects=objects=all | FileCheck %s --check-prefix=ALL
// RUN: not vela-opt %s --vela-relax-objects=objects=rows,rovs 2>&1 | FileCheck %s --check-prefix=UNKNOWN

// ONE: @rows : {{.*}} relaxed
// ONE-NOT: relaxed

// The name of a field stands for the record that it was joined into.
// FIELD-NOT: relaxed
// FIELD: @pair : {{.*}} relaxed

// ALL-COUNT-2: relaxed

// UNKNOWN: error: the program uses no state called 'rovs'{{.*}}'rows'

state.object @rows : !state.array<16 x i32>
state.object @pair : !state.array<4 x !state.record<8>> fields [#state.field<"low" at 0>]
