#include "Solution.h"

#include "vela/Support/Error.h"
#include "vela/Support/Suggest.h"

using namespace vela;
using llvm::Error;
using placement::Problem;

static Error pin(placement::Block &block, const report::StoredBlock &stored,
                 const model::DeviceProfile &profile) {
  for (auto [index, option] : llvm::enumerate(block.options))
    if (profile.tiers[option.tier].name == stored.tier &&
        option.cache.has_value() == (stored.cachedElements > 0) &&
        (option.pinnedBytes > 0) == stored.hasScalarsInSram &&
        stored.hardwareTable ==
            (option.lookup ? profile.hardwareTables[option.lookup->table].name
                           : "")) {
      block.pin = {unsigned(index), stored.cachedElements};
      return Error::success();
    }
  return makeError("'{0}' cannot be kept on {1} as the stored plan has it",
                   block.name, profile.name);
}

/// A block that has grown since the plan was stored stays where the first of
/// its parts was, or the next whose placement it allows.
static Error pinToParts(placement::Block &block,
                        llvm::ArrayRef<const report::StoredBlock *> parts,
                        const model::DeviceProfile &profile) {
  for (const report::StoredBlock *part : parts)
    if (!llvm::errorToBool(pin(block, *part, profile)))
      return Error::success();
  report::StoredBlock uncached = *parts.front();
  if (parts.size() > 1)
    uncached.cachedElements = 0;
  return pin(block, uncached, profile);
}

static Error pinAll(const Programs &programs, const PlanRequest &request,
                    Problem &problem, std::vector<report::Warning> &warnings) {
  llvm::ArrayRef<report::StoredBlock> stored = request.stored.value().blocks;
  size_t usedParts = 0;
  for (auto [index, block] : llvm::enumerate(problem.blocks)) {
    const AtomicBlocks &blocks = programs.getBlocks(block.branch);
    std::vector<std::string> names = blocks.getSourceNames(
        blocks.getBlocks()[index - programs.getFirstBlock(block.branch)]);
    std::vector<const report::StoredBlock *> parts;
    std::vector<std::string> covered;
    for (const report::StoredBlock &part : stored)
      if (part.branch == block.branch &&
          std::ranges::find_first_of(part.objects, names) !=
              part.objects.end()) {
        parts.push_back(&part);
        llvm::append_range(covered, part.objects);
      }
    if (!std::ranges::is_permutation(covered, names))
      return makeError("the stored plan is another program's: it lacks '{0}'",
                       block.name);
    if (Error error = pinToParts(block, parts, request.profile))
      return error;
    if (parts.size() > 1)
      warnings.push_back({"", "the stored plan has the objects of " +
                                  block.name +
                                  " apart, but they are one atomic block, and "
                                  "are kept together"});
    usedParts += parts.size();
  }
  if (usedParts != stored.size())
    return makeError("the stored plan is another program's: it has {0} blocks, "
                     "not {1}",
                     stored.size(), usedParts);
  return Error::success();
}

/// A block of several objects goes without if its indices do not fit.
static void pinCaches(const Programs &programs, Problem &problem,
                      uint64_t slots) {
  for (auto [number, block] : llvm::enumerate(problem.blocks)) {
    const AtomicBlock &own =
        programs.getBlocks(block.branch)
            .getBlocks()[number - programs.getFirstBlock(block.branch)];
    for (auto [index, option] : llvm::enumerate(block.options))
      if (option.cache &&
          (own.objects.size() == 1 ||
           option.cache->getBytes(slots) <= problem.capacityBytes.front()))
        block.pin = {unsigned(index),
                     std::min(slots, option.cache->popularity.getElements())};
  }
}

static Error checkPins(const Programs &programs, const PlanRequest &request,
                       const Problem &problem) {
  llvm::SmallVector<llvm::StringRef> objects = programs.getSourceNames();
  auto tiers = llvm::map_range(
      request.profile.tiers,
      [](const model::Tier &tier) -> llvm::StringRef { return tier.name; });
  for (const auto &[object, allowed] : request.pins) {
    if (!llvm::is_contained(objects, object))
      return makeError("the program uses no state called '{0}'{1}", object,
                       suggest(object, objects));
    for (const std::string &tier : allowed)
      if (!request.profile.findTier(tier))
        return makeError("{0} has no tier called '{1}'{2}",
                         request.profile.name, tier, suggest(tier, tiers));
  }
  for (const placement::Block &block : problem.blocks)
    if (block.options.empty() && !(request.stored && request.pins.empty()))
      return makeError("no tier is allowed for all of '{0}'", block.name);
  return Error::success();
}

/// A stored plan must not weaken the promise unless the user asks for that
/// again.
static Error checkStoredMethods(const Programs &programs,
                                const PlanRequest &request) {
  if (!request.stored)
    return Error::success();
  if (llvm::count_if(request.stored->blocks, [](const auto &stored) {
        return llvm::is_contained(stored.methods,
                                  stringifyMethods(Methods::Ownership));
      }) > 1)
    return makeError("the stored plan has several blocks with ownership, but "
                     "packets can be steered only one way");
  for (const report::StoredBlock &stored : request.stored->blocks)
    for (const std::string &name : stored.methods) {
      std::optional<Methods> method = symbolizeMethods(name);
      if (!method)
        return makeError("the stored plan has the unknown method '{0}'", name);
      if (*method != Methods::Relaxed ||
          stored.branch >= programs.getRoots().size() || stored.objects.empty())
        continue;
      if (llvm::none_of(
              programs.getBlocks(stored.branch).getInventory().getObjects(),
              [&](const StateObject &object) {
                return StateObjectOpInterface(object.op).isRelaxed() &&
                       llvm::is_contained(stored.objects, object.name);
              }))
        return makeError("the stored plan relaxes '{0}'; give --relax again",
                         stored.objects.front());
    }
  return Error::success();
}

static llvm::Expected<Solution> solve(const Programs &programs,
                                      const PlanRequest &request) {
  Solution solution;
  for (const Traffic &traffic : request.traffic)
    if (Error error = programs.getRates(traffic, request.locksOnly)
                          .moveInto(solution.rates.emplace_back()))
      return error;
  if (Error error = checkStoredMethods(programs, request))
    return error;
  Programs::Candidates candidates =
      programs.chooseMethods(solution.rates, request);
  for (Programs::Rates &rates : solution.rates) {
    Problem &problem = solution.problems.emplace_back(
        programs.buildProblem(rates, request, candidates));
    if (Error error = checkPins(programs, request, problem))
      return error;
    if (request.cacheSlots)
      pinCaches(programs, problem, *request.cacheSlots);
    if (Error error = request.stored ? pinAll(programs, request, problem,
                                              rates.front().warnings)
                                     : Error::success())
      return error;
  }
  std::vector<placement::Scenario> scenarios;
  for (auto [problem, traffic] : llvm::zip(solution.problems, request.traffic))
    scenarios.push_back({&problem, traffic.weight});
  if (Error error = placement::solve(scenarios, request.profile, request.goal)
                        .moveInto(solution.assignment))
    return error;

  for (unsigned block = 0; block < solution.assignment.size(); ++block)
    solution.chosen.push_back(programs.getCandidate(
        solution.problems.front(), solution.assignment, block));
  for (auto [problem, rates] : llvm::zip(solution.problems, solution.rates))
    problem =
        programs.buildProblem(rates, request, candidates, solution.chosen);
  if (Error error = solution.problems.front().verify(solution.assignment,
                                                     request.profile))
    return error;
  return solution;
}

static std::vector<double> predictRates(const Solution &solution,
                                        const model::Predictor &predictor) {
  std::vector<double> rates;
  for (const Problem &problem : solution.problems)
    rates.push_back(llvm::cantFail(predictor.predict(
                                       problem.getDemand(solution.assignment)))
                        .throughputMpps);
  return rates;
}

/// Owners keep up only if no lock has much more than one thread's share of the
/// packets. Of the blocks for which that holds, this has the most lock traffic.
static std::optional<unsigned> findBlockToOwn(const Solution &solution,
                                              uint64_t threads) {
  constexpr double mostThreadShares = 2;
  std::optional<unsigned> found;
  double mostTakes = 0;
  for (auto [block, lock] :
       solution.problems.front().getLocks(solution.assignment))
    if (!lock->instanceRates.empty() && lock->rate > mostTakes &&
        std::ranges::max(lock->instanceRates) * double(threads) <
            mostThreadShares) {
      found = block;
      mostTakes = lock->rate;
    }
  return found;
}

/// Packets can be steered only one way, so ownership is no option of each block
/// but a second solution. It suffers most if the traffic changes, and so must
/// win by a margin on every kind.
llvm::Expected<Solution> Solution::find(const Programs &programs,
                                        const PlanRequest &request) {
  constexpr double margin = 1.05;
  llvm::Expected<Solution> shared = solve(programs, request);
  if (!shared || request.stored || request.locksOnly || request.ownedBlock ||
      request.goal.offeredMpps || request.steers == false ||
      request.profile.backend != "nfp")
    return shared;
  PlanRequest owning = request;
  owning.ownedBlock = findBlockToOwn(*shared, request.profile.threads);
  Solution owned;
  if (!owning.ownedBlock ||
      llvm::errorToBool(solve(programs, owning).moveInto(owned)))
    return shared;
  model::Predictor predictor(request.profile);
  if (llvm::equal(
          predictRates(owned, predictor), predictRates(*shared, predictor),
          [](double own, double other) { return own > margin * other; }))
    return owned;
  return shared;
}
