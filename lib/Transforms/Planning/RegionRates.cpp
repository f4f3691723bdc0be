#include "RegionRates.h"

#include "mlir/IR/RegionGraphTraits.h"
#include "llvm/ADT/PostOrderIterator.h"

#include <valarray>

using namespace mlir;
using namespace vela;
using Kind = RegionStep::Kind;

namespace {
/// The shares of the packets at some point that are in each condition.
struct Flow {
  explicit Flow(size_t slots)
      : chosen(slots), observing(slots), holding(slots), kept(slots) {}

  void add(const Flow &other, double weight) {
    unseen += weight * other.unseen;
    open += weight * other.open;
    openLocked += weight * other.openLocked;
    chosen += weight * other.chosen;
    observing += weight * other.observing;
    holding += weight * other.holding;
    kept += weight * other.kept;
  }

  /// They have made no guarded access; have not committed; and have not, but
  /// hold a lock.
  double unseen = 0;
  double open = 0;
  double openLocked = 0;
  /// For each slot, the share of packets that have chosen its key, that observe
  /// its lock, that hold the lock before the commit, and that keep it after.
  std::valarray<double> chosen;
  std::valarray<double> observing;
  std::valarray<double> holding;
  std::valarray<double> kept;
};

class Propagation {
public:
  Propagation(const Synchronization &way, const CriticalSection &section,
              bool isRestartable, const TrafficRates &traffic,
              RegionRates &rates);

  void run();

private:
  double getRate(Block *block) const {
    return traffic.basicBlocks.lookup(block);
  }
  double getEdgeRate(Block *from, Block *to) const;
  Flow join(Block *block) const;
  void take(const RegionStep &step, double rate, Flow &flow);
  void pass(const RegionStep &step, double rate, Flow &flow);
  void pass(Operation *op, double rate, Flow &flow);

  const Synchronization &way;
  const CriticalSection &section;
  bool isRestartable;
  const TrafficRates &traffic;
  RegionRates &rates;
  DenseMap<Operation *, SmallVector<const RegionStep *, 2>> steps;
  DenseMap<Block *, Flow> atEnd;
  /// The slots at which packets share their readings of the clock.
  uint32_t stamped = 0;
};
} // namespace

Propagation::Propagation(const Synchronization &way,
                         const CriticalSection &section, bool isRestartable,
                         const TrafficRates &traffic, RegionRates &rates)
    : way(way), section(section), isRestartable(isRestartable),
      traffic(traffic), rates(rates) {
  for (const RegionStep &step : section.steps)
    if (isRestartable) {
      steps[step.anchor].push_back(&step);
      stamped |= step.kind == Kind::Stamp ? step.slots : 0;
    }
}

double Propagation::getEdgeRate(Block *from, Block *to) const {
  if (to->getUniquePredecessor())
    return getRate(to);
  double rest = getRate(from);
  double joins = 0;
  for (Block *next : from->getSuccessors())
    if (next->getUniquePredecessor())
      rest -= getRate(next);
    else
      ++joins;
  return std::clamp(rest / joins, 0.0, getRate(to));
}

/// Edges that lead back are left out, so a loop counts as its first turn.
Flow Propagation::join(Block *block) const {
  Flow flow(rates.slots.size());
  if (block == section.entry->getBlock()) {
    flow.unseen = flow.open = 1;
    return flow;
  }
  double total = 0;
  for (Block *earlier : block->getPredecessors())
    total += atEnd.contains(earlier) ? getEdgeRate(earlier, block) : 0;
  for (Block *earlier : block->getPredecessors())
    if (auto known = atEnd.find(earlier); known != atEnd.end() && total > 0)
      flow.add(known->second, getEdgeRate(earlier, block) / total);
  return flow;
}

void Propagation::take(const RegionStep &step, double rate, Flow &flow) {
  // An index is taken never to be the one constant that it could conflict at.
  uint32_t shared = step.sharedSlots & ~step.rareSlots;
  std::valarray<double> before = flow.holding;
  std::valarray<double> lacking(rates.slots.size());
  for (auto [index, slot] : llvm::enumerate(rates.slots)) {
    bool isShared = (shared >> index & 1) != 0;
    if (!isShared && (step.slots >> index & 1) == 0)
      continue;
    // A step lists the slots of every path that reaches it, but a packet locks
    // only those whose keys it has chosen.
    double wanting = rates.slots.size() > 1
                         ? std::min(flow.open, flow.chosen[index])
                         : flow.open;
    lacking[index] = std::max(wanting - flow.holding[index], 0.0);
    rates.validations -= rate * std::exchange(flow.observing[index], 0);
    (isShared ? slot.shares : slot.takes) += rate * lacking[index];
    if (step.kind == Kind::Touch &&
        (section.slotsOfAccess.at(step.anchor) >> index & 1) != 0 &&
        (stamped >> index & 1) != 0)
      slot.touches += rate * lacking[index];
    flow.holding[index] = isShared ? flow.holding[index] : wanting;
  }
  // Of the locks that are taken together, half come after any one but the last.
  for (auto [index, slot] : llvm::enumerate(rates.slots)) {
    bool isLast = !isRestartable || section.slotKeys[index].empty();
    double others = lacking.sum() - lacking[index];
    if (flow.open > 0)
      slot.otherTakes += rate * others *
                         (before[index] + (isLast ? 0 : lacking[index] / 2)) /
                         flow.open;
  }
  double unlocked = rate * std::max(flow.open - flow.openLocked, 0.0);
  if (step.slots != 0) {
    rates.locking[step.cause] += unlocked;
    flow.openLocked = flow.open;
  } else if (shared != 0) {
    rates.sharing[step.cause] += unlocked;
  }
}

void Propagation::pass(const RegionStep &step, double rate, Flow &flow) {
  size_t slot = llvm::countr_zero(step.slots);
  if (step.kind == Kind::Observe || step.kind == Kind::Choose)
    flow.chosen[slot] = flow.open;
  if (step.kind == Kind::Observe) {
    double more =
        std::max(flow.open - flow.observing[slot] - flow.holding[slot], 0.0);
    flow.observing[slot] += more;
    rates.slots[slot].observations += rate * more;
    rates.validations += rate * more;
  } else if (step.kind == Kind::Release) {
    flow.kept[slot] = 0;
    rates.slots[slot].isReleasedEarly = true;
  } else if (step.kind != Kind::Choose && step.kind != Kind::Stamp) {
    take(step, rate, flow);
    if (step.kind == Kind::Acquire) {
      rates.validations += rate * flow.observing.sum();
      return;
    }
    flow.kept += flow.holding;
    flow.holding = flow.observing = 0;
    flow.open = flow.openLocked = 0;
  }
}

void Propagation::pass(Operation *op, double rate, Flow &flow) {
  bool isOwn = isa<StateAccessOpInterface>(op) && isGuarded(way.getRole(op)) &&
               llvm::is_contained(way.getFacts().getBlock().accesses, op);
  if (isOwn)
    rates.visits += rate * std::exchange(flow.unseen, 0);
  // A plain lock is taken at the first guarded access.
  if (isOwn && !isRestartable)
    pass({Kind::Commit, op, 1, 0, false, op}, rate, flow);
  auto own = steps.lookup(op);
  for (const RegionStep *step : own)
    if (step->kind != Kind::Release)
      pass(*step, rate, flow);
  if (isRestartable && traffic.workCounter)
    rates.openWork.add(traffic.workCounter->count(op), rate * flow.open);
  if (isa<StateAccessOpInterface>(op))
    for (auto [index, slot] : llvm::enumerate(rates.slots))
      slot.holding[op] = flow.holding[index] + flow.kept[index];
  for (const RegionStep *step : own)
    if (step->kind == Kind::Release)
      pass(*step, rate, flow);
}

void Propagation::run() {
  Block *entry = section.entry->getBlock();
  double entries = entry->isEntryBlock() ? getRate(entry) : 0;
  for (Block *earlier : entry->getPredecessors())
    if (!section.ops.contains(&earlier->back()))
      entries += getEdgeRate(earlier, entry);
  if (!way.getFacts().getBlocks().getFacts().reachability.reaches(entry, entry))
    entries = getRate(entry);
  for (Block *block : llvm::ReversePostOrderTraversal<Block *>(entry)) {
    if (block != entry && !section.ops.contains(&block->front()))
      continue;
    Flow flow = join(block);
    for (Operation &op : *block)
      if (section.ops.contains(&op))
        pass(&op, std::min(getRate(block), entries), flow);
    atEnd.try_emplace(block, std::move(flow));
  }
}

RegionRates::RegionRates(const Synchronization &way,
                         const CriticalSection &section, bool isRestartable,
                         const TrafficRates &traffic)
    : slots(isRestartable ? section.slotKeys.size() : 1) {
  Propagation(way, section, isRestartable, traffic, *this).run();
  validations = std::max(validations, 0.0);
  // Without erases, a key is added once however popular it is.
  for (StateAccessOpInterface access : way.getFacts().getBlock().accesses) {
    const AccessRate &rate = traffic.accesses.lookup(access);
    if (!section.ops.contains(access) ||
        way.getFacts().getObject(access).hasAccess(AccessKind::Erase))
      continue;
    uint32_t own = isRestartable ? section.slotsOfAccess.lookup(access) : 1;
    for (auto [index, slot] : llvm::enumerate(slots))
      if ((own >> index & 1) != 0)
        slot.adds =
            std::min(slot.takes - slot.touches,
                     slot.adds + std::min(rate.stores, rate.runs - rate.hits));
  }
}
