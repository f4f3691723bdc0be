#ifndef VELA_STATE_DIALECT_TD
#define VELA_STATE_DIALECT_TD

include "mlir/IR/DialectBase.td"
include "mlir/IR/EnumAttr.td"

def State_Dialect : Dialect {
  let name = "state";
  let cppNamespace = "::vela::state";
  let summary = "What a network function remembers between packets";
  let description = [{
    An *object* is a scalar, an array or a keyed table that outlives a packet.
    It is made of *elements*, each a run of little-endian bytes that starts at
    zero. Accesses name an object by symbol and an element by index, so the
    state that an op touches is never in doubt.

    An access outside its object is a *fault*: a read gives zero, a write does
    nothing, and the packet ends with the verdict `aborted`.
  }];
  let useDefaultAttributePrinterParser = 1;
  let useDefaultTypePrinterParser = 1;
}

class State_Enum<string name, string summary, list<I32EnumAttrCase> cases>
    : I32EnumAttr<name, summary, cases> {
  let cppNamespace = "::vela::state";
}

#endif // VELA_STATE_DIALECT_TD
