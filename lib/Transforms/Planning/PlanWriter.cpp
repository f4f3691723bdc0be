// Turns a solved problem into a report.

#include "BlockSummary.h"
#include "OtherLimits.h"
#include "Solution.h"
#include "vela/Placement/Steering.h"
#include "vela/Report/Prediction.h"
#include "vela/Support/Units.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"

using namespace vela;
using llvm::formatv;

namespace {
class PlanWriter {
public:
  PlanWriter(const PlanRequest &request, const placement::Problem &problem,
             const placement::Assignment &assignment, report::Plan &plan)
      : request(request), profile(request.profile), problem(problem),
        assignment(assignment), plan(plan),
        demand(problem.getDemand(assignment)) {}

  /// This comes first, since the thread groups decide the predicted rate.
  llvm::Error addSteering(const Programs::Rates &rates);
  llvm::Error addPrediction();
  /// The programs come in order, after the prediction.
  void addProgram(mlir::Operation *root, const AtomicBlocks &blocks,
                  const TrafficRates &rates,
                  llvm::ArrayRef<Programs::Candidate> chosen);
  void addCapacities();
  void addEngineUsers();
  void addUnsteeredBlocks();

private:
  std::string explain(unsigned block, const report::Block &summary) const;
  void addPlacement(report::PlacedBlock &placed, unsigned block);
  void addLocks(report::PlacedBlock &placed, const placement::Option &option);

  const PlanRequest &request;
  const model::DeviceProfile &profile;
  const placement::Problem &problem;
  const placement::Assignment &assignment;
  report::Plan &plan;
  model::Demand demand;
  size_t nextLock = 0;
};
} // namespace

llvm::Error PlanWriter::addPrediction() {
  std::vector<std::string> lockNames;
  for (auto [block, lock] : problem.getLocks(assignment))
    lockNames.push_back(lock->name);
  return report::addPrediction(plan, profile, demand, lockNames);
}

static std::string describeTakes(double rate) {
  return rate > 1.001
             ? formatv("{0:F2} times for each packet, a thread takes", rate)
                   .str()
             : formatv("{0:P1} of packets take", rate).str();
}

/// The line at which most packets take the block's lock.
static std::string findLockingLine(const report::Block &block) {
  const report::Path *busiest = nullptr;
  for (const report::Path &path : block.paths)
    if (path.method == "lock" && (!busiest || path.share > busiest->share))
      busiest = &path;
  return busiest ? busiest->location : block.location;
}

void PlanWriter::addLocks(report::PlacedBlock &placed,
                          const placement::Option &option) {
  const report::Block &block = placed.block;
  for (const placement::Lock &lock : option.locks) {
    const report::LockCeiling &ceiling = plan.locks[nextLock++].second;
    bool isBlockLock = block.isLocked() && !placed.lock;
    if (isBlockLock)
      placed.lock = ceiling;
    if (lock.isOwned || ceiling.limitMpps >= plan.lockFreeMpps)
      continue;
    std::string message = formatv(
        "{0} caps the rate at {1} Mpps: {2} the same lock, "
        "which can be taken {3} million times a second",
        lock.name, formatNumber(ceiling.limitMpps),
        describeTakes(lock.hottestRate), formatNumber(ceiling.maxRateMpps));
    if (isBlockLock && !block.keylessLocation.empty())
      message += "; one lock serves all its elements, since the key at " +
                 block.keylessLocation + " " + block.keylessReason;
    plan.warnings.push_back({findLockingLine(block), message});
  }
}

std::string PlanWriter::explain(unsigned block,
                                const report::Block &summary) const {
  const placement::Block &own = problem.blocks[block];
  const placement::Option &option = problem.getOption(assignment, block);
  bool isPinned = llvm::any_of(summary.objects, [&](const std::string &name) {
    return request.pins.contains(name);
  });
  if (request.stored || isPinned || (request.cacheSlots && option.cache))
    return "it was asked for";
  if (option.lookup)
    return "only the control plane changes it, and hardware can match its key";
  if (option.tier == 0)
    return profile.tiers.size() == 1 ? "there is no other tier"
                                     : "it fits, and is worth the room";
  uint64_t freeBytes =
      problem.capacityBytes.front() -
      problem.getUsage(assignment, profile).front() + option.pinnedBytes +
      (option.cache ? option.cache->getBytes(assignment[block].slots) : 0);
  uint64_t bytes = own.options.front().bytes;
  if (bytes <= freeBytes)
    return "all of it in " + profile.tiers.front().name + " would be no faster";
  return formatv("it needs {0}, and {1} has {2} left", formatBytes(bytes),
                 profile.tiers.front().name, formatBytes(freeBytes));
}

void PlanWriter::addPlacement(report::PlacedBlock &placed, unsigned block) {
  const placement::Option &option = problem.getOption(assignment, block);
  const model::Tier &tier = profile.tiers[option.tier];
  placed.branch = problem.blocks[block].branch;
  placed.operationsPerPacket =
      model::countOperations(problem.getLoads(assignment, block));
  placed.placement = getName(tier.kind);
  placed.reason = explain(block, placed.block);
  placed.tier = tier.name;
  placed.bytes = option.bytes;
  placed.sramBytes = tier.kind == model::TierKind::Sram ? option.bytes : 0;
  placed.sramBytes += option.pinnedBytes;
  placed.hasScalarsInSram = option.pinnedBytes > 0;
  if (placed.hasScalarsInSram)
    placed.reason +=
        "; its scalars and locks are in " + profile.tiers.front().name;
  if (const std::optional<placement::Cache> &cache = option.cache) {
    uint64_t slots = assignment[block].slots;
    placed.placement = "cached";
    placed.cache = {profile.tiers[cache->tier].name, slots,
                    cache->getBytes(slots),
                    cache->popularity.getHitRatio(slots),
                    cache->popularity.getShareOfTop(slots)};
    placed.sramBytes += cache->getBytes(slots);
  }
  if (option.lookup) {
    const model::HardwareTable &table =
        profile.hardwareTables[option.lookup->table];
    placed.placement = "hardware-table";
    placed.hardwareTable = table.name;
    if (!table.time)
      plan.warnings.push_back(
          {placed.block.location,
           formatv("the profile has no rate for the {0}, so searching '{1}' "
                   "there is taken to cost nothing",
                   table.name, placed.block.name)});
  }
  plan.sramBytes += placed.sramBytes;
  addLocks(placed, option);
}

static void addPopularity(report::PlacedBlock &placed,
                          const placement::Block &block) {
  auto cached =
      llvm::find_if(block.options, [](const placement::Option &option) {
        return option.cache.has_value();
      });
  if (cached == block.options.end())
    return;
  const model::Ranking &ranking = cached->cache.value().popularity;
  for (uint64_t next = 1; next < 2 * ranking.getElements(); next *= 2) {
    uint64_t elements = std::min(next, ranking.getElements());
    placed.popularity.emplace_back(elements, ranking.getShareOfTop(elements));
    placed.hitRatios.emplace_back(elements, ranking.getHitRatio(elements));
  }
}

void PlanWriter::addProgram(mlir::Operation *root, const AtomicBlocks &blocks,
                            const TrafficRates &rates,
                            llvm::ArrayRef<Programs::Candidate> chosen) {
  plan.programs.push_back({getProgramName(root), rates.share});
  plan.program += (plan.program.empty() ? "" : " | ") + getProgramName(root);
  plan.packets = std::max(plan.packets, rates.packets);
  if (!llvm::is_contained(llvm::split(plan.traffic, "; "), rates.description))
    plan.traffic += (plan.traffic.empty() ? "" : "; ") + rates.description;
  for (const report::Warning &warning : rates.warnings)
    if (!llvm::is_contained(plan.warnings, warning))
      plan.warnings.push_back(warning);
  addEvents(root, rates, plan);
  if (rates.coverage)
    (plan.coverage ? *plan.coverage : plan.coverage.emplace())
        .add(*rates.coverage, rates.share);

  unsigned first = plan.blocks.size();
  llvm::SmallVector<const model::Tier *> tiers;
  llvm::SmallVector<const Synchronization *> ways;
  for (auto [tier, way] : chosen.slice(first, blocks.getBlocks().size())) {
    tiers.push_back(&profile.tiers[tier]);
    ways.push_back(way);
  }
  for (auto [index, summary] :
       llvm::enumerate(summarizeBlocks(blocks, ways, tiers, &rates))) {
    if (ways[index]->uses(Methods::Relaxed))
      plan.warnings.push_back(
          {summary.location, summary.name + " is relaxed, so " +
                                 describeRelaxation(*ways[index])});
    report::PlacedBlock &placed = plan.blocks.emplace_back();
    placed.block = summary;
    placed.rate = rates.blocks[index].visits;
    addPlacement(placed, first + index);
    addPopularity(placed, problem.blocks[first + index]);
    for (unsigned object : blocks.getBlocks()[index].objects)
      placed.spareEntries += profile.threads * blocks.getRetiredEntries(object);
    for (unsigned object : blocks.getBlocks()[index].objects)
      for (unsigned dependent : blocks.getGraph().getDependents(object))
        if (uint64_t other = first + blocks.getBlockOf(dependent);
            !llvm::is_contained(placed.dependents, other))
          placed.dependents.push_back(other);
  }
  warnOfThresholds(root, profile, plan);
}

void PlanWriter::addCapacities() {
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
      for (const model::Load &own : problem.getLoads(assignment, block))
        intensity +=
            profile.getBottleneck(own.primitive) == index ? own.count : 0;
      for (const model::Load &own :
           problem.getOption(assignment, block).retries)
        engine.retryIntensity +=
            profile.getBottleneck(own.primitive) == index ? own.count : 0;
      if (intensity > 0)
        users.emplace(intensity, problem.blocks[block].name);
    }
    llvm::append_range(engine.blocks, llvm::make_second_range(users));
  }
}

llvm::Error PlanWriter::addSteering(const Programs::Rates &rates) {
  model::Predictor predictor(profile);
  model::Prediction prediction;
  demand.steers = false;
  if (llvm::Error error = predictor.predict(demand).moveInto(prediction))
    return error;
  std::optional<unsigned> chosen =
      findSteeringLock(problem, assignment, prediction);
  const report::Steering *stored = request.stored && request.stored->steering
                                       ? &*request.stored->steering
                                       : nullptr;
  auto locks = problem.getLocks(assignment);
  auto isStored = [&](const auto &owned) {
    return stored && owned.first == stored->block &&
           llvm::sum_of(stored->threads, uint64_t(0)) == profile.threads &&
           owned.second->instanceRates.size() ==
               stored->groupOfInstance.size() &&
           (!owned.second->isOwned ||
            stored->threads.size() == profile.threads);
  };
  if (auto kept = llvm::find_if(locks, isStored); kept != locks.end())
    chosen = kept - locks.begin();
  for (auto [index, own] : llvm::enumerate(locks))
    if (own.second->isOwned)
      chosen = index;
  if (!chosen || profile.threads == 1)
    return llvm::Error::success();
  auto [block, lock] = locks[*chosen];
  const model::LockPrediction &predicted = prediction.locks[*chosen];
  placement::ThreadGroups groups =
      isStored(locks[*chosen])
          ? placement::ThreadGroups{stored->threads, stored->groupOfInstance}
          : formThreadGroups(*lock, predicted.criticalThreads, profile.threads);
  auto steer = [&](const placement::ThreadGroups &own) {
    model::Demand steered = demand;
    steered.steers = true;
    steered.locks[*chosen].groups = own.describe(*lock);
    return steered;
  };
  auto getMpps = [&](const placement::ThreadGroups &own) {
    if (profile.timing && !lock->isOwned)
      return llvm::cantFail(predictor.predict(steer(own))).throughputMpps;
    return std::min(own.getLimitMpps(*lock, predicted, prediction.threadsMpps),
                    prediction.throughputMpps);
  };

  report::Steering &steering = plan.steering.emplace();
  steering.block = block;
  steering.threads = groups.threads;
  steering.groupOfInstance = groups.groupOfInstance;
  steering.rates = groups.getRates(*lock);
  steering.isMeasured = rates[problem.blocks[block].branch].hasMeasuredKeys;
  steering.isNeeded = predicted.limitMpps < prediction.lockFreeMpps;
  steering.rateMpps = getMpps(groups);
  steering.roundRobinMpps = getMpps(groups.dealInTurn());
  steering.unsteeredMpps = prediction.throughputMpps;
  bool helps = steering.isNeeded &&
               (!profile.timing || steering.rateMpps > steering.unsteeredMpps);
  steering.isEnabled = request.steers.value_or(
      isStored(locks[*chosen]) ? stored->isEnabled : helps);
  steering.isEnabled |= lock->isOwned;
  if (steering.isEnabled)
    demand = steer(groups);
  return llvm::Error::success();
}

void PlanWriter::addUnsteeredBlocks() {
  for (auto [index, placed] : llvm::enumerate(plan.blocks))
    if (plan.steering && index != plan.steering->block && placed.lock &&
        placed.rate > 0)
      plan.steering->unsteered.push_back(placed.block.name);
}

llvm::Expected<report::Plan> vela::writePlan(const Programs &programs,
                                             const PlanRequest &request,
                                             const Solution &solution,
                                             size_t traffic) {
  report::Plan plan;
  plan.algorithm = request.stored ? "stored" : getName(request.goal.algorithm);
  plan.locksOnly = request.locksOnly;
  PlanWriter writer(request, solution.problems[traffic], solution.assignment,
                    plan);
  const Programs::Rates &rates = solution.rates[traffic];
  if (llvm::Error error = writer.addSteering(rates))
    return error;
  if (llvm::Error error = writer.addPrediction())
    return error;
  for (auto [index, root] : llvm::enumerate(programs.getRoots()))
    writer.addProgram(root, programs.getBlocks(index), rates[index],
                      solution.chosen);
  writer.addCapacities();
  writer.addEngineUsers();
  writer.addUnsteeredBlocks();
  return plan;
}
