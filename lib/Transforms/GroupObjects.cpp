#include "vela/Analysis/StateInventory.h"
#include "vela/Support/Suggest.h"
#include "vela/Transforms/Groups.h"
#include "vela/Transforms/Passes.h"

namespace vela {
#define GEN_PASS_DEF_GROUPOBJECTS
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

void vela::joinInGroup(ArrayRef<state::ObjectOp> objects) {
  if (objects.empty())
    return;
  DenseSet<StringAttr> merged;
  for (state::ObjectOp object : objects)
    if (StringAttr group = object.getGroupAttr())
      merged.insert(group);
  // The group keeps the name that its first member had, or takes that member's.
  StringAttr name;
  for (auto object : objects.front()->getBlock()->getOps<state::ObjectOp>()) {
    if (!merged.contains(object.getGroupAttr()) &&
        !llvm::is_contained(objects, object))
      continue;
    if (!name)
      name = object.getGroupAttr() ? object.getGroupAttr()
                                   : object.getSymNameAttr();
    object.setGroupAttr(name);
  }
}

namespace {
class GroupObjectsPass : public vela::impl::GroupObjectsBase<GroupObjectsPass> {
public:
  using Base::Base;

  void runOnOperation() override {
    SmallVector<state::ObjectOp> members;
    for (const std::string &name : objects) {
      members.push_back(getOperation().lookupSymbol<state::ObjectOp>(name));
      for (auto object : getOperation().getOps<state::ObjectOp>())
        if (llvm::is_contained(object.getFieldNames(), name))
          members.back() = object;
      if (!members.back()) {
        emitError(getOperation().getLoc(), "the program uses no state called '")
            << name << "'"
            << suggest(name, StateInventory(getOperation()).getSourceNames());
        return signalPassFailure();
      }
    }
    joinInGroup(members);
  }
};
} // namespace
