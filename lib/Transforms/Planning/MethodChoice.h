#ifndef VELA_LIB_TRANSFORMS_PLANNING_METHODCHOICE_H
#define VELA_LIB_TRANSFORMS_PLANNING_METHODCHOICE_H

#include "BlockOptions.h"
#include "vela/Transforms/Planner.h"

#include <deque>

namespace vela {

/// The ways to synchronise the blocks of one program, each worked out once.
class Ways {
public:
  explicit Ways(const AtomicBlocks &blocks);

  const AtomicBlocks &getBlocks() const { return blocks; }
  const Synchronization &get(unsigned block, Methods methods, bool isCached);
  /// Its sections if no other block takes a lock; null if it has no accesses.
  const BlockLocking *getLocking(const Synchronization &way);
  /// The methods that the author has asked for.
  Methods getRequired(unsigned block) const;
  /// Whether `way` can be built in `tier`, which is null for one with every
  /// atomic, and each of its methods then has an effect.
  bool works(const Synchronization &way, const model::Tier *tier);
  /// Whether `way` uses ownership, and the card can steer every packet to the
  /// owner of its lock. Only Agilio's dispatchers compute the lock's own key.
  bool canBeOwned(const Synchronization &way, const PlanRequest &request);
  /// Those that work, and have the `required` methods if any of them does.
  std::vector<const Synchronization *> list(unsigned block, Methods required,
                                            bool isCached,
                                            const model::Tier *tier);

  /// The way that leaves the least to the lock, whatever the traffic.
  const Synchronization &findLeastLocked(unsigned block,
                                         const model::Tier *tier);
  /// The ways that placement is to choose from, the cheapest first: the best of
  /// all, and the best without copies if that is another. A way costs the time
  /// of its operations plus that of its busiest lock.
  std::vector<const Synchronization *>
  findCheapest(unsigned block, Methods required, bool isCached,
               const model::DeviceProfile &profile, unsigned tier,
               llvm::ArrayRef<const TrafficRates *> traffic);

private:
  const AtomicBlocks &blocks;
  std::deque<AccessFacts> facts;
  std::map<std::tuple<unsigned, Methods, bool>, Synchronization> ways;
  std::map<std::tuple<unsigned, Methods, bool>, std::vector<Methods>> lists;
  std::map<const Synchronization *, std::vector<BlockLocking>> lockings;
};

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_PLANNING_METHODCHOICE_H
