#ifndef VELA_STATE_ATTRIBUTES_TD
#define VELA_STATE_ATTRIBUTES_TD

include "State/StateDialect.td"
include "mlir/IR/AttrTypeBase.td"

def State_AtomicKind : State_Enum<"AtomicKind", "a read-modify-write", [
  I32EnumAttrCase<"Add", 0, "add">,
  I32EnumAttrCase<"And", 1, "and">,
  I32EnumAttrCase<"Or", 2, "or">,
  I32EnumAttrCase<"Xor", 3, "xor">,
  I32EnumAttrCase<"Exchange", 4, "exchange">]>;

def State_InsertMode : State_Enum<"InsertMode", "when an insert stores", [
  I32EnumAttrCase<"Always", 0, "always">,
  I32EnumAttrCase<"IfAbsent", 1, "if_absent">,
  I32EnumAttrCase<"IfPresent", 2, "if_present">]>;

def State_WhenFull : State_Enum<"WhenFull", "what a full table does", [
  I32EnumAttrCase<"Refuse", 0, "refuses">,
  I32EnumAttrCase<"Evict", 1, "evicts">]>;

def State_Engine : State_Enum<"Engine", "a way to reach memory", [
  I32EnumAttrCase<"Bulk", 0, "bulk">,
  I32EnumAttrCase<"Atomic", 1, "atomic">]>;

def State_RefKind : State_Enum<"RefKind", "a part of an object's storage", [
  I32EnumAttrCase<"Elements", 0, "elements">,
  I32EnumAttrCase<"Keys", 1, "keys">,
  I32EnumAttrCase<"Locks", 2, "locks">,
  I32EnumAttrCase<"Contents", 3, "contents">,
  I32EnumAttrCase<"Masks", 4, "masks">,
  I32EnumAttrCase<"Slots", 5, "slots">,
  I32EnumAttrCase<"Cache", 6, "cache">,
  I32EnumAttrCase<"Groups", 7, "groups">,
  I32EnumAttrCase<"Copies", 8, "copies">]>;

class State_Attr<string name, string attrMnemonic>
    : AttrDef<State_Dialect, name> {
  let mnemonic = attrMnemonic;
}

def State_TierAttr : State_Attr<"Tier", "tier"> {
  let summary = "where state lives, and how it is reached";
  let description = [{
    `#state.tier<"imem", atomic>` names a tier of the device profile and the
    engine that serves the elements. With `granule 64`, whatever is written
    starts on a multiple of 64 bytes, for memory that is not coherent. With
    `spares 216`, a table has that many elements beyond its capacity, to keep
    the ones that packets have replaced or erased and may still point to.
  }];
  let parameters = (ins StringRefParameter<>:$name,
                        EnumParameter<State_Engine>:$engine,
                        DefaultValuedParameter<"uint64_t", "4">:$granuleBytes,
                        DefaultValuedParameter<"uint32_t", "0">:$spares);
  let assemblyFormat = [{
    `<` $name `,` $engine (`granule` $granuleBytes^)? (`spares` $spares^)? `>`
  }];
  let genVerifyDecl = 1;
}

def State_CacheAttr : State_Attr<"Cache", "cache"> {
  let summary = "a software cache in front of an object";
  let description = [{
    `#state.cache<32768 in "imem">` keeps up to that many of the popular
    elements in a faster tier than the object's own.
  }];
  let parameters = (ins "uint64_t":$slots, StringRefParameter<>:$tier);
  let assemblyFormat = "`<` $slots `in` $tier `>`";
}

def State_FieldAttr : State_Attr<"Field", "field"> {
  let summary = "an object of the source that has become part of a record";
  let description = [{ `#state.field<"min_dip" at 4>` gives its byte offset. }];
  let parameters = (ins StringRefParameter<>:$name, "uint32_t":$offset);
  let assemblyFormat = "`<` $name `at` $offset `>`";
}

def State_FieldArrayAttr : TypedArrayAttrBase<State_FieldAttr, "fields">;

def State_EntryAttr : State_Attr<"Entry", "entry"> {
  let summary = "an element that is there before the first packet";
  let description = [{
    `#state.entry<[7] = [1, 0]>` gives an index (or a table's key) and the
    element's value, both as 32-bit words. A scalar's index is 0. Words left
    out at the end of a value are zero. In a table with masks,
    `#state.entry<[8] mask [-8] rank -29 = [1]>` compares only the bits of the
    mask. Ranks are 0 if left out, and never fall from one entry to the next.
    They say where among the entries a control plane's later rules go.
  }];
  let parameters = (ins "::mlir::DenseI32ArrayAttr":$key,
                        OptionalParameter<"::mlir::DenseI32ArrayAttr">:$mask,
                        "::mlir::DenseI32ArrayAttr":$value,
                        DefaultValuedParameter<"int32_t", "0">:$rank);
  let assemblyFormat = "`<` $key (`mask` $mask^)? (`rank` $rank^)? `=` $value `>`";
  let builders = [
    AttrBuilder<(ins "::llvm::ArrayRef<int32_t>":$key,
                     "::llvm::ArrayRef<int32_t>":$value), [{
      return $_get($_ctxt, ::mlir::DenseI32ArrayAttr::get($_ctxt, key),
                   ::mlir::DenseI32ArrayAttr(),
                   ::mlir::DenseI32ArrayAttr::get($_ctxt, value), 0);
    }]>];
}

def State_EntryArrayAttr : TypedArrayAttrBase<State_EntryAttr, "entries">;

#endif // VELA_STATE_ATTRIBUTES_TD
