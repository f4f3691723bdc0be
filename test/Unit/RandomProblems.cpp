#include "RandomProblems.h"

#include <random>

using namespace vela;
using namespace vela::model;
using namespace vela::placement;

Block testing::makeBlock(uint64_t bytes, Load load) {
  Block block{"block", load.count, {}};
  load.primitive.arrayBytes = bytes;
  for (unsigned tier : {0, 1}) {
    load.primitive.tier = tier;
    block.options.push_back({tier, bytes, {load}});
  }
  return block;
}

void testing::addCache(Block &block, Ranking popularity) {
  uint64_t elements = popularity.getElements();
  Option option = block.options[1];
  option.cache = {0,
                  4 * elements,
                  4 + option.bytes / elements,
                  std::move(popularity),
                  block.options[0].loads,
                  option.loads};
  option.loads = {{{0, Engine::Atomic, Operation::Read, 4, 4 * elements}, 1}};
  block.options.push_back(std::move(option));
}

Problem testing::makeRandomProblem(uint64_t seed, uint64_t maxElements) {
  std::mt19937_64 random(seed);
  auto draw = [&](uint64_t least, uint64_t most) {
    return least + random() % (most - least + 1);
  };
  Problem problem;
  uint64_t totalBytes = 0;
  unsigned caches = 0;
  for (uint64_t count = draw(2, 6); count > 0; --count) {
    uint64_t elements = draw(2, maxElements);
    uint64_t bytes = elements << draw(2, 7);
    totalBytes += bytes;
    Primitive primitive;
    if (draw(0, 2) == 0)
      primitive = {0, Engine::Atomic, Operation::Update};
    Block &block = problem.blocks.emplace_back(
        makeBlock(bytes, {primitive, double(draw(5, 100)) / 10}));
    uint64_t kind = draw(0, 7);
    if (kind < 4 && caches++ < 2)
      addCache(block, Ranking::fromZipf(elements, double(draw(0, 15)) / 10));
    if (kind == 4)
      block.options.push_back(
          {1, bytes, {}, {}, {}, Lookup{0, 1, draw(1, 4), 0}});
    double hottestRate = double(draw(1, 40)) / 1000;
    for (Option &option : block.options)
      if (kind == 5)
        option.locks.push_back(
            {"lock", elements, 1, hottestRate, option.loads});
  }
  problem.capacityBytes = {draw(0, totalBytes), totalBytes};
  return problem;
}

double testing::predictMpps(const Problem &problem,
                            const Assignment &assignment,
                            const DeviceProfile &profile) {
  Demand demand = problem.getDemand(assignment);
  demand.steers = false;
  Prediction prediction = cantFail(Predictor(profile).predict(demand));
  double mpps = prediction.lockFreeMpps;
  for (auto [lock, predicted] : llvm::zip(demand.locks, prediction.locks))
    mpps = std::min(mpps, predicted.maxRateMpps / lock.hottestRate);
  return mpps;
}

/// Gives false once it is back at the first choice.
static bool advance(const Block &block, Choice &choice) {
  const std::optional<Cache> &cache = block.options[choice.option].cache;
  if (cache && choice.slots < cache->popularity.getElements()) {
    ++choice.slots;
    return true;
  }
  choice.option = (choice.option + 1) % block.options.size();
  const std::optional<Cache> &next = block.options[choice.option].cache;
  choice.slots = next ? next->popularity.getSlotsFor(leastHitRatio) : 0;
  return choice.option != 0;
}

double testing::searchExhaustively(const Problem &problem,
                                   const DeviceProfile &profile) {
  double bestMpps = 0;
  Assignment assignment(problem.blocks.size());
  for (size_t block = 0; block < assignment.size();) {
    if (!errorToBool(problem.verify(assignment, profile)))
      bestMpps = std::max(bestMpps, predictMpps(problem, assignment, profile));
    for (block = 0; block < assignment.size() &&
                    !advance(problem.blocks[block], assignment[block]);)
      ++block;
  }
  return bestMpps;
}
