#include "vela/Transforms/Planner.h"

#include "BlockCosts.h"
#include "BlockSummary.h"
#include "OtherLimits.h"
#include "vela/Analysis/InstructionCount.h"
#include "vela/Report/Prediction.h"
#include "vela/Support/Units.h"
#include "llvm/Support/FormatVariadic.h"

using namespace vela;
using llvm::formatv;
using placement::Assignment;
using placement::Problem;

/// Which blocks are locked shapes their sections, so the problem is exact for
/// `assumed` and an estimate for any layout that locks other blocks.
static Problem buildProblem(const AtomicBlocks &blocks,
                            const TrafficRates &rates,
                            const PlanRequest &request,
                            const Assignment &assumed) {
  const model::DeviceProfile &profile = request.profile;
  auto isLocked = [&](unsigned block, unsigned tier) {
    return !getLockReason(blocks.getBlocks()[block], &profile.tiers[tier])
                .empty();
  };
  auto locked = llvm::filter_to_vector(
      llvm::seq<unsigned>(assumed.size()),
      [&](unsigned block) { return isLocked(block, assumed[block]); });
  std::map<unsigned, BlockLocking> lockings;
  for (BlockLocking &locking : findCriticalSections(blocks, locked))
    lockings[locking.block] = std::move(locking);

  Problem problem{{}, {}, rates.instructions, rates.frameBytes};
  for (const model::Tier &tier : profile.tiers)
    problem.capacityBytes.push_back(tier.capacityBytes);
  if (request.sramBytes)
    problem.capacityBytes.front() = *request.sramBytes;
  for (unsigned block = 0; block < assumed.size(); ++block) {
    placement::Block &item = problem.blocks.emplace_back();
    item.name = blocks.getName(blocks.getBlocks()[block]);
    for (unsigned tier = 0; tier < profile.tiers.size(); ++tier) {
      if (isLocked(block, tier) && !lockings.contains(block))
        lockings[block] = findCriticalSections(blocks, block).front();
      item.options.emplace_back(getOption(
          blocks, block, isLocked(block, tier) ? &lockings[block] : nullptr,
          rates, profile, tier));
    }
  }
  return problem;
}

namespace {
/// Adds a solved problem's blocks to a plan that has its prediction.
class PlanWriter {
public:
  PlanWriter(const model::DeviceProfile &profile, const Problem &problem,
             const Assignment &assignment, report::Plan &plan)
      : profile(profile), problem(problem), assignment(assignment), plan(plan) {
  }

  void addBlocks(const AtomicBlocks &blocks, const TrafficRates &rates);
  void addEngineUsers();

private:
  void addLocks(report::PlacedBlock &placed, const placement::Option &option);

  const model::DeviceProfile &profile;
  const Problem &problem;
  const Assignment &assignment;
  report::Plan &plan;
  size_t nextLock = 0;
};
} // namespace

void PlanWriter::addLocks(report::PlacedBlock &placed,
                          const placement::Option &option) {
  const report::Block &block = placed.block;
  for (const placement::Lock &lock : option.locks) {
    const report::LockCeiling &ceiling = plan.locks[nextLock++].second;
    bool isBlockLock = block.isLocked() && !placed.lock;
    if (isBlockLock)
      placed.lock = ceiling;
    if (ceiling.limitMpps >= plan.lockFreeMpps)
      continue;
    std::string message = formatv(
        "{0} caps the rate at {1} Mpps: {2:P1} of packets take the same lock, "
        "which can be taken {3} million times a second",
        lock.name, formatNumber(ceiling.limitMpps), lock.hottestRate,
        formatNumber(ceiling.maxRateMpps));
    if (isBlockLock && lock.instances == 1 && block.groups > 1)
      message += "; one lock serves all its elements, since no single index is "
                 "known at its first access";
    plan.warnings.push_back({block.location, message});
  }
}

void PlanWriter::addBlocks(const AtomicBlocks &blocks,
                           const TrafficRates &rates) {
  auto tiers = llvm::map_to_vector(
      assignment, [&](unsigned tier) { return &profile.tiers[tier]; });
  for (auto [index, summary] :
       llvm::enumerate(summarizeBlocks(blocks, tiers))) {
    const placement::Option &option = problem.getOption(assignment, index);
    report::PlacedBlock &placed = plan.blocks.emplace_back();
    placed.block = summary;
    placed.rate = rates.blocks[index].visits;
    for (const model::Load &load : option.loads)
      placed.operationsPerPacket += load.count;
    placed.placement = getName(tiers[index]->kind);
    placed.tier = tiers[index]->name;
    placed.bytes = option.bytes;
    if (tiers[index]->kind == model::TierKind::Sram)
      plan.sramBytes += option.bytes;
    addLocks(placed, option);
  }
  for (auto [tier, capacity] :
       llvm::zip(profile.tiers, problem.capacityBytes)) {
    if (tier.kind == model::TierKind::Sram)
      plan.sramCapacityBytes += capacity;
    if (capacity > tier.capacityBytes)
      plan.warnings.push_back(
          {"", formatv("this plan assumes {0} of {1}, but {2} has {3}",
                       formatBytes(capacity), tier.name, profile.name,
                       formatBytes(tier.capacityBytes))});
  }
}

void PlanWriter::addEngineUsers() {
  for (auto [index, engine] : llvm::enumerate(plan.engines)) {
    std::multimap<double, std::string, std::greater<>> users;
    for (unsigned block = 0; block < assignment.size(); ++block) {
      double intensity = 0;
      for (const model::Load &own : problem.getOption(assignment, block).loads)
        intensity +=
            profile.getBottleneck(own.primitive) == index ? own.count : 0;
      if (intensity > 0)
        users.emplace(intensity, problem.blocks[block].name);
    }
    llvm::append_range(engine.blocks, llvm::make_second_range(users));
  }
}

llvm::Error vela::checkWorkload(const AtomicBlocks &blocks,
                                const trace::Workload &workload) {
  return TrafficRates::get(blocks, workload).takeError();
}

llvm::Expected<PlanResult> vela::planPlacement(mlir::Operation *root,
                                               const AtomicBlocks &blocks,
                                               const PlanRequest &request) {
  const model::DeviceProfile &profile = request.profile;
  auto rates = TrafficRates::get(blocks, request.workload);
  if (!rates)
    return rates.takeError();
  llvm::DenseMap<mlir::Operation *, double> runs;
  for (const auto &[access, rate] : rates->accesses)
    runs[access] = rate.runs;
  rates->instructions = estimateInstructionsPerPacket(root, runs);
  Problem problem = buildProblem(blocks, *rates, request,
                                 Assignment(blocks.getBlocks().size(), 0));
  auto assignment = placement::solve(problem, profile, request.algorithm);
  if (!assignment)
    return assignment.takeError();
  problem = buildProblem(blocks, *rates, request, *assignment);
  if (llvm::Error error = problem.verify(*assignment))
    return error;

  PlanResult result;
  report::Plan &plan = result.plan;
  plan.program = getProgramName(root);
  plan.algorithm = getName(request.algorithm);
  plan.packets = rates->packets;
  plan.traffic = rates->description;
  std::vector<std::string> lockNames;
  for (unsigned block = 0; block < assignment->size(); ++block)
    for (const placement::Lock &lock :
         problem.getOption(*assignment, block).locks)
      lockNames.push_back(lock.name);
  if (llvm::Error error = addPrediction(
          plan, profile, problem.getDemand(*assignment), lockNames))
    return error;
  plan.warnings = rates->warnings;
  addEvents(root, *rates, plan);
  PlanWriter writer(profile, problem, *assignment, plan);
  writer.addBlocks(blocks, *rates);
  writer.addEngineUsers();
  warnOfThresholds(root, profile, plan);

  for (auto [index, object] :
       llvm::enumerate(blocks.getInventory().getObjects())) {
    unsigned block = blocks.getBlockOf(index);
    result.tiers.push_back(getTierAttr(object, blocks.getBlocks()[block],
                                       profile, (*assignment)[block]));
  }
  return result;
}
