#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Transforms/Groups.h"
#include "vela/Transforms/Passes.h"

namespace vela {
#define GEN_PASS_DEF_UNPLACE
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

namespace {
class UnplacePass : public vela::impl::UnplaceBase<UnplacePass> {
  void runOnOperation() override {
    ModuleOp module = getOperation();
    module.walk([](Operation *op) {
      op->removeAttr(state::roleAttrName);
      op->removeAttr(state::stampAttrName);
      if (state::isStep(op))
        op->erase();
    });
    SmallVector<state::LockOp> locks;
    module.walk([&](state::LockOp lock) { locks.push_back(lock); });
    for (state::LockOp lock : locks)
      state::inlineLock(lock);

    for (auto mutex :
         llvm::make_early_inc_range(module.getOps<state::MutexOp>())) {
      SmallVector<state::ObjectOp> guarded;
      for (auto name : mutex.getGuards().getAsRange<FlatSymbolRefAttr>())
        if (auto object = module.lookupSymbol<state::ObjectOp>(name))
          guarded.push_back(object);
      joinInGroup(guarded);
      mutex.erase();
    }
    module.walk([](state::SteeringOp steering) { steering.erase(); });
    for (auto object : module.getOps<state::ObjectOp>()) {
      object.removeTierAttr();
      object.removeCacheAttr();
      object.removeHardwareAttr();
      object.removeMethodsAttr();
      for (StringRef name : {headerBitsAttrName, reasonAttrName, pathsAttrName,
                             unorderedBytesAttrName, countersAttrName})
        object->removeAttr(name);
    }
    if (Operation *function = module.lookupSymbol(packet::steeringKeyName))
      function->erase();
    module->removeAttr(backendAttrName);
    module->removeAttr(threadsAttrName);
  }
};
} // namespace
