// Plans, and plans again for whatever the plan is to be compared with.

#include "vela/Transforms/Planner.h"

#include "BlockOptions.h"
#include "BlockSummary.h"
#include "Solution.h"
#include "vela/Placement/Offload.h"
#include "vela/Placement/Remedies.h"
#include "vela/Support/Error.h"

using namespace vela;
using llvm::Error;
using llvm::Expected;
using placement::Contention;
using placement::Problem;

namespace {
class Planner {
public:
  Planner(const Programs &programs, const PlanRequest &request)
      : programs(programs), request(request), predictor(request.profile) {}

  /// Finds the layout, and describes it under the traffic that suits it least.
  Expected<report::Plan> plan();
  Error addComparisons(report::Plan &plan) const;
  std::vector<ProgramLayout> getLayouts(const report::Plan &plan) const;

private:
  report::Outcome evaluate(size_t traffic) const;
  /// A request for one kind of the traffic alone, and nothing else.
  PlanRequest narrow(size_t traffic) const;
  Error addOffload(report::Plan &plan) const;
  Error addWorkloads(report::Plan &plan) const;
  void addRelaxation(report::Plan &plan) const;
  Error addRequirement(report::Plan &plan, double requiredMpps) const;
  Error addSweep(report::Plan &plan, const Sweep &sweep) const;

  const Programs &programs;
  const PlanRequest &request;
  model::Predictor predictor;
  Solution solution;
  size_t shown = 0;
};
} // namespace

report::Outcome Planner::evaluate(size_t traffic) const {
  const Problem &problem = solution.problems[traffic];
  report::Outcome outcome{
      llvm::cantFail(predictor.predict(problem.getDemand(solution.assignment)))
          .throughputMpps,
      std::nullopt};
  if (request.goal.offeredMpps)
    outcome.offloadingRatio =
        splitLoad(problem, solution.assignment, predictor,
                  *request.goal.offeredMpps, Contention::Steered)
            .ratio;
  return outcome;
}

PlanRequest Planner::narrow(size_t traffic) const {
  PlanRequest alone = request;
  alone.traffic = {request.traffic[traffic]};
  alone.stored.reset();
  return alone;
}

Expected<report::Plan> Planner::plan() {
  if (Error error = Solution::find(programs, request).moveInto(solution))
    return error;
  for (size_t traffic = 1; traffic < request.traffic.size(); ++traffic)
    if (evaluate(traffic).rateMpps < evaluate(shown).rateMpps)
      shown = traffic;
  auto written = writePlan(programs, request, solution, shown);
  if (!written)
    return written;
  if (Error error = addOffload(*written))
    return error;
  return written;
}

/// Each branch is predicted on the host as if it had the cores to itself.
static Error addHostTimes(const Programs &programs, const PlanRequest &request,
                          const Programs::Rates &rates, Problem &problem) {
  if (!request.host)
    return makeError("an offered load needs a profile of the host");
  const model::DeviceProfile &host = *request.host;
  PlanRequest onHost{host, {}};
  onHost.locksOnly = request.locksOnly;
  Problem there = programs.buildProblem(rates, onHost,
                                        programs.chooseMethods(rates, onHost));
  for (auto [index, branch] : llvm::enumerate(problem.branches)) {
    if (branch.share == 0)
      continue;
    std::vector<double> kept(problem.branches.size());
    kept[index] = 1 / branch.share;
    model::Demand demand =
        there.getDemand(placement::Assignment(there.blocks.size()), kept);
    auto prediction = model::Predictor(host).predict(demand);
    if (!prediction)
      return prediction.takeError();
    branch.hostMicroseconds = double(host.threads) / prediction->threadsMpps;
  }
  return Error::success();
}

Error Planner::addOffload(report::Plan &plan) const {
  if (!request.goal.offeredMpps)
    return Error::success();
  double offeredMpps = *request.goal.offeredMpps;
  Problem problem = solution.problems[shown];
  if (Error error =
          addHostTimes(programs, request, solution.rates[shown], problem))
    return error;
  auto plain = placement::solve(problem, request.profile,
                                {placement::Algorithm::Static});
  if (!plain)
    return plain.takeError();

  placement::Offload own = splitLoad(problem, solution.assignment, predictor,
                                     offeredMpps, Contention::Steered);
  plan.offload = {offeredMpps, request.host.value().name, own.hotLocks, {}};
  auto add = [&](const char *name, const placement::Offload &split) {
    plan.offload->splits.push_back(
        {name, split.ratio, split.hostCores, split.dropped});
  };
  add("vela", own);
  add("static", keepAll(problem, *plain, predictor, offeredMpps));
  add("hybrid", splitLoad(problem, *plain, predictor, offeredMpps,
                          Contention::Unsteered));
  add("host-only", keepNone(problem, offeredMpps));
  for (auto [program, kept] : llvm::zip(plan.programs, own.kept))
    program.kept = kept;
  for (report::PlacedBlock &placed : plan.blocks)
    if (own.kept[placed.branch] == 0)
      placed.placement = "host";
  return Error::success();
}

Error Planner::addWorkloads(report::Plan &plan) const {
  for (auto [index, traffic] : llvm::enumerate(request.traffic)) {
    PlanRequest alone = narrow(index);
    Planner own(programs, alone);
    if (Error error = Solution::find(programs, alone).moveInto(own.solution))
      return error;
    plan.workloads.push_back({traffic.name, traffic.weight, evaluate(index),
                              own.evaluate(0), index == shown});
  }
  return Error::success();
}

Error Planner::addRequirement(report::Plan &plan, double requiredMpps) const {
  plan.requirement = {requiredMpps, plan.getHandledMpps() >= requiredMpps, {}};
  if (plan.requirement->isMet)
    return Error::success();
  auto remedies = findRemedies(solution.problems[shown], solution.assignment,
                               request.profile);
  if (!remedies)
    return remedies.takeError();
  for (const placement::Remedy &remedy : *remedies)
    plan.requirement->remedies.push_back(
        {remedy.change,
         remedy.rateMpps * plan.getHandledMpps() / plan.throughputMpps});
  return Error::success();
}

static void vary(PlanRequest &request, Sweep::Parameter parameter,
                 double value) {
  if (parameter == Sweep::Parameter::Sram)
    request.sramBytes = uint64_t(value);
  if (parameter == Sweep::Parameter::Load)
    request.goal.offeredMpps = value;
  for (Traffic &traffic : request.traffic) {
    if (parameter == Sweep::Parameter::Skew)
      traffic.zipfSkew = value;
    if (parameter != Sweep::Parameter::Share)
      continue;
    // The other branches divide the rest as they did before, or else evenly.
    std::vector<double> &shares = traffic.shares;
    shares.resize(traffic.workloads.size());
    double others = llvm::sum_of(llvm::drop_begin(shares), 0.0);
    for (double &share : llvm::drop_begin(shares))
      share = (1 - value) *
              (others > 0 ? share / others : 1 / double(shares.size() - 1));
    shares.front() = value;
  }
}

Error Planner::addSweep(report::Plan &plan, const Sweep &sweep) const {
  plan.sweptParameter = getName(sweep.parameter);
  for (double value : sweep.values) {
    PlanRequest varied = request;
    vary(varied, sweep.parameter, value);
    auto point = Planner(programs, varied).plan();
    if (!point)
      return locateError(llvm::formatv("at {0} {1}", plan.sweptParameter,
                                       llvm::format("%.12g", value)),
                         point.takeError());
    plan.sweep.push_back(std::move(*point));
    plan.sweep.back().sweptValue = value;
  }
  return Error::success();
}

/// A locked record's updates have been merged into reads and writes. Those of a
/// relaxed one stay atomics, which the card may lack.
static bool mayLackAtomics(const Synchronization &way,
                           const model::Tier &tier) {
  const AccessFacts &facts = way.getFacts();
  return llvm::any_of(
      facts.getBlock().accesses, [&](StateAccessOpInterface access) {
        return access.getAccessKind() == AccessKind::Write &&
               llvm::any_of(facts.getAliases(access),
                            [](mlir::Operation *other) {
                              return !other->use_empty();
                            }) &&
               (access.isOrdered() || (access.getByteRange().size > 4 &&
                                       !tier.hasAtomic("fetch_add", 8)));
      });
}

/// Asks what relaxing the block with the tightest lock would gain.
void Planner::addRelaxation(report::Plan &plan) const {
  constexpr double noticeable = 1.1;
  auto getLimit = [](const report::PlacedBlock &placed) {
    return placed.lock ? placed.lock->limitMpps : HUGE_VAL;
  };
  auto tightest = std::ranges::min_element(plan.blocks, {}, getLimit);
  if (request.stored || request.locksOnly || tightest == plan.blocks.end() ||
      noticeable * getLimit(*tightest) > plan.lockFreeMpps)
    return;
  PlanRequest weaker = narrow(shown);
  weaker.assumedRelaxed = tightest->block.objects;
  weaker.goal.offeredMpps.reset();
  Planner own(programs, weaker);
  if (llvm::errorToBool(
          Solution::find(programs, weaker).moveInto(own.solution)))
    return;
  auto [tier, chosen] = own.solution.chosen[tightest - plan.blocks.begin()];
  const Synchronization &way = *chosen;
  double rateMpps = own.evaluate(0).rateMpps;
  if (way.uses(Methods::Relaxed) &&
      rateMpps > noticeable * plan.throughputMpps &&
      !mayLackAtomics(way, request.profile.tiers[tier]))
    plan.relaxation = {tightest->block.objects, rateMpps,
                       describeRelaxation(way)};
}

Error Planner::addComparisons(report::Plan &plan) const {
  addRelaxation(plan);
  if (request.traffic.size() > 1 || request.stored)
    if (Error error = addWorkloads(plan))
      return error;
  if (request.requiredMpps)
    if (Error error = addRequirement(plan, *request.requiredMpps))
      return error;
  return request.sweep ? addSweep(plan, *request.sweep) : Error::success();
}

std::vector<ProgramLayout> Planner::getLayouts(const report::Plan &plan) const {
  std::vector<ProgramLayout> layouts;
  for (auto [program, root] : llvm::enumerate(programs.getRoots())) {
    const AtomicBlocks &blocks = programs.getBlocks(program);
    mlir::Builder builder(root->getContext());
    ProgramLayout &layout = layouts.emplace_back();
    for (auto [index, object] :
         llvm::enumerate(blocks.getInventory().getObjects())) {
      unsigned own = blocks.getBlockOf(index);
      unsigned block = programs.getFirstBlock(program) + own;
      const report::PlacedBlock &placed = plan.blocks[block];
      unsigned tier = placed.hasScalarsInSram && isSmallScalar(object)
                          ? 0
                          : solution.chosen[block].tier;
      ObjectLayout &item = layout.emplace_back(
          object.op, getTierAttr(*solution.chosen[block].way, index,
                                 request.profile, tier));
      item.methods = solution.chosen[block].way->getMethods();
      if (item.methods != Methods::None)
        item.paths = builder.getArrayAttr(llvm::map_to_vector(
            placed.block.paths,
            [&](const report::Path &path) -> mlir::Attribute {
              return builder.getStringAttr(describePath(path));
            }));
      if (placed.cache && solution.chosen[block].way->isCached(object))
        item.cache = builder.getAttr<state::CacheAttr>(
            std::min(placed.cache->elements, object.shape.elementCount),
            placed.cache->tier);
      if (!placed.hardwareTable.empty())
        item.hardware = builder.getStringAttr(placed.hardwareTable);
      item.reason = builder.getStringAttr(placed.reason);
      item.isSteeredBy = plan.steering && plan.steering->isEnabled &&
                         plan.steering->block == block &&
                         index == blocks.getBlocks()[own].objects.front();
    }
  }
  return layouts;
}

llvm::StringRef vela::getName(Sweep::Parameter parameter) {
  constexpr std::array names{"sram", "load", "skew", "share"};
  return names[size_t(parameter)];
}

Error vela::checkWorkload(mlir::Operation *root,
                          const trace::Workload &workload) {
  const auto *profile = std::get_if<trace::Profile>(&workload);
  return Programs(root)
      .getRates(Traffic::of(workload), profile && profile->isForLocks)
      .takeError();
}

Expected<PlanResult>
vela::planPlacement(llvm::ArrayRef<mlir::Operation *> roots,
                    const PlanRequest &request) {
  Programs programs(roots);
  Planner planner(programs, request);
  PlanResult result;
  if (Error error = planner.plan().moveInto(result.plan))
    return error;
  if (Error error = planner.addComparisons(result.plan))
    return error;
  result.layouts = planner.getLayouts(result.plan);
  return result;
}
