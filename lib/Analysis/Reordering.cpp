#include "vela/Analysis/Reordering.h"

using namespace mlir;
using namespace vela;

template <typename Effect, typename Resource>
static bool declares(Operation *op) {
  auto withEffects = dyn_cast<MemoryEffectOpInterface>(op);
  if (!withEffects || op->getNumRegions() > 0)
    return false;
  SmallVector<MemoryEffects::EffectInstance, 2> effects;
  withEffects.getEffectsOnResource(Resource::get(), effects);
  return llvm::any_of(effects, [](const MemoryEffects::EffectInstance &effect) {
    return isa<Effect>(effect.getEffect());
  });
}

bool vela::ordersAccesses(Operation *op) {
  if (auto access = dyn_cast<StateAccessOpInterface>(op))
    return access.isOrdered();
  return declares<MemoryEffects::Write, state::StateResource>(op);
}

bool vela::readsClock(Operation *op) {
  return declares<MemoryEffects::Read, ClockResource>(op);
}

static bool isAllocated(Value buffer) {
  Operation *op = buffer ? buffer.getDefiningOp() : nullptr;
  return op && hasEffect<MemoryEffects::Allocate>(op, buffer);
}

Effects::Effects(Operation *op) : op(op) {
  if (auto access = dyn_cast<StateAccessOpInterface>(op)) {
    orders = access.isOrdered();
    list.push_back({.resource = state::StateResource::get(),
                    .writes = isWrite(access.getAccessKind()),
                    .object = access.getObjectName(),
                    .isKeyed = isKeyed(access.getAccessKind()),
                    .bytes = access.getByteRange()});
    return;
  }
  if (op->hasTrait<OpTrait::IsTerminator>() || isMemoryEffectFree(op))
    return;
  auto withEffects = dyn_cast<MemoryEffectOpInterface>(op);
  isUnknown = !withEffects || op->getNumRegions() > 0;
  if (isUnknown)
    return;
  orders = ordersAccesses(op);
  SmallVector<MemoryEffects::EffectInstance, 3> instances;
  withEffects.getEffects(instances);
  auto onBuffer = dyn_cast<BufferAccessOpInterface>(op);
  for (const MemoryEffects::EffectInstance &instance : instances)
    list.push_back({.resource = instance.getResource(),
                    .writes = !isa<MemoryEffects::Read>(instance.getEffect()),
                    .buffer = instance.getValue(),
                    .isOwnBuffer = isAllocated(instance.getValue()),
                    .bytes = onBuffer ? onBuffer.getByteRange() : ByteRange()});
}

bool Effects::Effect::conflictsWith(const Effect &other) const {
  if (resource != other.resource)
    return false;
  // A packet's readings of the clock never fall, so they keep their order.
  if (isa<ClockResource>(resource))
    return true;
  if ((!writes && !other.writes) ||
      (object && other.object && object != other.object))
    return false;
  if (buffer && other.buffer && buffer != other.buffer)
    return !isOwnBuffer && !other.isOwnBuffer;
  // A search does not look at elements, but an insert or an erase reaches them.
  if (isKeyed != other.isKeyed)
    return isKeyed ? writes : other.writes;
  return bytes.mayOverlap(other.bytes);
}

bool Effects::onlyReads() const {
  return !isUnknown && !orders && llvm::none_of(list, [](const Effect &effect) {
    return effect.writes;
  });
}

bool Effects::isShared() const {
  return llvm::any_of(list, [](const Effect &effect) {
    return isa<state::StateResource, ClockResource>(effect.resource);
  });
}

bool Effects::commutesWith(const Effects &other) const {
  if (isEmpty() || other.isEmpty())
    return true;
  if (isUnknown || other.isUnknown || (orders && other.isShared()) ||
      (other.orders && isShared()))
    return false;
  for (const Effect &own : list)
    for (const Effect &theirs : other.list)
      if (own.conflictsWith(theirs))
        return false;
  return true;
}

Obstacles::Obstacles(Operation *root) {
  root->walk([&](Operation *op) {
    // An op with regions is represented by the ops inside it.
    if (op->getNumRegions() > 0 || !op->getParentRegion() ||
        isa<StateObjectOpInterface>(op))
      return;
    Effects effects(op);
    if (effects.isEmpty())
      return;
    auto access = dyn_cast<StateAccessOpInterface>(op);
    Users &users = access ? ofObjects[access.getObjectName()] : ofTheRest;
    if (ordersAccesses(op) || (!access && !isa<MemoryEffectOpInterface>(op)))
      barriers.push_back(effects);
    else if (effects.onlyReads() && !readsClock(op))
      users.readers.push_back(effects);
    else
      users.writers.push_back(effects);
  });
}

bool Obstacles::mayCross(Operation *moved, Operation *from, Operation *to) {
  Effects own(moved);
  auto isClear = [&](ArrayRef<Effects> candidates) {
    return llvm::all_of(candidates, [&](const Effects &other) {
      Operation *op = other.getOp();
      return own.commutesWith(other) || op == moved || op == from || op == to ||
             !reachability.reaches(from, op) || !reachability.reaches(op, to);
    });
  };
  auto areClear = [&](const Users &users) {
    return isClear(users.writers) &&
           (own.onlyReads() || isClear(users.readers));
  };
  if (ordersAccesses(moved))
    return isClear(barriers) && areClear(ofTheRest) &&
           llvm::all_of(llvm::make_second_range(ofObjects), areClear);
  auto access = dyn_cast<StateAccessOpInterface>(moved);
  return isClear(barriers) &&
         areClear(access ? ofObjects[access.getObjectName()] : ofTheRest);
}
