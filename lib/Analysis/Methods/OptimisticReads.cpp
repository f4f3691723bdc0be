// A read takes no lock, but validates the lock's version afterwards. That
// works for bytes that change only while the lock is held alone.

#include "Methods.h"

using namespace mlir;
using namespace vela;

static void apply(Synchronization &way) {
  const AccessFacts &facts = way.getFacts();
  auto changesUnseen = [&](StateAccessOpInterface other) {
    return isWrite(other.getAccessKind()) &&
           way.getRole(other) != Role::Exclusive;
  };
  std::vector<StateAccessOpInterface> accesses = way.getExclusiveAccesses();
  for (StateAccessOpInterface access : accesses) {
    AccessKind kind = access.getAccessKind();
    if (!isWrite(kind) && !access.isOrdered() &&
        (isKeyed(kind) ||
         llvm::none_of(facts.getAliases(access), changesUnseen)))
      way.assign(access, Role::Validated);
  }
}

constexpr Method methods::optimisticReads{
    Methods::OptimisticReads,
    "a version shows whether a writer has come between", apply};
