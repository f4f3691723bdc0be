#include "vela/Analysis/StateInventory.h"
#include "vela/Support/Suggest.h"
#include "vela/Transforms/Passes.h"

namespace vela {
#define GEN_PASS_DEF_RELAXOBJECTS
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

namespace {
class RelaxObjectsPass : public vela::impl::RelaxObjectsBase<RelaxObjectsPass> {
public:
  using Base::Base;

  void runOnOperation() override {
    SmallVector<StringRef> known;
    getOperation().walk([&](state::ObjectOp object) {
      SmallVector<StringRef> names = object.getFieldNames();
      names.push_back(object.getSymName());
      llvm::append_range(known, names);
      names.emplace_back("all");
      if (std::ranges::find_first_of(names, *objects) != names.end())
        object.setRelaxed(true);
    });
    for (const std::string &name : objects)
      if (name != "all" && !llvm::is_contained(known, name)) {
        emitError(getOperation().getLoc(), "the program uses no state called '")
            << name << "'" << suggest(name, known);
        return signalPassFailure();
      }
  }
};
} // namespace
