#include "vela/Placement/Remedies.h"

#include "Search.h"
#include "vela/Support/Units.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/MathExtras.h"

using namespace llvm;
using namespace vela;
using namespace vela::placement;

using Changes = std::vector<std::pair<std::string, Problem>>;

/// Of the locks, and of the blocks.
constexpr size_t mostTried = 3;

static void addMoreSram(const Problem &problem,
                        const model::DeviceProfile &profile, Changes &changes) {
  if (profile.tiers.front().kind != model::TierKind::Sram)
    return;
  uint64_t everything = 0;
  for (const Block &block : problem.blocks)
    for (const Option &option : block.options)
      everything += option.isPlain() && option.tier == 0 ? option.bytes : 0;
  uint64_t now = problem.capacityBytes.front();
  for (uint64_t bytes : {SaturatingAdd(now, now), everything})
    if (now < bytes && bytes <= everything)
      changes
          .emplace_back(formatv("have {0} of {1}", formatBytes(bytes),
                                profile.tiers.front().name),
                        problem)
          .second.capacityBytes.front() = bytes;
}

static void addLessContention(const Problem &problem, unsigned block,
                              const Lock &tight, Changes &changes) {
  constexpr uint64_t shards = 16;
  double even = tight.rate / double(tight.instances);
  bool isSkewed = tight.hottestRate > 2 * even;
  std::string change =
      isSkewed
          ? formatv("spread the packets evenly over the {0} instances of {1}",
                    tight.instances, tight.name)
                .str()
          : formatv("split the state under {0} into {1} independent parts",
                    tight.name, shards)
                .str();
  Problem &changed = changes.emplace_back(change, problem).second;
  for (Option &option : changed.blocks[block].options)
    for (Lock &lock : option.locks)
      if (lock.name == tight.name)
        lock.hottestRate = isSkewed ? even : lock.hottestRate / shards;
}

static void addFewerAccesses(const Problem &problem, unsigned index,
                             Changes &changes) {
  Block &block = changes
                     .emplace_back("let half as many packets visit " +
                                       problem.blocks[index].name,
                                   problem)
                     .second.blocks[index];
  auto halve = [](std::vector<model::Load> &loads) {
    for (model::Load &load : loads)
      load.count /= 2;
  };
  for (Option &option : block.options) {
    halve(option.loads);
    for (Lock &lock : option.locks)
      lock.hottestRate /= 2;
    if (option.lookup)
      option.lookup->count /= 2;
    if (option.cache) {
      halve(option.cache->hitLoads);
      halve(option.cache->missLoads);
    }
  }
}

Expected<std::vector<Remedy>>
placement::findRemedies(Problem problem, const Assignment &assignment,
                        const model::DeviceProfile &profile) {
  model::Predictor predictor(profile);
  auto now = predictor.predict(problem.getDemand(assignment));
  if (!now)
    return now.takeError();
  for (Block &block : problem.blocks)
    block.pin.reset();
  Changes changes{{"plan again with the best algorithm", problem}};
  addMoreSram(problem, profile, changes);
  size_t locks = 0;
  for (const model::Limit &limit : now->limits)
    if (limit.kind == model::Limit::Kind::Lock && locks++ < mostTried) {
      auto [block, lock] = problem.getLocks(assignment)[limit.index];
      addLessContention(problem, block, *lock, changes);
    }
  SmallVector<unsigned> busiest = sortFreeBlocks(
      problem, [&](unsigned block) { return problem.blocks[block].work; });
  for (unsigned block : ArrayRef(busiest).take_front(mostTried))
    addFewerAccesses(problem, block, changes);
  for (Branch &branch : changes.emplace_back("halve the instructions", problem)
                            .second.branches) {
    branch.instructions /= 2;
    branch.work = branch.work.scale(0.5);
  }

  // Each change is planned anew, so it has to add to what that alone gives.
  constexpr double noticeable = 1.005;
  double toBeatMpps = now->throughputMpps;
  std::vector<Remedy> remedies;
  for (auto [index, change] : enumerate(changes)) {
    auto layout = solve(change.second, profile, {});
    if (!layout)
      return layout.takeError();
    double rateMpps =
        cantFail(predictor.predict(change.second.getDemand(*layout)))
            .throughputMpps;
    if (rateMpps > noticeable * toBeatMpps)
      remedies.push_back({change.first, rateMpps});
    toBeatMpps = index == 0 ? std::max(toBeatMpps, rateMpps) : toBeatMpps;
  }
  std::ranges::stable_sort(remedies, std::greater(), &Remedy::rateMpps);
  return remedies;
}
