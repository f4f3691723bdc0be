// Plans a restartable region as two-phase locking whose first phase may be
// optimistic. The region stays open for as long as it only reads. In front of
// the first op that cannot be repeated it commits, and takes every lock that
// the rest of the path may need.

#include "RegionSteps.h"

#include "mlir/Analysis/SliceWalk.h"
#include "mlir/IR/Matchers.h"
#include "vela/Analysis/Reordering.h"

using namespace mlir;
using namespace vela;
using Kind = RegionStep::Kind;

constexpr size_t maxSlots = 16;

/// A slot is chosen once, so its key must not change on a turn of a loop.
static bool isInvariant(const FlowGroupKey &key, const CriticalSection &section,
                        FlowFacts &facts) {
  WalkContinuation walk = walkSlice(key, [&](Value value) {
    Operation *op = value.getDefiningOp();
    Operation *place = op ? op : &value.getParentBlock()->front();
    if (!section.ops.contains(place) ||
        !facts.reachability.reaches(place, place))
      return WalkContinuation::skip();
    return op && (isPure(op) || facts.readsFrameAsItArrived(op))
               ? WalkContinuation::advanceTo(op->getOperands())
               : WalkContinuation::interrupt();
  });
  return !walk.wasInterrupted();
}

/// Whether `access` gives its key, and does not just use what a search found.
static bool namesKey(const Synchronization &way,
                     StateAccessOpInterface access) {
  return isKeyed(access.getAccessKind()) ||
         !way.getFacts().getObject(access).shape.isTable();
}

/// If a shared update of an array can conflict only at one constant index, and
/// need not have that index itself, returns the constant.
static Value findOnlyConflict(const Synchronization &way,
                              StateAccessOpInterface access) {
  const AccessFacts &facts = way.getFacts();
  const StateObject &object = facts.getObject(access);
  if (way.getRole(access) != Role::Shared || facts.isTied() ||
      way.mayMove(object) || object.shape.isTable() ||
      object.shape.isSingleElement() ||
      matchPattern(access.getSelector().front(), m_Constant()))
    return nullptr;
  Value constant;
  for (StateAccessOpInterface other : facts.getAliases(access)) {
    if (way.getRole(other) == Role::Shared || !isGuarded(way.getRole(other)))
      continue;
    Value index = other.getSelector().front();
    if (!matchPattern(index, m_Constant()) ||
        (constant && !areEqual({constant}, {index})))
      return nullptr;
    constant = index;
  }
  return constant;
}

/// Returns `maxSlots` if there is no room for another.
static size_t findSlot(CriticalSection &section, const FlowGroupKey &key,
                       bool isConditional) {
  for (auto [slot, own] : llvm::enumerate(section.slotKeys))
    if (isConditional == ((section.conditionalSlots >> slot & 1) != 0) &&
        areEqual(own, key))
      return slot;
  size_t slot = section.slotKeys.size();
  if (slot < maxSlots) {
    section.slotKeys.push_back(key);
    section.conditionalSlots |= uint32_t(isConditional) << slot;
  }
  return slot;
}

KeyObstacle vela::assignSlots(const Synchronization &way,
                              ArrayRef<StateAccessOpInterface> accesses,
                              CriticalSection &section) {
  FlowFacts &facts = way.getFacts().getBlocks().getFacts();
  for (StateAccessOpInterface access : accesses) {
    auto keys = namesKey(way, access)
                    ? std::vector{FlowGroupKey(access.getSelector())}
                    : findSearchedKeys(access);
    const ObjectShape &shape = way.getFacts().getObject(access).shape;
    if (!keys || shape.masks > 0)
      return {access, keys ? KeyObstacle::Masked : KeyObstacle::Late};
    Value conflict = findOnlyConflict(way, access);
    if (shape.isSingleElement())
      keys->front().clear();
    if (conflict)
      keys->front() = {conflict};
    uint32_t &slots = section.slotsOfAccess[access];
    for (const FlowGroupKey &key : *keys) {
      size_t slot = findSlot(section, key, bool(conflict));
      if (slot == maxSlots)
        return {access, KeyObstacle::TooMany};
      if (!isInvariant(key, section, facts))
        return {access, KeyObstacle::InLoop};
      slots |= 1U << slot;
    }
  }
  return {};
}

static auto getBits(uint32_t bits) {
  return llvm::make_filter_range(
      llvm::seq<unsigned>(maxSlots),
      [bits](unsigned slot) { return (bits >> slot & 1) != 0; });
}

namespace {
class StepFinder {
public:
  StepFinder(const Synchronization &way, ArrayRef<BlockLocking> inner,
             CriticalSection &section);

  Operation *find();

private:
  /// What the guarded accesses from some op on need of each slot.
  struct Needs {
    uint32_t exclusive = 0;
    uint32_t shared = 0;
    /// The slots whose keys those accesses give.
    uint32_t named = 0;
    bool usesCapacity = false;
    Operation *cause = nullptr;
  };

  Needs findNeeds(Operation *from, bool isIncluded = true);
  uint32_t findKnown(uint32_t slots, Operation *op, bool hasResults = false);
  uint32_t getConstantSlots() const;
  bool isRepeatable(Operation *op) const;
  /// Adds a step of the kind Choose or Observe for each slot that lacks one.
  void select(Kind kind, uint32_t slots, Operation *op, bool isBehind = false);
  /// Blames an access from `op` on for slots that cannot be chosen there.
  void fail(uint32_t slots, Operation *op);
  void visitOpen(Operation *op);
  void visitAccess(Operation *op, uint32_t slots);
  void visitClock(Operation *op);
  /// Chooses the conditional slots among `slots` for the accesses from `op` on.
  /// Returns those whose choice depends on an index.
  uint32_t chooseIfNeeded(uint32_t slots, Operation *op);
  bool canSplit(Operation *op) const;
  void commit(Operation *op, Kind kind = Kind::Commit);
  void releaseEarly();

  const Synchronization &way;
  CriticalSection &section;
  FlowFacts &facts;
  SmallVector<StateAccessOpInterface> accesses;
  DenseSet<Operation *> innerOps;
  Operation *obstacle = nullptr;
};
} // namespace

StepFinder::StepFinder(const Synchronization &way, ArrayRef<BlockLocking> inner,
                       CriticalSection &section)
    : way(way), section(section), facts(way.getFacts().getBlocks().getFacts()) {
  for (StateAccessOpInterface access : way.getGuardedAccesses())
    if (section.slotsOfAccess.contains(access))
      accesses.push_back(access);
  for (const BlockLocking &locking : inner)
    for (const CriticalSection &other : locking.sections)
      innerOps.insert_range(other.ops);
}

StepFinder::Needs StepFinder::findNeeds(Operation *from, bool isIncluded) {
  Needs needs;
  for (StateAccessOpInterface access : accesses) {
    if ((access != from || !isIncluded) &&
        !facts.reachability.reaches(from, access))
      continue;
    uint32_t slots = section.slotsOfAccess.at(access);
    bool isExclusive = way.getRole(access) >= Role::Touch;
    if (!needs.cause || (isExclusive && needs.exclusive == 0))
      needs.cause = access;
    (isExclusive ? needs.exclusive : needs.shared) |= slots;
    needs.usesCapacity |=
        usesCapacity(access, way.getFacts().getObject(access).shape);
    needs.named |= namesKey(way, access) ? slots : 0;
  }
  needs.shared &= ~needs.exclusive;
  return needs;
}

uint32_t StepFinder::findKnown(uint32_t slots, Operation *op, bool hasResults) {
  uint32_t known = 0;
  for (unsigned slot : getBits(slots))
    if (isKnownAt(section.slotKeys[slot], op, facts, hasResults))
      known |= 1U << slot;
  return known;
}

uint32_t StepFinder::getConstantSlots() const {
  uint32_t slots = 0;
  for (auto [slot, key] : llvm::enumerate(section.slotKeys))
    if (llvm::all_of(
            key, [](Value part) { return matchPattern(part, m_Constant()); }))
      slots |= 1U << slot;
  return slots;
}

bool StepFinder::isRepeatable(Operation *op) const {
  return !innerOps.contains(op) &&
         (Effects(op).onlyReads() || way.getRole(op) == Role::Touch);
}

void StepFinder::select(Kind kind, uint32_t slots, Operation *op,
                        bool isBehind) {
  for (unsigned slot : getBits(slots))
    if (llvm::none_of(section.steps, [&](const RegionStep &earlier) {
          return (earlier.kind == kind || earlier.kind == Kind::Observe) &&
                 earlier.slots == 1U << slot &&
                 facts.dominance.dominates(earlier.anchor, op);
        }))
      section.steps.push_back({kind, op, 1U << slot, 0, isBehind});
}

void StepFinder::fail(uint32_t slots, Operation *op) {
  for (StateAccessOpInterface access : accesses)
    if (!obstacle && (section.slotsOfAccess.at(access) & slots) != 0 &&
        namesKey(way, access) &&
        (access == op || facts.reachability.reaches(op, access)))
      obstacle = access;
}

uint32_t StepFinder::chooseIfNeeded(uint32_t slots, Operation *op) {
  uint32_t rare = 0;
  for (unsigned slot : getBits(slots & section.conditionalSlots)) {
    RegionStep step{Kind::Choose, op, 1U << slot};
    for (StateAccessOpInterface access : accesses)
      if (section.slotsOfAccess.at(access) == step.slots &&
          (access == op || facts.reachability.reaches(op, access)) &&
          !llvm::is_contained(step.indices, access.getSelector().front()))
        step.indices.push_back(access.getSelector().front());
    FlowGroupKey indices(step.indices.begin(), step.indices.end());
    if (isKnownAt(indices, op, facts) && isInvariant(indices, section, facts))
      rare |= step.slots;
    else
      step.indices.clear();
    section.steps.push_back(step);
  }
  return rare;
}

/// Whether locks can be taken between the read and the write of `op`.
bool StepFinder::canSplit(Operation *op) const {
  auto access = dyn_cast<StateAccessOpInterface>(op);
  return section.slotsOfAccess.contains(op) && !innerOps.contains(op) &&
         way.getRole(op) == Role::Exclusive &&
         access.getAccessKind() >= AccessKind::Add &&
         access.getAccessKind() <= AccessKind::CompareExchange;
}

void StepFinder::commit(Operation *op, Kind kind) {
  // A step in front of an inner section's loop would be inside that section.
  if (innerOps.contains(op) && facts.reachability.reaches(op, op))
    obstacle = op;
  Needs needs = findNeeds(op);
  // The capacity is locked only when it is used. Two-phase locking must hold
  // what the region has merely observed until then.
  for (StateAccessOpInterface access : accesses)
    if (needs.usesCapacity && facts.reachability.reaches(access, op))
      needs.exclusive |= section.slotsOfAccess.at(access);
  needs.shared &= ~needs.exclusive;
  uint32_t rare = chooseIfNeeded(needs.shared, op);
  uint32_t named = needs.named & ~section.conditionalSlots;
  uint32_t known = findKnown(named, op);
  select(Kind::Choose, known, op);
  uint32_t late = named & ~known;
  if (late != 0) {
    fail(late & ~findKnown(late, op, canSplit(op)), op);
    section.steps.push_back(
        {Kind::Acquire, op, needs.exclusive & ~late, 0, false, needs.cause});
    select(Kind::Choose, late, op, /*isBehind=*/true);
  }
  section.steps.push_back({kind,
                           op,
                           needs.exclusive,
                           needs.shared,
                           late != 0,
                           kind == Kind::Touch ? op : needs.cause,
                           {},
                           rare});
}

/// An exclusive read also takes the locks of the later keys that are known, so
/// that they are all taken in order. It leaves out constant keys, as every
/// packet would wait for those.
void StepFinder::visitAccess(Operation *op, uint32_t slots) {
  bool isNamed = namesKey(way, cast<StateAccessOpInterface>(op));
  if (way.getRole(op) == Role::Exclusive) {
    Needs needs = findNeeds(op);
    uint32_t others =
        findKnown(needs.named & needs.exclusive & ~getConstantSlots(), op);
    select(Kind::Choose, others | (isNamed ? slots : 0), op);
    section.steps.push_back({Kind::Acquire, op, slots | others, 0, false, op});
    return;
  }
  if (isNamed)
    select(Kind::Observe, slots, op);
  if (way.getRole(op) == Role::Touch)
    commit(op, Kind::Touch);
}

/// Observes the keys of the times that a reading may meet. Whatever was stored
/// there before the observation is then no later than the reading.
void StepFinder::visitClock(Operation *op) {
  const AtomicBlocks &blocks = way.getFacts().getBlocks();
  uint32_t timed = 0;
  for (StateAccessOpInterface access : accesses) {
    const ClockUses &uses =
        blocks.getClockUses(blocks.getInventory().getObjectOf(access));
    if (uses.meets(access, op) && (facts.reachability.reaches(op, access) ||
                                   facts.reachability.reaches(access, op)))
      timed |= section.slotsOfAccess.at(access);
  }
  uint32_t named = timed & findNeeds(op).named & ~section.conditionalSlots;
  fail((named & ~findKnown(named, op)) | (timed & section.conditionalSlots),
       op);
  select(Kind::Observe, named, op);
  if (way.uses(Methods::SharedClock) && llvm::has_single_bit(timed))
    section.steps.push_back({Kind::Stamp, op, timed});
}

void StepFinder::visitOpen(Operation *op) {
  if (auto slots = section.slotsOfAccess.find(op);
      slots != section.slotsOfAccess.end())
    return visitAccess(op, slots->second);
  if (llvm::is_contained(way.getFacts().getBlock().clockReads, op))
    visitClock(op);
  // Every loop has an edge to a block that does not come later in the region.
  for (Block *next : op->getSuccessors())
    if (section.ops.contains(&next->front()) &&
        facts.reachability.reaches(next, op->getBlock()) &&
        std::any_of(next->getIterator(), next->getParent()->end(),
                    [&](Block &block) { return &block == op->getBlock(); }))
      return section.steps.push_back({Kind::Acquire, op});
}

/// Every packet meets at the lock of a constant key, so that is given up as
/// soon as two-phase locking allows.
void StepFinder::releaseEarly() {
  uint32_t constant = section.slotKeys.size() > 1
                          ? getConstantSlots() & ~section.conditionalSlots
                          : 0;
  for (StateAccessOpInterface access : accesses) {
    uint32_t slots = section.slotsOfAccess.at(access) & constant;
    if (slots == 0 || !isWrite(access.getAccessKind()) ||
        way.getRole(access) == Role::Touch || innerOps.contains(access) ||
        way.getFacts().getObject(access).shape.isTable())
      continue;
    Needs later = findNeeds(access, /*isIncluded=*/false);
    if (later.cause && ((later.exclusive | later.shared) & slots) == 0)
      section.steps.push_back({Kind::Release, access, slots, 0, true});
  }
}

Operation *StepFinder::find() {
  llvm::SetVector<Operation *> starts;
  starts.insert(section.entry);
  for (size_t next = 0; next < starts.size() && !obstacle; ++next)
    for (Operation *op = starts[next]; op && section.ops.contains(op);
         op = op->getNextNode()) {
      if (!isRepeatable(op)) {
        commit(op);
        break;
      }
      visitOpen(op);
      for (Block *successor : op->getSuccessors())
        starts.insert(&successor->front());
    }
  releaseEarly();
  return obstacle;
}

Operation *vela::findSteps(const Synchronization &way,
                           ArrayRef<BlockLocking> inner,
                           CriticalSection &section) {
  section.steps.clear();
  return StepFinder(way, inner, section).find();
}
