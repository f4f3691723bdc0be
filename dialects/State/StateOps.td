#ifndef VELA_STATE_OPS_TD
#define VELA_STATE_OPS_TD

include "State/StateAttributes.td"
include "State/StateInterfaces.td"
include "State/StateMethods.td"
include "State/StateTypes.td"
include "mlir/IR/SymbolInterfaces.td"
include "mlir/Interfaces/ControlFlowInterfaces.td"
include "mlir/Interfaces/InferTypeOpInterface.td"
include "mlir/Interfaces/SideEffectInterfaces.td"

class State_Op<string mnemonic, list<Trait> traits = []>
    : Op<State_Dialect, mnemonic, traits>;

def State_Resource : Resource<"::vela::state::StateResource">;
defvar State_Reads = [MemoryEffects<[MemRead<State_Resource>]>];
defvar State_Writes = [MemoryEffects<[MemWrite<State_Resource>]>];
defvar State_Updates =
    [MemoryEffects<[MemRead<State_Resource>, MemWrite<State_Resource>]>];
defvar State_Word = AnyTypeOf<[I8, I16, I32, I64]>;

//===----------------------------------------------------------------------===//
// Declarations
//===----------------------------------------------------------------------===//

def State_ObjectOp : State_Op<"object", [Symbol,
    DeclareOpInterfaceMethods<StateObjectOpInterface,
                              ["getAtomicGroup", "getFieldNames", "isPerCpu",
                               "isRelaxed"]>]> {
  let summary = "declares a scalar, an array or a table";
  let description = [{
    Without a tier the object is not placed yet. Without `entries` it starts as
    zeros, or as an empty table. Objects with the same `group` are made atomic
    together even where no dependence ties them. An index beyond a `lenient`
    array is no fault: the access gives zero and changes nothing.

    `learns` marks a table that a control plane fills, and gives the value that
    `--learn` starts its entries from. `fields` lists the objects that were
    joined into this one. Besides a tier, placement may give a `cache`, or name
    the `hardware` that does a table's searches. It also gives all objects of a
    block the same `methods`, by which some of their accesses avoid the lock.

    `per_cpu` marks an object of which the source has a copy for each processor.
    Of a `relaxed` object, only single accesses need be atomic. A scalar with
    `ring 4096` holds that many bytes of records; see `state.reserve`.

    ```mlir
    state.object @limit : !state.scalar<i32> entries [#state.entry<[0] = [100]>]
    state.object @hits : !state.array<1024 x i32> in #state.tier<"imem", atomic>
    state.object @flows : !state.table<4096 x i64 -> !state.record<16>> group "nat"
    ```
  }];
  let arguments = (ins SymbolNameAttr:$sym_name,
                       TypeAttrOf<State_ObjectType>:$type,
                       OptionalAttr<StrAttr>:$group,
                       OptionalAttr<State_TierAttr>:$tier,
                       OptionalAttr<State_EntryArrayAttr>:$entries,
                       UnitAttr:$lenient,
                       OptionalAttr<DenseI32ArrayAttr>:$learns,
                       OptionalAttr<State_FieldArrayAttr>:$fields,
                       OptionalAttr<State_CacheAttr>:$cache,
                       OptionalAttr<StrAttr>:$hardware,
                       UnitAttr:$per_cpu, UnitAttr:$relaxed,
                       OptionalAttr<I32Attr>:$ring,
                       OptionalAttr<State_Methods>:$methods);
  let assemblyFormat = [{
    $sym_name `:` $type (`learns` $learns^)?
    oilist(`group` $group | `in` qualified($tier) | `entries` $entries |
           `lenient` $lenient | `fields` $fields |
           `cache` qualified($cache) | `hardware` $hardware |
           `per_cpu` $per_cpu | `relaxed` $relaxed | `ring` $ring |
           `methods` $methods) attr-dict
  }];
  let builders = [
    OpBuilder<(ins "::llvm::StringRef":$name, "::mlir::Type":$type), [{
      $_state.addAttribute("sym_name", $_builder.getStringAttr(name));
      $_state.addAttribute("type", ::mlir::TypeAttr::get(type));
    }]>];
  let extraClassDeclaration = [{
    ::mlir::Type getElementType();
  }];
  let hasVerifier = 1;
}

def State_MutexOp : State_Op<"mutex",
    [Symbol, DeclareOpInterfaceMethods<SymbolUserOpInterface>]> {
  let summary = "declares the locks of an atomic block";
  let description = [{
    A family of `instances` locks, a power of two. Every access to an object
    that it `guards` must be inside a `state.lock` on it, unless its attribute
    `state.role` is `free` or `copied`. A key selects a lock by its low bits, or
    by its hash if the mutex guards a table.

    With `slots` its regions are restartable, and each can use that many of its
    locks; see `state.commit`. Only a `shared` mutex lets packets share a lock.
    With `shared_clock`, each lock keeps its last holder's reading of the clock.
    A read of the clock whose attribute `state.stamp` names a slot takes that
    reading over, if its packet had arrived by then.

    The room in a table is shared by all its keys. With `capacity` the family
    has one more lock, which a packet holds from the first entry that it adds
    or erases in the guarded tables until the last. With a `margin`, packets
    share that lock while every table has room for so many more entries.

    ```mlir
    state.mutex @least_locks instances 256 guards [@min_load, @min_dip]
    ```
  }];
  let arguments = (ins SymbolNameAttr:$sym_name, I64Attr:$instances,
                       FlatSymbolRefArrayAttr:$guards,
                       OptionalAttr<State_TierAttr>:$tier, UnitAttr:$capacity,
                       OptionalAttr<I32Attr>:$margin,
                       OptionalAttr<I32Attr>:$slots, UnitAttr:$shared,
                       UnitAttr:$shared_clock);
  let assemblyFormat = [{
    $sym_name `instances` $instances `guards` $guards (`capacity` $capacity^)?
    (`margin` $margin^)? (`slots` $slots^)? (`shared` $shared^)?
    (`shared_clock` $shared_clock^)? (`in` qualified($tier)^)? attr-dict
  }];
  let builders = [
    OpBuilder<(ins "::llvm::StringRef":$name, "uint64_t":$instances,
                   "::mlir::ArrayAttr":$guards, "TierAttr":$tier,
                   CArg<"bool", "false">:$capacity), [{
      build($_builder, $_state, name, instances, guards, tier, capacity,
            nullptr, nullptr, false, false);
    }]>];
  let extraClassDeclaration = [{
    bool guardsTable();
  }];
  let hasVerifier = 1;
}

def State_SteeringOp
    : State_Op<"steering", [DeclareOpInterfaceMethods<SymbolUserOpInterface>]> {
  let summary = "sends the packets of each lock to one group of threads";
  let description = [{
    It names an object of the locked block. `threads` has the size of each
    group, and `groups` the group of each of the block's locks. It changes how
    fast a program runs, but not what it does.

    If the locks are `owned`, every group is one thread. That thread leaves out
    the block's locks for the packets that are steered to it, except while the
    control plane is serving a request.

    ```mlir
    state.steering @min_load threads [6, 5] groups [0, 1, 1, 1]
    ```
  }];
  let arguments = (ins FlatSymbolRefAttr:$object, DenseI32ArrayAttr:$threads,
                       DenseI32ArrayAttr:$groups, UnitAttr:$owned);
  let assemblyFormat = [{
    $object `threads` $threads `groups` $groups (`owned` $owned^)? attr-dict
  }];
  let hasVerifier = 1;
}

//===----------------------------------------------------------------------===//
// Accesses by index
//===----------------------------------------------------------------------===//

class State_ElementOp<string mnemonic, list<Trait> traits, dag extraArguments>
    : State_Op<mnemonic, traits # [AttrSizedOperandSegments,
        DeclareOpInterfaceMethods<SymbolUserOpInterface>,
        DeclareOpInterfaceMethods<StateAccessOpInterface,
                                  ["getByteRange", "getOffsetTerms", "isOrdered"]>]> {
  // Type inference miscounts operands that follow an optional one.
  let arguments = !con(extraArguments,
                       (ins FlatSymbolRefAttr:$object, Optional<I32>:$index,
                            DefaultValuedAttr<I32Attr, "0">:$offset,
                            Optional<I32>:$dynamicOffset,
                            UnitAttr:$ordered));
  string place = [{
    (`ordered` $ordered^)? $object (`[` $index^ `]`)? (`at` $offset^)? (`+` $dynamicOffset^)?
  }];
  let extraClassDefinition = [{
    ::mlir::StringAttr $cppClass::getObjectName() {
      return getObjectAttr().getAttr();
    }
    ::mlir::ValueRange $cppClass::getSelector() {
      return ::mlir::OperandRange(getIndexMutable());
    }
    bool $cppClass::isOrdered() { return getOrdered(); }
    std::pair<uint32_t, ::mlir::Value> $cppClass::getOffsetTerms() {
      return {getOffset(), getDynamicOffset()};
    }
    ::vela::ByteRange $cppClass::getByteRange() {
      return detail::getElementRange(getOffset(), getDynamicOffset(),
                                     }] # !if(!eq(mnemonic, "write"),
                                              "getValue", "getResult") # [{());
    }
    ::llvm::LogicalResult
    $cppClass::verifySymbolUses(::mlir::SymbolTableCollection &symbols) {
      return detail::verifyElementAccess(*this, getOffset(), symbols);
    }
  }];
}

def State_ReadOp : State_ElementOp<"read",
    [DeclareOpInterfaceMethods<MemoryEffectsOpInterface>], (ins)> {
  let summary = "reads an element, or a part of one";
  let description = [{
    A scalar takes no index. The byte offset is the sum of a constant and a
    value, either of which may be left out, and must be a multiple of the size
    of the access. An integer element is accessed whole.

    This and the three ops below may be `ordered`, as the atomics of C are. No
    access to any object then moves across the op, in either direction.

    ```mlir
    %is_ready = state.read ordered @ready : i32
    %count = state.read @hits[%slot] : i32
    %port = state.read @flows[%found] at 4 + %extra : i16
    ```
  }];
  let results = (outs State_Word:$result);
  let assemblyFormat = place # "attr-dict `:` type($result)";
}

def State_WriteOp
    : State_ElementOp<"write", State_Writes, (ins State_Word:$value)> {
  let summary = "writes an element, or a part of one";
  let description = [{
    The place is given as for `state.read`.

    ```mlir
    state.write @hits[%slot], %count : i32
    ```
  }];
  let assemblyFormat = place # "`,` $value attr-dict `:` type($value)";
}

def State_AtomicOp : State_ElementOp<"atomic",
    State_Updates # [AllTypesMatch<["value", "result"]>],
    (ins State_AtomicKind:$kind, State_Word:$value)> {
  let summary = "combines a value into an element, and gives the old contents";
  let description = [{
    Where the target has no such instruction, the block takes a lock instead.
    Leaving the result unused can make the difference.

    ```mlir
    %before = state.atomic add @hits[%slot], %one : i32
    ```
  }];
  let results = (outs State_Word:$result);
  let assemblyFormat = "$kind" # place # "`,` $value attr-dict `:` type($value)";
}

def State_CompareExchangeOp : State_ElementOp<"compare_exchange",
    State_Updates # [AllTypesMatch<["expected", "value", "result"]>],
    (ins State_Word:$expected, State_Word:$value)> {
  let summary = "writes a value if another is there, and gives the old contents";
  let description = [{
    ```mlir
    %before = state.compare_exchange @owner[%slot], %free, %me : i32
    ```
  }];
  let results = (outs State_Word:$result);
  let assemblyFormat =
      place # "`,` $expected `,` $value attr-dict `:` type($value)";
}

def State_ReserveOp : State_Op<"reserve", State_Updates # [
    DeclareOpInterfaceMethods<SymbolUserOpInterface>,
    DeclareOpInterfaceMethods<StateAccessOpInterface, ["getByteRange"]>]> {
  let summary = "claims room for a record in a ring";
  let description = [{
    A ring starts with a header of 16 bytes. The op gives the offset in the
    element of `bytes` bytes, a multiple of 8, that are this packet's alone
    until the control plane drains them. It gives -1 if they would fill the
    ring. A record does not wrap, but runs on past the end of the ring.

    Other accesses to a ring must stay within what their packet has reserved.

    ```mlir
    %start = state.reserve @events, %sixteen
    ```
  }];
  let arguments = (ins FlatSymbolRefAttr:$object, I32:$bytes);
  let results = (outs I32:$start);
  let assemblyFormat = "$object `,` $bytes attr-dict";
}

def State_FenceOp : State_Op<"fence", State_Updates> {
  let summary = "orders the accesses before it ahead of those after it";
  let description = [{
    No access to any object moves across it, in the compiler or on the card.

    ```mlir
    state.write @message, %text : i32
    state.fence
    state.write @ready, %one : i32
    ```
  }];
  let assemblyFormat = "attr-dict";
}

class State_WordsOp<string mnemonic, list<Trait> traits, string words>
    : State_Op<mnemonic, traits # [
        DeclareOpInterfaceMethods<SymbolUserOpInterface>,
        DeclareOpInterfaceMethods<StateAccessOpInterface,
                                  ["getByteRange", "isBurst"]>]> {
  string place = "$object (`[` $index^ `]`)? (`at` $offset^)?";
  let extraClassDefinition = [{
    ::mlir::StringAttr $cppClass::getObjectName() {
      return getObjectAttr().getAttr();
    }
    ::mlir::ValueRange $cppClass::getSelector() {
      return ::mlir::OperandRange(getIndexMutable());
    }
    ::vela::ByteRange $cppClass::getByteRange() {
      return {getOffset(), 4 * }] # words # [{().size()};
    }
    bool $cppClass::isBurst() { return true; }
    ::llvm::LogicalResult
    $cppClass::verifySymbolUses(::mlir::SymbolTableCollection &symbols) {
      return detail::verifyElementAccess(*this, getOffset(), symbols);
    }
  }];
}

def State_ReadWordsOp : State_WordsOp<"read_words", State_Reads, "getWords"> {
  let summary = "reads consecutive words of a record with one command";
  let description = [{
    The offset is a multiple of 4, and the last word may reach into the
    record's padding. Each word is read whole, but not all at one moment.

    ```mlir
    %load, %dip = state.read_words @least[%group] at 8 : i32, i32
    ```
  }];
  let arguments = (ins FlatSymbolRefAttr:$object, Optional<I32>:$index,
                       DefaultValuedAttr<I32Attr, "0">:$offset);
  let results = (outs Variadic<I32>:$words);
  let assemblyFormat = place # "attr-dict `:` type($words)";
}

def State_WriteWordsOp : State_WordsOp<"write_words",
    State_Writes # [AttrSizedOperandSegments], "getWords"> {
  let summary = "writes consecutive words of a record with one command";
  let description = [{
    ```mlir
    state.write_words @least[%group] at 8 = [%load, %dip]
    ```
  }];
  let arguments = (ins FlatSymbolRefAttr:$object, Optional<I32>:$index,
                       DefaultValuedAttr<I32Attr, "0">:$offset,
                       Variadic<I32>:$words);
  let assemblyFormat = place # "`=` `[` $words `]` attr-dict";
}

//===----------------------------------------------------------------------===//
// Accesses by key
//===----------------------------------------------------------------------===//

class State_KeyedOp<string mnemonic, list<Trait> traits,
                    list<string> overrides = ["getFoundIndex"]>
    : State_Op<mnemonic, traits # [
        DeclareOpInterfaceMethods<SymbolUserOpInterface>,
        DeclareOpInterfaceMethods<StateAccessOpInterface, overrides>]> {
  let extraClassDefinition = [{
    ::mlir::StringAttr $cppClass::getObjectName() {
      return getObjectAttr().getAttr();
    }
    ::mlir::ValueRange $cppClass::getSelector() { return getKey(); }
  }];
}

def State_LookupOp : State_KeyedOp<"lookup", State_Reads> {
  let summary = "finds the index of a key's element";
  let description = [{
    On a miss the index is -1, which no access may use.

    ```mlir
    %found, %index = state.lookup @flows[%source, %destination]
    ```
  }];
  let arguments = (ins FlatSymbolRefAttr:$object, Variadic<I32>:$key);
  let results = (outs I1:$found, I32:$index);
  let assemblyFormat = "$object `[` $key `]` attr-dict";
}

def State_MatchOp : State_KeyedOp<"match", State_Reads, []> {
  let summary = "finds the first rule that a key matches";
  let description = [{
    Like `state.lookup`, for a table with masks. Earlier entries win. Many keys
    can give one index, so the index does not stand for the key.

    ```mlir
    %found, %index = state.match @routes[%destination]
    ```
  }];
  let arguments = (ins FlatSymbolRefAttr:$object, Variadic<I32>:$key);
  let results = (outs I1:$found, I32:$index);
  let assemblyFormat = "$object `[` $key `]` attr-dict";
}

def State_InsertOp
    : State_KeyedOp<"insert", State_Updates # [AttrSizedOperandSegments]> {
  let summary = "gives a key a new element";
  let description = [{
    The value comes as `i32` words. `stored` is false if the mode forbade the
    insert or the table is full. `index` is that of the key's element
    afterwards, or -1 if it has none.

    As in the kernel's hash maps, an element is replaced, not overwritten: an
    index from before still names the old contents, until the packet ends.

    ```mlir
    %existed, %stored, %index = state.insert if_absent @flows[%key] = [%low, %high]
    ```
  }];
  let arguments = (ins FlatSymbolRefAttr:$object, State_InsertMode:$mode,
                       Variadic<I32>:$key, Variadic<I32>:$value);
  let results = (outs I1:$existed, I1:$stored, I32:$index);
  let assemblyFormat = "$mode $object `[` $key `]` `=` `[` $value `]` attr-dict";
}

def State_EraseOp : State_KeyedOp<"erase", State_Updates, []> {
  let summary = "removes a key";
  let description = [{
    An index from before stays usable for as long as after `state.insert`.

    ```mlir
    %existed = state.erase @flows[%key]
    ```
  }];
  let arguments = (ins FlatSymbolRefAttr:$object, Variadic<I32>:$key);
  let results = (outs I1:$existed);
  let assemblyFormat = "$object `[` $key `]` attr-dict";
}

//===----------------------------------------------------------------------===//
// Locks
//===----------------------------------------------------------------------===//

def State_LockOp : State_Op<"lock", State_Updates # [RecursiveMemoryEffects,
    NoRegionArguments, DeclareOpInterfaceMethods<SymbolUserOpInterface>]> {
  let summary = "runs a region while holding a lock";
  let description = [{
    The key selects one lock of a `state.mutex`; a mutex with one instance needs
    none. The region may be any control-flow graph, but `state.yield` is the
    only way out, so the lock is released on every path. A lock inside another
    must be on a mutex that is declared later, so no two packets can deadlock.

    The lock is taken when control first reaches an access that it guards, a
    read of the clock or an inner lock. A path that reaches none pays nothing.

    If the mutex has `slots`, the op takes no key and no lock. The steps in its
    region, such as `state.observe` and `state.commit`, say what is taken when.

    ```mlir
    %old = state.lock @least_locks[%group] -> i32 {
      %least = state.read @min_load[%group] : i32
      state.write @min_load[%group], %load : i32
      state.yield %least : i32
    }
    ```
  }];
  let arguments = (ins FlatSymbolRefAttr:$mutex, Variadic<I32>:$key);
  let results = (outs Variadic<AnyType>:$results);
  let regions = (region MinSizedRegion<1>:$body);
  let assemblyFormat = [{
    $mutex (`[` $key^ `]`)? (`->` type($results)^)? $body attr-dict
  }];
  let hasRegionVerifier = 1;
}

def State_YieldOp
    : State_Op<"yield", [Pure, Terminator, HasParent<"LockOp">]> {
  let summary = "leaves a lock region";
  let description = [{
    Releases the lock. The operands become the results of the `state.lock`.
  }];
  let arguments = (ins Variadic<AnyType>:$values);
  let assemblyFormat = "attr-dict ($values^ `:` type($values))?";
  let hasVerifier = 1;
}

//===----------------------------------------------------------------------===//
// The steps of a restartable region
//===----------------------------------------------------------------------===//

class State_StepOp<string mnemonic, list<Trait> traits = []>
    : State_Op<mnemonic, State_Updates # traits # [HasParent<"LockOp">]>;

def State_ChooseOp : State_StepOp<"choose", [AttrSizedOperandSegments]> {
  let summary = "puts a key's lock in a slot of the region";
  let description = [{
    It takes nothing. A slot is chosen once in each run of the region, and
    further choices are ignored. No key selects the mutex's last lock, which is
    for objects of one element.

    ```mlir
    state.choose 1 [%address, %port]
    state.choose 2 [%seven] if %is_seven
    ```
  }];
  let arguments = (ins I32Attr:$slot, Variadic<I32>:$key, Optional<I1>:$condition);
  let assemblyFormat = "$slot (` ` `[` $key^ `]`)? (`if` $condition^)? attr-dict";
}

def State_ObserveOp : State_StepOp<"observe"> {
  let summary = "chooses a lock, and notes its version for later validation";
  let description = [{
    It waits while a writer holds the lock. After too many restarts it takes
    the lock instead, so that the region ends.

    ```mlir
    state.observe 0 [%key]
    ```
  }];
  let arguments = (ins I32Attr:$slot, Variadic<I32>:$key);
  let assemblyFormat = "$slot (` ` `[` $key^ `]`)? attr-dict";
}

def State_AcquireOp : State_StepOp<"acquire"> {
  let summary = "takes some chosen locks, but leaves the region open";
  let description = [{
    Like `state.commit`, for a read that no update may come after. With no slots
    it only validates, which keeps a loop from running on stale values.

    An `impatient` one does not queue behind a writer, but restarts the region,
    which may then find that it has nothing to write. It has one slot, and does
    nothing unless the region has observed that and holds no lock.

    ```mlir
    state.acquire [0, 1]
    ```
  }];
  let arguments = (ins DenseI32ArrayAttr:$exclusive, UnitAttr:$impatient);
  let assemblyFormat = "$exclusive (`impatient` $impatient^)? attr-dict";
}

def State_CommitOp : State_StepOp<"commit"> {
  let summary = "takes the last locks of a region, and validates its reads";
  let description = [{
    A restartable region is *open* until it commits. While it is open it only
    reads, and any step may send control back to its start. Afterwards, steps
    other than `state.release` do nothing. So every path must commit before it
    leaves the region, and before any op that could not be repeated.

    The op takes the chosen locks among its slots in rising order. A `shared`
    lock keeps out writers, but not other packets that share it. It restarts the
    region if an observed version has changed, or if a lock is taken that comes
    before one which the packet holds.

    ```mlir
    state.lock @flows_mutex {
      state.observe 0 [%key]
      %found, %index = state.lookup @flows[%key]
      cf.cond_br %found, ^hit, ^miss
    ^miss:
      state.commit exclusive [0]
      %existed, %stored, %new = state.insert if_absent @flows[%key] = [%one]
      state.yield
    ^hit:
      state.commit
      state.yield
    }
    ```
  }];
  let arguments = (ins DefaultValuedAttr<DenseI32ArrayAttr, "{}">:$exclusive,
                       DefaultValuedAttr<DenseI32ArrayAttr, "{}">:$shared);
  let assemblyFormat = [{
    (`exclusive` $exclusive^)? (`shared` $shared^)? attr-dict
  }];
}

def State_ReleaseOp : State_StepOp<"release"> {
  let summary = "gives up a lock before the region ends";
  let description = [{
    The region must have committed, and make no further access under that slot.
    If the mutex has a lock for the `capacity`, that is taken first.

    ```mlir
    state.release 1
    ```
  }];
  let arguments = (ins I32Attr:$slot);
  let assemblyFormat = "$slot attr-dict";
}

//===----------------------------------------------------------------------===//
// Lowering
//===----------------------------------------------------------------------===//

def State_RefOp : State_Op<"ref",
    [Pure, DeclareOpInterfaceMethods<SymbolUserOpInterface>]> {
  let summary = "names storage in a call to the runtime";
  let description = [{
    Stands for the address and the layout of one part of an object, or of a
    mutex's locks. It appears once accesses have become calls.

    ```mlir
    %hits = state.ref elements @hits
    ```
  }];
  let arguments = (ins State_RefKind:$kind, FlatSymbolRefAttr:$target);
  let results = (outs State_RefType:$result);
  let assemblyFormat = "$kind $target attr-dict";
}

#endif // VELA_STATE_OPS_TD
