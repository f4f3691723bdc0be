#include "vela/Transforms/Passes.h"
#include "vela/Transforms/Planner.h"

namespace vela {
#define GEN_PASS_DEF_PRINTBLOCKS
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

namespace {
class PrintBlocksPass : public vela::impl::PrintBlocksBase<PrintBlocksPass> {
public:
  using Base::Base;

  void runOnOperation() override {
    markAllAnalysesPreserved();
    std::optional<model::DeviceProfile> profile;
    if (!target.empty())
      if (llvm::Error error =
              model::DeviceProfile::load(target).moveInto(profile)) {
        emitError(getOperation().getLoc(), llvm::toString(std::move(error)));
        return signalPassFailure();
      }
    auto &blocks = getAnalysis<AtomicBlocks>();
    report::Analysis analysis =
        describeBlocks(getOperation(), blocks, profile ? &*profile : nullptr);
    for (auto [block, summary] : llvm::zip(blocks.getBlocks(), analysis.blocks))
      emitRemark(blocks.getInventory()
                     .getObjects()[block.objects.front()]
                     .op->getLoc())
          << summary.name << ": " << report::describeAtomicity(summary)
          << "; key: " << report::describeKey(summary);
  }
};
} // namespace
