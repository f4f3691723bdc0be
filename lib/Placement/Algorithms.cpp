#include "vela/Placement/Algorithms.h"

#include "Search.h"
#include "vela/Support/Error.h"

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

std::optional<Robustness> placement::parseRobustness(StringRef name) {
  if (name != "mean" && name != "worst")
    return std::nullopt;
  return name == "mean" ? Robustness::Mean : Robustness::Worst;
}

static bool takeSameRoom(const Option &left, const Option &right) {
  auto describe = [](const Option &option) {
    return std::tuple(option.tier, option.bytes, option.pinnedBytes,
                      option.hardwareEntries,
                      option.cache ? option.cache->fixedBytes : 0,
                      option.cache ? option.cache->slotBytes : 0);
  };
  return describe(left) == describe(right);
}

static Error check(ArrayRef<Scenario> scenarios,
                   const model::DeviceProfile &profile, const Goal &goal) {
  auto isPositive = [](double value) {
    return std::isfinite(value) && value > 0;
  };
  if (scenarios.empty() || !isPositive(goal.offeredMpps.value_or(1)))
    return makeError("expected a scenario, and no load or a positive one");
  const Problem &first = *scenarios.front().problem;
  for (const Scenario &scenario : scenarios) {
    if (Error error = scenario.problem->check(profile))
      return error;
    if (!isPositive(scenario.weight) ||
        scenario.problem->capacityBytes != first.capacityBytes ||
        !llvm::equal(scenario.problem->blocks, first.blocks,
                     [](const Block &left, const Block &right) {
                       return left.pin == right.pin &&
                              llvm::equal(left.options, right.options,
                                          takeSameRoom);
                     }))
      return makeError("scenarios need positive weights, and may differ only "
                       "in their rates");
  }
  return Error::success();
}

Expected<Assignment> placement::solve(ArrayRef<Scenario> scenarios,
                                      const model::DeviceProfile &profile,
                                      const Goal &goal) {
  if (Error error = check(scenarios, profile, goal))
    return error;
  Search search(scenarios, profile, goal);
  auto start = findStart(search);
  if (!start)
    return start.takeError();
  if (Error error = search.getProblem().verify(*start, profile))
    return error;
  if (goal.algorithm == Algorithm::Static)
    return placeStatically(search, *start);
  orderGlobally(search, *start);
  if (goal.algorithm == Algorithm::Best) {
    search.offer(placeStatically(search, *start));
    refine(search);
  }
  return search.getBest();
}
