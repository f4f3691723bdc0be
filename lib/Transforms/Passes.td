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

def DropUnusedOrdering : Vela_Pass<"vela-drop-unused-ordering"> {
  let summary = "Let other accesses cross the atomics that only keep statistics";
  let description = [{
    An `ordered` access can synchronise two packets only if a packet reads the
    bytes that it touches. Where none does, the mark is removed.
  }];
}

def SinkClockReads : Vela_Pass<"vela-sink-clock-reads"> {
  let summary = "Read the clock as late as possible";
  let description = [{
    A reading that a block stores, or compares with a stored time, is taken
    under that block's lock. Programs often read the clock before they know
    their key, which would leave the block with one lock for all its elements.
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

def Chain : Vela_Pass<"vela-chain"> {
  let summary = "Join the programs of nested modules into one";
  let description = [{
    A packet that one program passes or sends goes on to the next, as that one
    left it. Any other verdict, and the last program's, is final. An object whose
    name is taken gets its module's name in front. A program that copies packets
    or runs again on them is refused.
  }];
}

def RemoveRepeatedReads : Vela_Pass<"vela-remove-repeated-reads"> {
  let summary = "Reuse what a packet has already read, written or looked up";
  let description = [{
    A block is atomic, so only the packet's own writes can change what it sees
    there. A written value is reused only in a block of one object, since the
    read may be what ties a larger block together.
  }];
  let statistics = [Statistic<"removed", "removed", "Accesses removed">];
}

def LayOutRecords : Vela_Pass<"vela-lay-out-records"> {
  let summary = "Keep each element group in one record";
  let description = [{
    The arrays of a block that are as long as each other and always take the same
    index become one array of records, and so do its scalars. That lets
    `vela-merge-accesses` reach them with one command. The record keeps their
    names as `fields`.
  }];
  let statistics = [Statistic<"records", "records", "Records made">];
}

def MergeAccesses : Vela_Pass<"vela-merge-accesses"> {
  let summary = "Join neighbouring reads, and neighbouring writes, in bursts";
  let description = [{
    A read also fetches whatever later reads want of the same 64 bytes, on any
    path. Writes are joined if they are in one basic block and leave no gap.
    Blocks that hardware atomics serve are left alone, so no block gains a lock.
    In other blocks, atomics become reads and writes first.
  }];
  let options = [
    Option<"keepsUpdates", "keep-updates", "bool", "false",
           "Keep the atomics that could be made outside a block's lock">];
  let statistics = [Statistic<"merged", "merged", "Accesses saved">];
}

def ShortenSections : Vela_Pass<"vela-shorten-sections"> {
  let summary = "Move unrelated work out of what will be lock regions";
  let description = [{
    Arithmetic, work on the packet and accesses to blocks without a lock go in
    front of a critical section if they need nothing from it and run whenever it
    does, or behind it if it needs nothing from them. No access crosses a fence
    or an `ordered` access. This comes before placement, so the prediction
    counts the shorter section.
  }];
  let statistics = [Statistic<"moved", "moved", "Ops moved">];
}

def FormAtomics : Vela_Pass<"vela-form-atomics"> {
  let summary = "Recognise accesses that one atomic operation can do";
  let description = [{
    A read and then a write of the same place, with no access to the object in
    between, become a `state.atomic` if the value written is the one read with
    something added, subtracted, anded, ored or xored, or does not depend on it.

    A `state.lookup` whose miss leads straight to an `if_absent` insert of the
    same key becomes that insert alone, if nothing else changes the table and
    nothing between the two searches it. A further lookup of that key takes the
    insert's result.

    With `eager`, a write that every path from its read leads to moves up to that
    read first. An insert of a key that a lookup has just missed becomes an
    `if_absent` insert, and blind updates of a table's elements do not keep its
    lookups and inserts apart.
  }];
  let options = [
    Option<"eager", "eager", "bool", "false", "Also look across branches">];
  let statistics = [
    Statistic<"updates", "updates", "Reads and writes joined into an atomic">,
    Statistic<"inserts", "inserts", "Lookups joined with their insert">];
}

def GuardWrites : Vela_Pass<"vela-guard-writes"> {
  let summary = "Let the paths that change nothing only read";
  let description = [{
    In a block that needs a lock, a write of a value that may be the one just
    read from there is made only if the two differ. An `if_absent` insert and an
    erase come behind a lookup of their key, and run only if they have work to
    do. The paths that skip them can then validate and take no lock.
  }];
  let statistics = [Statistic<"guarded", "guarded", "Writes made conditional">];
}

def SinkUpdates : Vela_Pass<"vela-sink-updates"> {
  let summary = "Put off the writes that would keep a reader from restarting";
  let description = [{
    A packet can read a block without its lock only while it has changed nothing.
    So blind updates, stores of the time, unread stores and writes to the frame
    that come between two accesses to a block move behind the last of them, if
    they commute with all that they pass. A write is repeated on each way out,
    under a condition if it ran on only some paths.
  }];
  let statistics = [Statistic<"sunk", "sunk", "Writes moved">];
}

def RelaxObjects : Vela_Pass<"vela-relax-objects"> {
  let summary = "Accept that only single accesses to some objects are atomic";
  let description = [{
    It marks the objects as `relaxed`. The name `all` stands for every object.
  }];
  let options = [
    ListOption<"objects", "objects", "std::string", "The objects' names">];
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
  let summary = "Choose where each atomic block lives, and how packets are steered";
  let description = [{
    Searches for the layout with the highest predicted rate. It writes tiers,
    caches, hardware tables and methods of synchronisation onto the objects, and
    adds a `state.steering` if a lock saturates. Run as a named pass, it reports
    the prediction as a remark and lock ceilings as warnings.

    Nested modules are programs on parallel branches, and are planned together.
    Objects of other dialects get the attributes `state.tier`, `state.cache`,
    `state.hardware` and `state.methods`.
  }];
  let options = [
    Option<"target", "target", "std::string", "", "A device profile">,
    Option<"workloadPath", "workload", "std::string", "", "A workload file">,
    Option<"zipf", "zipf", "double", "0.0",
           "Without a workload, the skew of every object's popularity">,
    Option<"sram", "sram", "std::string", "",
           "The SRAM to plan for, instead of the profile's">,
    Option<"algorithm", "algorithm", "std::string", "\"best\"",
           "best, global-ordering or static">,
    ListOption<"shares", "shares", "double",
               "The share of packets for each nested module; even by default">,
    Option<"offeredMpps", "offered-load", "double", "0.0",
           "Offload as much as possible of this many Mpps">,
    Option<"steering", "steering", "bool", "false",
           "Steer packets even if no lock saturates">,
    Option<"locksOnly", "locks-only", "bool", "false",
           "Lock every block that no single atomic serves">,
    Option<"caches", "caches", "bool", "true", "Allow software caches">,
    Option<"hardwareTables", "hardware-tables", "bool", "true",
           "Allow hardware tables">,
    Option<"forCode", "for-code", "bool", "false",
           "Allow only the hardware tables that the back end writes rules for">];
}

def OutlineSteering : Vela_Pass<"vela-outline-steering"> {
  let summary = "Write the function that finds a packet's lock before it is handled";
  let description = [{
    For a `state.steering`, it copies just what the lock's key is computed from,
    and the branches on the way there. It must run before the locks are inserted.
  }];
}

def MapHardwareKeys : Vela_Pass<"vela-map-hardware-keys"> {
  let summary = "Find the header fields that a hardware table's key is made of";
  let description = [{
    It evaluates the key bit by bit for an IPv4 packet without VLAN or options,
    and notes where each bit comes from. It refuses a table whose key has other
    bits, or whose rules overlap at one rank.
  }];
}

def SplitState : Vela_Pass<"vela-split-state"> {
  let summary = "Divide the state into shards that can move to the host";
  let description = [{
    It looks for bits of the packet that are in the key or the index of every
    access to written state. Packets that differ in those share no such state.
    A bit may pass through a table's value, if it is in that table's key too.

    It writes the function that gives a packet's shard, and notes on each object
    where the bits are. Without such bits it warns, and all state is one shard.
  }];
}

def InsertLocks : Vela_Pass<"vela-insert-locks"> {
  let dependentDialects = ["::mlir::arith::ArithDialect",
                           "::mlir::cf::ControlFlowDialect",
                           "::vela::packet::PacketDialect",
                           "::vela::state::StateDialect"];
  let summary = "Wrap the accesses of blocks that need it in state.lock";
  let description = [{
    A block is locked if no hardware could serve it, or if its tier's engine is
    `bulk` although it is written. Atomics in a locked block become reads and
    writes. Each region runs from a path's first access to its last, and work
    at its start that does not need the lock is moved in front of it.

    A block with `methods` has only its guarded accesses in regions, which may be
    restartable. Its other accesses get a `state.role`, or become scratch.
  }];
  let statistics = [Statistic<"regions", "regions", "Lock regions made">];
}

#endif // VELA_TRANSFORMS_PASSES_TD
