// A packet that uses several keys of a block takes a lock for each, in a fixed
// order. The method changes no role; RegionSteps.cpp finds the keys.

#include "Methods.h"
#include "vela/Analysis/FlowGroupKey.h"

using namespace mlir;
using namespace vela;

/// Where all keys are constants, the packets meet at their locks anyway.
static bool hasVaryingKey(const AccessFacts &facts,
                          StateAccessOpInterface access) {
  return facts.getObject(access).shape.elementCount > 1 &&
         !llvm::all_of(access.getSelector(), [](Value part) {
           Interval bounds = findBounds(part);
           return bounds.to == bounds.from + 1;
         });
}

static void apply(Synchronization &way) {
  std::vector<StateAccessOpInterface> guarded = way.getGuardedAccesses();
  if (llvm::any_of(guarded,
                   [&](StateAccessOpInterface access) {
                     return hasVaryingKey(way.getFacts(), access);
                   }) &&
      !inferCommonKey(guarded))
    way.claim();
}

constexpr Method methods::severalKeys{
    Methods::SeveralKeys, "every key is known before the first write", apply};
