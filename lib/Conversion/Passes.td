#ifndef VELA_CONVERSION_PASSES_TD
#define VELA_CONVERSION_PASSES_TD

include "mlir/Pass/PassBase.td"

def ConvertXdpToState : Pass<"convert-xdp-to-state", "::mlir::ModuleOp"> {
  let summary = "Lift an imported XDP program into the state and packet dialects";
  let description = [{
    The input is what `vela-translate --import-xdp` gives: one `llvm.func` with
    a body, in which the frame is the global `@xdp.frame`, maps and variables
    are globals with an `xdp.state` attribute, and helpers are calls of `@xdp.*`
    primitives that take keys and values as `i32` words.

    Every pointer becomes a region, an element and an offset. Where a pointer
    may lead into several regions, the access becomes a branch over them. A C
    array becomes an array object if no access straddles two of its elements.
  }];
  let dependentDialects = [
    "::mlir::arith::ArithDialect", "::mlir::cf::ControlFlowDialect",
    "::mlir::func::FuncDialect", "::vela::packet::PacketDialect",
    "::vela::state::StateDialect"];
}

def ConvertStateToRuntime
    : Pass<"convert-state-to-runtime", "::mlir::ModuleOp"> {
  let summary = "Turn state and packet ops into calls of the runtime";
  let description = [{
    This is the one lowering that the JIT and every back end share. The calls
    are to the functions of `lib/Runtime/common`; declarations stay, and
    `state.ref` stands for their storage. The handler becomes `@vela_handle`,
    and `@vela_load_state` is added to set the objects' first contents.

    Arithmetic that C or LLVM leaves undefined is given eBPF's meaning,
    integers of more than 64 bits are split, and `cf.switch` becomes a chain of branches.
  }];
  let options = [
    Option<"trackSites", "track-sites", "bool", "false",
           "Number the ops that can fault, and stop loops that do not end">,
    Option<"count", "count", "bool", "false", "Add the profiler's counters">,
    Option<"learn", "learn", "bool", "false",
           "On a miss in a table that learns, add an entry; for one thread only">,
    Option<"reportSteps", "report-steps", "bool", "false",
           "Number the accesses, locks and inputs, and report each as it runs">,
    Option<"reportWork", "report-work", "bool", "false",
           "Instead, number each run of ops from one source line, and report that">];
  let dependentDialects = [
    "::mlir::arith::ArithDialect", "::mlir::cf::ControlFlowDialect",
    "::mlir::func::FuncDialect", "::vela::state::StateDialect"];
}

def ConvertRuntimeToLLVM : Pass<"convert-runtime-to-llvm", "::mlir::ModuleOp"> {
  let summary = "Lower calls of the runtime, and what is around them, for the JIT";
  let description = [{
    Storage becomes external globals, which the JIT binds to memory. Tiers play
    no part: there is one memory and one thread.
  }];
  let dependentDialects = ["::mlir::LLVM::LLVMDialect"];
}

def ConvertRuntimeToEmitC
    : Pass<"convert-runtime-to-emitc", "::mlir::ModuleOp"> {
  let summary = "Lower calls of the runtime, and what is around them, to EmitC";
  let description = [{
    An integer of up to 32 bits is held in a `uint32_t` and a wider one in a
    `uint64_t`, with its unused bits zero, so that C's promotions change nothing.
    A `state.ref` becomes the name of a macro. Declarations of state are left for
    `vela-translate --export-c` to write in the target's own way.
  }];
  let dependentDialects = ["::mlir::emitc::EmitCDialect"];
}

#endif // VELA_CONVERSION_PASSES_TD
