#ifndef VELA_STATE_TYPES_TD
#define VELA_STATE_TYPES_TD

include "State/StateAttributes.td"
include "mlir/IR/AttrTypeBase.td"

class State_Type<string name, string typeMnemonic>
    : TypeDef<State_Dialect, name> {
  let mnemonic = typeMnemonic;
}

def State_RecordType : State_Type<"Record", "record"> {
  let summary = "a run of bytes with no further structure";
  let description = [{
    An element or a key of so many bytes, such as a C struct. An access picks
    its part of a record by offset and type.
  }];
  let parameters = (ins "uint64_t":$bytes);
  let assemblyFormat = "`<` $bytes `>`";
  let genVerifyDecl = 1;
}

def State_ScalarType : State_Type<"Scalar", "scalar"> {
  let summary = "one element";
  let description = [{ `!state.scalar<i64>`. Accesses give no index. }];
  let parameters = (ins "::mlir::Type":$elementType);
  let assemblyFormat = "`<` $elementType `>`";
  let genVerifyDecl = 1;
}

def State_ArrayType : State_Type<"Array", "array"> {
  let summary = "elements numbered from zero";
  let description = [{ `!state.array<1024 x i32>` }];
  let parameters = (ins "uint64_t":$size, "::mlir::Type":$elementType);
  let assemblyFormat = "`<` $size `x` $elementType `>`";
  let genVerifyDecl = 1;
}

def State_WhenFullParameter : EnumParameter<State_WhenFull> {
  let defaultValue = "::vela::state::WhenFull::Refuse";
}

def State_TableType : State_Type<"Table", "table"> {
  let summary = "elements found by key";
  let description = [{
    `!state.table<1024 x i32 -> !state.record<32>>` holds up to 1024 entries
    with 4-byte keys. Ops pass a key as `i32` words, the last one padded with
    zeros. `state.lookup` turns a key into an index for the other accesses.

    With `, evicts` a full table makes room by dropping an entry that has not
    been looked up lately. With `masks 8` its entries are rules, with up to 8
    different masks among them; only `state.match` searches such a table.
  }];
  let parameters = (ins "uint64_t":$capacity, "::mlir::Type":$keyType,
                        "::mlir::Type":$elementType,
                        DefaultValuedParameter<"uint32_t", "0">:$masks,
                        State_WhenFullParameter:$whenFull);
  let assemblyFormat = [{
    `<` $capacity `x` $keyType `->` $elementType (`masks` $masks^)?
    (`,` $whenFull^)? `>`
  }];
  let genVerifyDecl = 1;
}

def State_RefType : State_Type<"Ref", "ref"> {
  let summary = "storage, as the runtime's functions take it";
  let description = [{ See `state.ref`. }];
}

def State_ObjectType
    : AnyTypeOf<[State_ScalarType, State_ArrayType, State_TableType]>;

#endif // VELA_STATE_TYPES_TD
