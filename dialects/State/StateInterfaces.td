#ifndef VELA_STATE_INTERFACES_TD
#define VELA_STATE_INTERFACES_TD

include "mlir/IR/OpBase.td"

class State_Interface<string name> : OpInterface<name> {
  let cppNamespace = "::vela";
}

def StateObjectOpInterface : State_Interface<"StateObjectOpInterface"> {
  let description = [{
    Declares a piece of state. The analyses see state only through this and
    `StateAccessOpInterface`, so another compiler's ops can implement the two,
    or have them attached, and be analysed and placed as they are.
  }];
  let methods = [
    InterfaceMethod<"The name by which accesses refer to the object.",
                    "::mlir::StringAttr", "getObjectName">,
    InterfaceMethod<"The number and size of the elements and keys.",
                    "::vela::ObjectShape", "getShape">,
    InterfaceMethod<[{
        Objects with the same group are kept in one atomic block, which takes a
        lock if anything in it is written. May be null.
      }], "::mlir::StringAttr", "getAtomicGroup", (ins), "", "return {};">,
    InterfaceMethod<[{
        If the object is a record of several that the author declared, their
        names.
      }], "::llvm::SmallVector<::llvm::StringRef>", "getFieldNames", (ins), "",
      "return {};">,
    InterfaceMethod<[{
        Whether the source gives each processor a copy of its own, so that the
        author expects no order between packets from it.
      }], "bool", "isPerCpu", (ins), "", "return false;">,
    InterfaceMethod<[{
        Whether the author accepts that only single accesses to it are atomic.
      }], "bool", "isRelaxed", (ins), "", "return false;">,
  ];
}

def StateAccessOpInterface : State_Interface<"StateAccessOpInterface"> {
  let description = [{ Reads or changes one element of one state object. }];
  let methods = [
    InterfaceMethod<"The object that is accessed.",
                    "::mlir::StringAttr", "getObjectName">,
    InterfaceMethod<"What the op does to it.",
                    "::vela::AccessKind", "getAccessKind">,
    InterfaceMethod<[{
        What selects the element: nothing for a scalar, the key for a lookup,
        an insert or an erase, and otherwise the index.
      }], "::mlir::ValueRange", "getSelector">,
    InterfaceMethod<"The bytes of the element that are accessed.",
                    "::vela::ByteRange", "getByteRange", (ins), "",
                    "return {};">,
    InterfaceMethod<[{
        If the byte range has no offset: a constant and a value whose sum is the
        offset. The value is null if they are not known.
      }], "std::pair<uint32_t, ::mlir::Value>", "getOffsetTerms", (ins), "",
      "return {};">,
    InterfaceMethod<"Whether it moves separate words, which no atomic can do.",
                    "bool", "isBurst", (ins), "", "return false;">,
    InterfaceMethod<[{
        Whether it is one of the source's own atomics, which no access to any
        object may cross.
      }], "bool", "isOrdered", (ins), "", "return false;">,
    InterfaceMethod<"The result that holds the index found for a key, or null.",
                    "::mlir::Value", "getFoundIndex", (ins), "", "return {};">,
  ];
}

def BufferAccessOpInterface : State_Interface<"BufferAccessOpInterface"> {
  let description = [{
    Refines the memory effect of an op on a buffer that is private to a packet.
    Without it, a read is taken to depend on every earlier write to the buffer.
  }];
  let methods = [
    InterfaceMethod<"The bytes of the buffer that are accessed.",
                    "::vela::ByteRange", "getByteRange">,
  ];
}

#endif // VELA_STATE_INTERFACES_TD
