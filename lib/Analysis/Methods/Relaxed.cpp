// Of a relaxed object, each access is atomic by itself. A table's keys keep
// their lock.

#include "Methods.h"

using namespace mlir;
using namespace vela;

static void apply(Synchronization &way) {
  const AccessFacts &facts = way.getFacts();
  auto isMarked = [&](StateAccessOpInterface access) {
    return StateObjectOpInterface(facts.getObject(access).op).isRelaxed();
  };
  // The planner also asks what relaxing a block without such objects would do.
  bool relaxesAll = llvm::none_of(facts.getBlock().accesses, isMarked);
  for (StateAccessOpInterface access : way.getExclusiveAccesses()) {
    const StateObject &object = facts.getObject(access);
    if ((relaxesAll || isMarked(access)) && !isKeyed(access.getAccessKind()) &&
        object.shape.ringBytes == 0 && !facts.isNeverWritten(access))
      way.assign(access, way.mayMove(object) ? Role::Shared : Role::Free);
  }
}

constexpr Method methods::relaxed{
    Methods::Relaxed, "--relax makes only single accesses atomic", apply};
