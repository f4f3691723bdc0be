#include "Request.h"

#include "vela/Support/Error.h"
#include "vela/Transforms/Passes.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Path.h"

using namespace mlir;
using namespace vela;
using namespace vela::driver;

static std::string describe(ArrayRef<double> numbers) {
  return llvm::join(
      llvm::map_range(
          numbers,
          [](double number) {
            return llvm::formatv("{0}", llvm::format("%g", number)).str();
          }),
      ",");
}

/// Adds one branch's workloads. A branch with one has it in every kind.
static LogicalResult addBranch(Compilation &compilation, size_t index,
                               ModuleOp branch, std::vector<Traffic> &kinds) {
  const Options &options = compilation.getOptions();
  auto inputs = llvm::filter_to_vector(
      options.traffic, [&](const Input &input) { return input.isFor(index); });
  size_t count = options.keepsTrafficApart ? inputs.size() : !inputs.empty();
  if (count == 0 || (count > 1 && kinds.size() > 1 && count != kinds.size()))
    return check(makeError("'{0}' needs one workload, or as many as the others",
                           getProgramLabel(options, index)));
  kinds.resize(std::max(kinds.size(), count), Traffic(kinds.front()));
  for (auto [number, kind] : llvm::enumerate(kinds)) {
    if (number >= count) {
      kind.workloads.push_back(kinds.front().workloads.back());
      continue;
    }
    ArrayRef<Input> own = count > 1 ? ArrayRef(inputs[number]) : inputs;
    FailureOr<trace::Workload> workload = compilation.getWorkload(branch, own);
    if (failed(workload))
      return failure();
    kind.workloads.push_back(
        std::make_shared<trace::Workload>(std::move(*workload)));
    if (count > 1 || kind.name.empty())
      kind.name = llvm::sys::path::filename(own.front().path);
  }
  return success();
}

static FailureOr<std::vector<Traffic>> loadTraffic(Compilation &compilation) {
  const Options &options = compilation.getOptions();
  SmallVector<ModuleOp> branches = getPrograms(compilation.getModule());
  std::vector<Traffic> kinds(options.zipfSkews.empty() ? 1 : 0);
  for (double skew : options.zipfSkews)
    kinds
        .emplace_back(Traffic::of(
            trace::Estimate{.zipfSkew = skew, .newFlows = options.newFlows},
            branches.size()))
        .name = "Zipf " + describe(skew);
  for (auto [index, branch] : llvm::enumerate(branches))
    if (options.zipfSkews.empty() &&
        failed(addBranch(compilation, index, branch, kinds)))
      return failure();

  std::vector<Traffic> all = options.splits.empty() ? kinds : decltype(kinds)();
  for (const Traffic &kind : kinds)
    for (const std::vector<double> &shares : options.splits) {
      Traffic &split = all.emplace_back(kind);
      split.shares = shares;
      split.name = (kinds.size() > 1 ? kind.name + ", " : "") + "shares " +
                   describe(shares);
    }
  if (!options.weights.empty() && options.weights.size() != all.size())
    return check(makeError("there are {0} weights for {1} workloads",
                           options.weights.size(), all.size()));
  for (auto [traffic, weight] : llvm::zip(all, options.weights))
    traffic.weight = weight;
  return all;
}

/// A stored plan brings along the SRAM that it was made for.
static llvm::Error loadStoredPlan(StringRef path, PlanRequest &request) {
  if (llvm::Error error =
          parseFile(path, report::StoredPlan::parse).moveInto(request.stored))
    return error;
  uint64_t bytes = request.stored.value().sramCapacityBytes;
  for (const model::Tier &tier : llvm::drop_begin(request.profile.tiers))
    if (tier.kind == model::TierKind::Sram)
      bytes -= std::min(bytes, tier.capacityBytes);
  if (!request.sramBytes &&
      request.profile.tiers.front().kind == model::TierKind::Sram)
    request.sramBytes = bytes;
  return llvm::Error::success();
}

FailureOr<PlanRequest> driver::startRequest(Compilation &compilation) {
  const Options &options = compilation.getOptions();
  FailureOr<model::DeviceProfile> profile = compilation.loadProfile();
  if (failed(profile))
    return failure();
  PlanRequest request{std::move(*profile),  {},
                      options.sramBytes,    options.goal,
                      options.allowsCaches, options.allowsHardwareTables};
  request.requiredMpps = options.requiredMpps;
  request.sweep = options.sweep;
  request.steers = options.steers;
  request.cacheSlots = options.cacheSlots;
  request.pins = options.pins;
  if (failed(compilation.chooseDesign()))
    return failure();
  request.locksOnly = compilation.isForLocks();
  bool needsHost =
      options.goal.offeredMpps ||
      (options.sweep && options.sweep->parameter == Sweep::Parameter::Load);
  if ((needsHost &&
       failed(check(
           model::DeviceProfile::load(options.host).moveInto(request.host)))) ||
      (!options.storedPlan.empty() &&
       failed(check(loadStoredPlan(options.storedPlan, request)))))
    return failure();
  return request;
}

static LogicalResult checkThreads(const model::DeviceProfile &profile,
                                  uint64_t threads) {
  if (threads <= profile.threads || profile.backend == "host")
    return success();
  return check(makeError("{0} has {1} threads, not {2}", profile.name,
                         profile.threads, threads));
}

FailureOr<PlanRequest> driver::loadRequest(Compilation &compilation) {
  FailureOr<PlanRequest> request = startRequest(compilation);
  if (failed(request))
    return failure();
  if (std::optional<unsigned> threads = compilation.getOptions().threads) {
    if (failed(checkThreads(request->profile, *threads)))
      return failure();
    request->profile.setThreads(*threads);
  }
  if (request->profile.runsBpf()) {
    request->allowsCaches = false;
    request->steers = false;
    if (failed(compilation.keepBpfCode()))
      return failure();
  }
  if (failed(compilation.load()))
    return failure();
  FailureOr<std::vector<Traffic>> traffic = loadTraffic(compilation);
  if (failed(traffic))
    return failure();
  request->traffic = std::move(*traffic);
  return request;
}

FailureOr<PlanRequest> driver::adaptForRun(const Options &options,
                                           FailureOr<PlanRequest> request) {
  if (failed(request))
    return failure();
  request->traffic = {Traffic::of(trace::Estimate())};
  request->goal.algorithm = placement::Algorithm::Static;
  request->isForCode = true;
  const std::optional<report::StoredPlan> &stored = request->stored;
  bool isSteered = stored && stored->steering &&
                   request->steers.value_or(stored->steering->isEnabled);
  request->steers = request->steers.value_or(isSteered);
  uint64_t threads = options.threads.value_or(
      isSteered ? llvm::sum_of(stored->steering->threads, uint64_t(0)) : 1);
  model::DeviceProfile &profile = request->profile;
  if (failed(checkThreads(profile, threads)))
    return failure();
  profile.threads = threads;
  return request;
}
