#ifndef VELA_STATE_METHODS_TD
#define VELA_STATE_METHODS_TD

include "mlir/IR/EnumAttr.td"

// docs/synchronisation.md describes the methods and the roles.

def State_Methods : I32BitEnumAttr<"Methods", "ways to do without a lock", [
    I32BitEnumAttrCaseNone<"None", "none">,
    I32BitEnumAttrCaseBit<"PrivateState", 0, "private_state">,
    I32BitEnumAttrCaseBit<"Relaxed", 1, "relaxed">,
    I32BitEnumAttrCaseBit<"Rings", 2, "rings">,
    I32BitEnumAttrCaseBit<"Copies", 3, "copies">,
    I32BitEnumAttrCaseBit<"Statistics", 4, "statistics">,
    I32BitEnumAttrCaseBit<"PlainStores", 5, "plain_stores">,
    I32BitEnumAttrCaseBit<"SingleAtomic", 6, "single_atomic">,
    I32BitEnumAttrCaseBit<"SharedUpdates", 7, "shared_updates">,
    I32BitEnumAttrCaseBit<"OptimisticReads", 8, "optimistic_reads">,
    I32BitEnumAttrCaseBit<"SharedClock", 9, "shared_clock">,
    I32BitEnumAttrCaseBit<"SeveralKeys", 10, "several_keys">,
    I32BitEnumAttrCaseBit<"Ownership", 11, "ownership">]> {
  let cppNamespace = "::vela";
}

def State_Role : I32EnumAttr<"Role", "what an access needs of its block's lock", [
    I32EnumAttrCase<"Private", 0, "private">,
    I32EnumAttrCase<"Copied", 1, "copied">,
    I32EnumAttrCase<"Free", 2, "free">,
    I32EnumAttrCase<"Validated", 3, "validated">,
    I32EnumAttrCase<"Shared", 4, "shared">,
    I32EnumAttrCase<"Touch", 5, "touch">,
    I32EnumAttrCase<"Exclusive", 6, "exclusive">]> {
  let cppNamespace = "::vela";
  let genSpecializedAttr = 0;
}

#endif // VELA_STATE_METHODS_TD
