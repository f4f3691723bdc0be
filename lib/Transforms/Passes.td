#ifndef VELA_TRANSFORMS_PASSES_TD
#define VELA_TRANSFORMS_PASSES_TD

include "mlir/Pass/PassBase.td"

class Vela_Pass<string name> : Pass<name, "::mlir::ModuleOp"> {
  let dependentDialects = ["::mlir::arith::ArithDialect",
                           "::mlir::cf::ControlFlowDialect",
                           "::vela::state::StateDialect"];
}

def CheckSupported : Vela_Pass<"vela-check-supported"> {
  let summary = "Refuse what the JIT and the back ends cannot run";
  let description = [{
    The module must hold one handler and declarations of state, and the handler
    only `state` and `packet` ops, branches, and integer arithmetic.
  }];
}

def Simplify : Vela_Pass<"vela-simplify"> {
  let summary = "Canonicalise without hiding which accesses share a key";
  let description = [{
    Folds, removes common subexpressions, needless block arguments and repeated
    loads from the frame. Unlike `canonicalize` it never merges similar blocks,
    which would turn one access's index into a choice between two.
  }];
}

def Unplace : Vela_Pass<"vela-unplace"> {
  let summary = "Remove tiers and locks, so that a module can be planned again";
  let description = [{
    The objects that a mutex guarded are put in one group, so they stay in one
    atomic block and are locked again.
  }];
}

def GroupObjects : Vela_Pass<"vela-group-objects"> {
  let summary = "Make some objects one atomic block";
  let description = [{
    For objects that belong together although neither depends on the other.
    Groups that they are in already are merged.
  }];
  let options = [
    ListOption<"objects", "objects", "std::string", "The objects' names">];
}

def FormAtomics : Vela_Pass<"vela-form-atomics"> {
  let summary = "Recognise accesses that one atomic operation can do";
  let description = [{
    A read and then a write of the same place, with no access to the object in
    between, become a `state.atomic` if the value written is the one read with
    something added, subtracted, anded, ored or xored, or does not depend on it.

    A `state.lookup` whose miss leads straight to an `if_absent` insert of the
    same key becomes that insert alone, if nothing else changes the table. A
    further lookup of that key takes the insert's result.
  }];
  let statistics = [
    Statistic<"updates", "updates", "Reads and writes joined into an atomic">,
    Statistic<"inserts", "inserts", "Lookups joined with their insert">];
}

def PrintBlocks : Vela_Pass<"vela-print-blocks"> {
  let summary = "Report the atomic blocks as remarks";
  let description = [{
    Each remark is at the declaration of a block's first object, and says how
    the block is made atomic and what its key comes from.
  }];
  let options = [
    Option<"target", "target", "std::string", "",
           "A device profile; without one, any hardware atomic is assumed">];
}

def Place : Vela_Pass<"vela-place"> {
  let summary = "Choose a tier for each atomic block";
  let description = [{
    Searches for the layout with the highest predicted rate and writes it onto
    the objects. A block goes to one tier whole. Run as a named pass, it reports
    the prediction as a remark and lock ceilings as warnings.

    Objects of other dialects get the tier as the attribute `state.tier`.
  }];
  let options = [
    Option<"target", "target", "std::string", "", "A device profile">,
    Option<"workloadPath", "workload", "std::string", "", "A workload file">,
    Option<"zipf", "zipf", "double", "0.0",
           "Without a workload, the skew of every object's popularity">,
    Option<"sram", "sram", "std::string", "",
           "The SRAM to plan for, instead of the profile's">,
    Option<"algorithm", "algorithm", "std::string", "\"best\"",
           "best, global-ordering or static">];
}

def InsertLocks : Vela_Pass<"vela-insert-locks"> {
  let summary = "Wrap the accesses of blocks that need it in state.lock";
  let description = [{
    A block is locked if no hardware could serve it, or if its tier's engine is
    `bulk` although it is written. Atomics in a locked block become reads and
    writes. Each region runs from a path's first access to its last, and work
    at its start that does not need the lock is moved in front of it.
  }];
  let statistics = [Statistic<"regions", "regions", "Lock regions made">];
}

#endif // VELA_TRANSFORMS_PASSES_TD
