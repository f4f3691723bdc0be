#include "vela/Placement/Algorithms.h"

#include "vela/Support/Error.h"
#include "vela/Support/Units.h"
#include "llvm/ADT/Sequence.h"

using namespace llvm;
using namespace vela;
using namespace vela::placement;

StringRef placement::getName(Algorithm algorithm) {
  if (algorithm == Algorithm::Best)
    return "best";
  return algorithm == Algorithm::Static ? "static" : "global-ordering";
}

std::optional<Algorithm> placement::parseAlgorithm(StringRef name) {
  for (Algorithm algorithm :
       {Algorithm::Static, Algorithm::GlobalOrdering, Algorithm::Best})
    if (getName(algorithm) == name)
      return algorithm;
  return std::nullopt;
}

namespace {
/// Holds the best layout offered so far.
class Incumbent {
public:
  Incumbent(const Problem &problem, const model::DeviceProfile &profile)
      : problem(problem), predictor(profile) {}

  /// Returns whether `candidate` took over.
  Expected<bool> offer(const Assignment &candidate);
  const Assignment &get() const { return best; }

private:
  /// Every limit in rising order and then the engines' headroom, rounded so
  /// that noise decides nothing. Scores compare lexicographically.
  using Score = std::vector<double>;

  const Problem &problem;
  model::Predictor predictor;
  Assignment best;
  Score bestScore;
};
} // namespace

Expected<bool> Incumbent::offer(const Assignment &candidate) {
  auto prediction = predictor.predict(problem.getDemand(candidate));
  if (!prediction)
    return prediction.takeError();
  Score score;
  Score headroom;
  for (const model::EnginePrediction &engine : prediction->engines) {
    score.push_back(engine.limitMpps);
    headroom.push_back(engine.getSaturationMpps());
  }
  for (const model::LockPrediction &lock : prediction->locks)
    score.push_back(lock.limitMpps);
  sort(score);
  sort(headroom);
  // Having no further limit beats having any.
  score.push_back(std::numeric_limits<double>::infinity());
  append_range(score, headroom);
  for (double &limit : score)
    limit = std::round(std::log(limit) * 1e6);
  if (score <= bestScore)
    return false;
  bestScore = std::move(score);
  best = candidate;
  return true;
}

static bool fits(const Problem &problem, const Assignment &assignment) {
  return !errorToBool(problem.verify(assignment));
}

static uint64_t getLeastBytes(const Block &block) {
  uint64_t least = UINT64_MAX;
  for (const std::optional<Option> &option : block.options)
    if (option)
      least = std::min(least, option->bytes);
  return least;
}

/// Memory operations per packet for each byte, in the block's fastest tier.
static double getDensity(const Block &block) {
  for (const std::optional<Option> &option : block.options) {
    if (!option)
      continue;
    double operations = 0;
    for (const model::Load &load : option->loads)
      operations += load.count;
    return operations /
           static_cast<double>(std::max<uint64_t>(option->bytes, 1));
  }
  return 0;
}

template <typename Measure>
static SmallVector<unsigned> sortDescending(const Problem &problem,
                                            Measure measure) {
  auto order = to_vector(seq<unsigned>(problem.blocks.size()));
  stable_sort(order, [&](unsigned left, unsigned right) {
    return measure(problem.blocks[left]) > measure(problem.blocks[right]);
  });
  return order;
}

static Expected<Assignment> packIntoSlowestTiers(const Problem &problem) {
  Assignment assignment(problem.blocks.size());
  std::vector<uint64_t> freeBytes = problem.capacityBytes;
  for (unsigned index : sortDescending(problem, getLeastBytes)) {
    const Block &block = problem.blocks[index];
    auto tiers = reverse(seq<unsigned>(freeBytes.size()));
    auto tier = find_if(tiers, [&](unsigned candidate) {
      const std::optional<Option> &option = block.options[candidate];
      return option && option->bytes <= freeBytes[candidate];
    });
    if (tier == tiers.end())
      return makeError("'{0}' needs {1}, and no tier that can hold it has that "
                       "much left",
                       block.name, formatBytes(getLeastBytes(block)));
    assignment[index] = *tier;
    freeBytes[*tier] -= problem.getOption(assignment, index).bytes;
  }
  return assignment;
}

/// Moves `block` to the fastest tier that has room; false if it stays.
static bool promote(const Problem &problem, Assignment &assignment,
                    unsigned block) {
  unsigned current = assignment[block];
  for (unsigned tier = 0; tier < current; ++tier) {
    assignment[block] = tier;
    if (fits(problem, assignment))
      return true;
  }
  assignment[block] = current;
  return false;
}

static std::vector<Assignment>
getNeighbours(const Problem &problem, const Assignment &start, unsigned block) {
  std::vector<Assignment> neighbours;
  for (unsigned tier = 0; tier < problem.capacityBytes.size(); ++tier)
    if (tier != start[block])
      neighbours.emplace_back(start)[block] = tier;
  for (unsigned other = 0; other < block; ++other)
    if (start[other] != start[block]) {
      Assignment &swapped = neighbours.emplace_back(start);
      std::swap(swapped[block], swapped[other]);
    }
  erase_if(neighbours, [&](auto &next) { return !fits(problem, next); });
  return neighbours;
}

static Error climb(const Problem &problem, Incumbent &incumbent) {
  for (bool improved = true; improved;) {
    improved = false;
    for (unsigned block = 0; block < problem.blocks.size(); ++block)
      for (const Assignment &next :
           getNeighbours(problem, incumbent.get(), block)) {
        auto tookOver = incumbent.offer(next);
        if (!tookOver)
          return tookOver.takeError();
        improved |= *tookOver;
      }
  }
  return Error::success();
}

Expected<Assignment> placement::solve(const Problem &problem,
                                      const model::DeviceProfile &profile,
                                      Algorithm algorithm) {
  if (Error error = problem.check(profile))
    return error;
  auto candidate = packIntoSlowestTiers(problem);
  if (!candidate)
    return candidate.takeError();

  std::vector<Assignment> steps{*candidate};
  for (unsigned block : sortDescending(problem, getDensity))
    if (promote(problem, *candidate, block))
      steps.push_back(*candidate);
  if (algorithm == Algorithm::Static)
    return steps.back();

  // Backwards, so that a tie goes to the faster tiers.
  Incumbent incumbent(problem, profile);
  for (const Assignment &step : reverse(steps))
    if (auto tookOver = incumbent.offer(step); !tookOver)
      return tookOver.takeError();
  if (algorithm == Algorithm::Best)
    if (Error error = climb(problem, incumbent))
      return error;
  return incumbent.get();
}
