// A packet that uses several keys of a block takes a lock for each, in a fixed
// order. The method changes no role; RegionSteps.cpp finds the keys.

#include "Methods.h"
#include "vela/Analysis/FlowGroupKey.h"

using namespace mlir;
using namespace vela;

static void apply(Synchronization &way) {
  std::vector<StateAccessOpInterface> guarded = way.getGuardedAccesses();
  // A shared clock has one reading for each lock, and so needs one key.
  if (!guarded.empty() && !way.uses(Methods::SharedClock) &&
      !inferCommonKey(guarded) &&
      llvm::any_of(guarded, [&](StateAccessOpInterface access) {
        return way.getFacts().getObject(access).shape.elementCount > 1;
      }))
    way.claim();
}

const Method methods::severalKeys{
    Methods::SeveralKeys, "every key is known before the first write", apply};
