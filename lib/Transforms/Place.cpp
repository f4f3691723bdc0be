#include "mlir/IR/Remarks.h"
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
  llvm::Expected<PlanRequest> readRequest();
  llvm::Error place();
  llvm::Error place(const PlanRequest &request);

  const PlanRequest *givenRequest = nullptr;
  report::Plan *result = nullptr;
};
} // namespace

llvm::Expected<PlanRequest> PlacePass::readRequest() {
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
  PlanRequest request{
      std::move(*profile),
      {Traffic::of(std::move(*workload), getPrograms(getOperation()).size())},
      sramBytes,
      {*search},
      caches,
      hardwareTables};
  request.traffic.front().shares.assign(shares.begin(), shares.end());
  request.isForCode = forCode;
  request.locksOnly = locksOnly;
  if (steering)
    request.steers = true;
  if (offeredMpps == 0)
    return request;
  request.goal.offeredMpps = offeredMpps;
  if (llvm::Error error =
          model::DeviceProfile::load("host").moveInto(request.host))
    return error;
  return request;
}

llvm::Error PlacePass::place() {
  if (givenRequest)
    return place(*givenRequest);
  auto request = readRequest();
  return request ? place(*request) : request.takeError();
}

/// The location of the access that the plan names as `text`.
static Location findLocation(ModuleOp module, StringRef text) {
  Location found = module.getLoc();
  module.walk([&](StateAccessOpInterface access) {
    if (formatLocation(access->getLoc()) != text)
      return WalkResult::advance();
    found = access->getLoc();
    return WalkResult::interrupt();
  });
  return found;
}

static void apply(const ObjectLayout &layout, const report::Plan &plan) {
  auto object = dyn_cast<state::ObjectOp>(layout.object);
  for (auto [name, value] :
       {std::pair<StringRef, Attribute>{"tier", layout.tier},
        {"cache", layout.cache},
        {"hardware", layout.hardware},
        {"methods", layout.methods == Methods::None
                        ? Attribute()
                        : MethodsAttr::get(layout.object->getContext(),
                                           layout.methods)}}) {
    std::string key = (object ? "" : "state.") + name.str();
    layout.object->removeAttr(key);
    if (value)
      layout.object->setAttr(key, value);
  }
  layout.object->setAttr(reasonAttrName, layout.reason);
  layout.object->removeAttr(pathsAttrName);
  if (layout.paths)
    layout.object->setAttr(pathsAttrName, layout.paths);
  if (!object || !layout.isSteeredBy)
    return;
  OpBuilder builder(object.getContext());
  builder.setInsertionPointAfter(object);
  const report::Steering &steering = plan.steering.value();
  state::SteeringOp::create(
      builder, object.getLoc(), object.getSymName(),
      llvm::to_vector_of<int32_t>(steering.threads),
      llvm::to_vector_of<int32_t>(steering.groupOfInstance),
      bitEnumContainsAny(layout.methods, Methods::Ownership));
}

static void emitRemarks(ModuleOp module, const report::Plan &plan) {
  auto named = [](StringRef name) {
    return remark::RemarkOpts::name(name).category("vela-place");
  };
  if (!module.getContext()->getRemarkEngine())
    return;
  for (const report::PlacedBlock &placed : plan.blocks) {
    Location location = findLocation(module, placed.block.location);
    (placed.placement == "dram" ? remark::missed(location, named("NotInSram"))
                                : remark::passed(location, named("Placed")))
        << remark::metric("Block", StringRef(placed.block.name))
        << remark::metric("Placement", StringRef(placed.placement))
        << remark::metric("Tier", StringRef(placed.tier))
        << remark::reason("{0}", placed.reason);
  }
  std::string rate = formatNumber(plan.throughputMpps);
  remark::analysis(module.getLoc(), named("Prediction"))
      << remark::metric("Mpps", StringRef(rate))
      << remark::metric("BoundBy", StringRef(plan.limits.front().name));
}

llvm::Error PlacePass::place(const PlanRequest &request) {
  ModuleOp module = getOperation();
  SmallVector<ModuleOp> programs = getPrograms(module);
  auto planned =
      planPlacement(llvm::to_vector_of<Operation *>(programs), request);
  if (!planned)
    return planned.takeError();

  module.walk([](state::SteeringOp earlier) { earlier.erase(); });
  Builder builder(module);
  for (auto [program, layouts] : llvm::zip(programs, planned->layouts)) {
    for (const ObjectLayout &layout : layouts)
      apply(layout, planned->plan);
    program->setAttr(backendAttrName,
                     builder.getStringAttr(request.profile.backend));
    program->setAttr(threadsAttrName, builder.getI64IntegerAttr(
                                          int64_t(request.profile.threads)));
  }

  const report::Plan &plan = planned->plan;
  emitRemarks(module, plan);
  if (result) {
    *result = plan;
    return llvm::Error::success();
  }
  for (const report::Warning &warning : plan.warnings)
    emitWarning(findLocation(module, warning.location), warning.message);
  emitRemark(module.getLoc(), "predicted ")
      << formatNumber(plan.throughputMpps) << " Mpps, bound by "
      << plan.limits.front().name;
  return llvm::Error::success();
}

std::unique_ptr<Pass> vela::createPlace(const PlanRequest &request,
                                        report::Plan &result) {
  return std::make_unique<PlacePass>(request, result);
}

SmallVector<ModuleOp> vela::getPrograms(ModuleOp module) {
  auto nested = llvm::to_vector(module.getOps<ModuleOp>());
  return nested.empty() ? SmallVector<ModuleOp>{module} : nested;
}
