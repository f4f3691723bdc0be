#include "vela/Analysis/SourceLocation.h"
#include "vela/Support/Error.h"
#include "vela/Support/Units.h"
#include "vela/Transforms/Passes.h"
#include "vela/Transforms/Planner.h"

namespace vela {
#define GEN_PASS_DEF_PLACE
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

namespace {
class PlacePass : public vela::impl::PlaceBase<PlacePass> {
public:
  using Base::Base;
  PlacePass(const PlanRequest &request, report::Plan &result)
      : givenRequest(&request), result(&result) {}

  void runOnOperation() override {
    if (llvm::Error error = place()) {
      emitError(getOperation().getLoc(), llvm::toString(std::move(error)));
      signalPassFailure();
    }
  }

private:
  llvm::Expected<PlanRequest> readRequest() const;
  llvm::Error place();
  llvm::Error place(const PlanRequest &request);

  const PlanRequest *givenRequest = nullptr;
  report::Plan *result = nullptr;
};
} // namespace

llvm::Expected<PlanRequest> PlacePass::readRequest() const {
  auto profile = model::DeviceProfile::load(target);
  if (!profile)
    return profile.takeError();
  auto workload = workloadPath.empty() ? trace::Workload(trace::Estimate{zipf})
                                       : trace::readWorkload(workloadPath);
  if (!workload)
    return workload.takeError();
  std::optional<placement::Algorithm> search =
      placement::parseAlgorithm(algorithm);
  if (!search)
    return makeError("unknown algorithm '{0}'", algorithm.getValue());
  std::optional<uint64_t> sramBytes = parseBytes(sram);
  if (!sram.empty() && !sramBytes)
    return makeError("'{0}' is not a number of bytes", sram.getValue());
  return PlanRequest{std::move(*profile), std::move(*workload), sramBytes,
                     *search};
}

llvm::Error PlacePass::place() {
  if (givenRequest)
    return place(*givenRequest);
  auto request = readRequest();
  return request ? place(*request) : request.takeError();
}

/// The location of the access that the plan names as `text`.
static Location findLocation(const AtomicBlocks &blocks, StringRef text,
                             Location fallback) {
  for (Operation *access : blocks.getInventory().getAccesses())
    if (formatLocation(access->getLoc()) == text)
      return access->getLoc();
  return fallback;
}

llvm::Error PlacePass::place(const PlanRequest &request) {
  ModuleOp module = getOperation();
  auto &blocks = getAnalysis<AtomicBlocks>();
  auto planned = planPlacement(module, blocks, request);
  if (!planned)
    return planned.takeError();

  for (auto [object, tier] :
       llvm::zip(blocks.getInventory().getObjects(), planned->tiers)) {
    if (auto own = dyn_cast<state::ObjectOp>(object.op))
      own.setTierAttr(tier);
    else
      object.op->setDiscardableAttr("state.tier", tier);
  }
  Builder builder(module);
  module->setAttr(backendAttrName,
                  builder.getStringAttr(request.profile.backend));
  module->setAttr(threadsAttrName,
                  builder.getI64IntegerAttr(int64_t(request.profile.threads)));
  markAnalysesPreserved<AtomicBlocks>();

  const report::Plan &plan = planned->plan;
  if (result) {
    *result = plan;
    return llvm::Error::success();
  }
  for (const report::Warning &warning : plan.warnings)
    emitWarning(findLocation(blocks, warning.location, module.getLoc()),
                warning.message);
  emitRemark(module.getLoc(), "predicted ")
      << formatNumber(plan.throughputMpps) << " Mpps, bound by "
      << plan.limits.front().name;
  return llvm::Error::success();
}

std::unique_ptr<Pass> vela::createPlace(const PlanRequest &request,
                                        report::Plan &result) {
  return std::make_unique<PlacePass>(request, result);
}
