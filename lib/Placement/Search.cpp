#include "Search.h"

#include "vela/Placement/Offload.h"

using namespace llvm;
using namespace vela;
using namespace vela::placement;

constexpr double stepsPerLogarithm = 1e7;

Search::Search(ArrayRef<Scenario> scenarios,
               const model::DeviceProfile &profile, const Goal &goal)
    : scenarios(scenarios), predictor(profile), goal(goal),
      room(getProblem().getRoom(profile)) {
  for (auto [index, block] : enumerate(getProblem().blocks)) {
    std::vector<uint64_t> &least = leastSlots.emplace_back();
    for (auto [number, option] : enumerate(block.options)) {
      least.push_back(option.cache ? UINT64_MAX : 0);
      for (const Scenario &scenario : scenarios)
        if (const auto &cache =
                scenario.problem->blocks[index].options[number].cache)
          least.back() = std::min(least.back(),
                                  cache->popularity.getSlotsFor(leastHitRatio));
    }
  }
}

/// An evaluation takes time for each block, so large problems get fewer.
uint64_t Search::getBudget() const {
  constexpr uint64_t most = 40'000, least = 1000, blockEvaluations = 480'000;
  return std::clamp(blockEvaluations /
                        std::max<size_t>(getProblem().blocks.size(), 1),
                    least, most);
}

double Search::getWork(unsigned block) const {
  double work = 0;
  for (const Scenario &scenario : scenarios)
    work += scenario.weight * scenario.problem->blocks[block].work;
  return work;
}

bool Search::fits(const Assignment &assignment,
                  ArrayRef<unsigned> decided) const {
  SmallVector<uint64_t> used(room.size());
  for (unsigned block : decided)
    getProblem().addUsage(block, assignment[block], used);
  return llvm::equal(used, room, std::less_equal());
}

bool Search::fits(const Assignment &assignment) const {
  return llvm::equal(getProblem().getUsage(assignment, predictor.getProfile()),
                     room, std::less_equal());
}

uint64_t Search::getMostSlots(const Assignment &assignment,
                              unsigned block) const {
  const Cache &cache = getProblem().getOption(assignment, block).cache.value();
  uint64_t others =
      getProblem().getUsage(assignment, predictor.getProfile())[cache.tier] -
      assignment[block].slots * cache.slotBytes;
  uint64_t freeBytes = room[cache.tier] - std::min(room[cache.tier], others);
  return std::min(freeBytes / cache.slotBytes, cache.popularity.getElements());
}

/// Every limit in rising order, and then the engines' headroom.
static void addLimits(const model::Prediction &prediction,
                      Search::Score &score) {
  Search::Score limits;
  Search::Score headroom;
  for (const model::EnginePrediction &engine : prediction.engines) {
    limits.push_back(engine.limitMpps);
    headroom.push_back(engine.getSaturationMpps());
  }
  for (const model::Limit &limit : prediction.limits)
    if (limit.kind == model::Limit::Kind::Lock ||
        limit.kind == model::Limit::Kind::HardwareTable ||
        limit.kind == model::Limit::Kind::Threads)
      limits.push_back(limit.rateMpps);
  sort(limits);
  sort(headroom);
  append_range(score, limits);
  // Having no further limit beats having any.
  score.push_back(HUGE_VAL);
  append_range(score, headroom);
}

/// Takes each lock to reach its ceiling, as it does if packets are steered.
/// Work outside a lock keeps threads from piling up at it, so a search that
/// counted the pile-up would prefer slow layouts.
static model::Prediction predictAtBest(const model::Predictor &predictor,
                                       model::Demand demand) {
  demand.steers = false;
  model::Prediction prediction = cantFail(predictor.predict(demand));
  prediction.throughputMpps = prediction.lockFreeMpps;
  for (model::Limit &limit : prediction.limits)
    if (limit.kind == model::Limit::Kind::Lock) {
      limit.rateMpps = prediction.locks[limit.index].maxRateMpps /
                       demand.locks[limit.index].hottestRate;
      prediction.throughputMpps =
          std::min(prediction.throughputMpps, limit.rateMpps);
    }
  return prediction;
}

Search::Prepared Search::prepare(Problem problem) const {
  Prepared prepared{problem, std::move(problem)};
  for (Block &block : prepared.condensed.blocks)
    for (Option &option : block.options) {
      option.loads = predictor.condense(option.loads);
      for (Lock &lock : option.locks)
        lock.section = predictor.condense(lock.section);
      // Which curves a hit is on depends on the cache's size.
      if (option.cache)
        option.cache->missLoads = predictor.condense(option.cache->missLoads);
    }
  return prepared;
}

Search::Score Search::evaluate(ArrayRef<Prepared> all,
                               const Assignment &assignment, size_t caches) {
  ++evaluations;
  Score score;
  auto combine = [&](Score results) {
    if (goal.robustness == Robustness::Worst) {
      sort(results);
      return append_range(score, results);
    }
    double &sum = score.emplace_back();
    for (auto [result, scenario] : zip(results, scenarios))
      sum += result * scenario.weight;
  };
  Score ratios;
  Score ceilings;
  Score limits;
  for (const auto &[problem, condensed] : all) {
    model::Prediction prediction =
        predictAtBest(predictor, condensed.getDemand(assignment));
    ceilings.push_back(prediction.throughputMpps);
    addLimits(prediction, limits);
    if (goal.offeredMpps)
      ratios.push_back(splitLoad(problem, assignment, predictor,
                                 *goal.offeredMpps, Contention::Steered)
                           .ratio);
  }
  if (goal.offeredMpps)
    combine(ratios);
  combine(ceilings);
  score.push_back(1 / double(1 + caches));
  append_range(score, limits);
  // So that the last digits, which differ between machines, decide nothing.
  for (double &part : score)
    part = std::round(std::log(part) * stepsPerLogarithm);
  return score;
}

Search::Score Search::evaluate(const Assignment &assignment) {
  if (exact.empty())
    for (const Scenario &scenario : scenarios)
      exact.push_back(prepare(*scenario.problem));
  return evaluate(exact, assignment, count_if(assignment, [](Choice choice) {
                    return choice.slots > 0;
                  }));
}

/// Gives each cache the fewest hits and the fewest misses that it can have, and
/// each block a last option that costs nothing.
Problem Search::relax(Problem problem) const {
  for (auto [index, block] : enumerate(problem.blocks)) {
    for (auto [number, option] : enumerate(block.options))
      if (auto cache = std::exchange(option.cache, std::nullopt)) {
        uint64_t most = room[cache->tier] / cache->slotBytes;
        cache->addLoads(
            option.loads,
            block.pin ? block.pin->slots : leastSlots[index][number], most);
      }
    block.options.emplace_back();
  }
  return problem;
}

/// More operations never raise `predictAtBest`, so leaving some out gives a
/// bound.
Search::Score Search::bound(const Assignment &assignment,
                            ArrayRef<unsigned> decided) {
  if (relaxed.empty())
    for (const Scenario &scenario : scenarios)
      relaxed.push_back(prepare(relax(*scenario.problem)));
  Assignment partial;
  for (const Block &block : getProblem().blocks)
    partial.push_back({unsigned(block.options.size())});
  size_t caches = 0;
  for (unsigned block : decided) {
    partial[block].option = assignment[block].option;
    caches += assignment[block].slots > 0;
  }
  return evaluate(relaxed, partial, caches);
}

bool Search::isNearBest(const Score &score) const {
  return score.front() >= bestScore.front() - 0.25 * stepsPerLogarithm;
}

bool Search::offer(const Assignment &candidate, const Score &score) {
  if (score <= bestScore)
    return false;
  bestScore = score;
  best = candidate;
  return true;
}
