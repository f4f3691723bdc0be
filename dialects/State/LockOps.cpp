// state.mutex, state.lock and state.yield.

#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "vela/Dialect/State/StateOps.h"

using namespace mlir;
using namespace vela;
using namespace vela::state;

LogicalResult MutexOp::verify() {
  if (!llvm::isPowerOf2_64(getInstances()) || getInstances() > maxElementCount)
    return emitOpError() << "needs a power of two of instances, up to "
                         << maxElementCount << ", not " << getInstances();
  if (getSlots().value_or(1) - 1 >= maxSlots)
    return emitOpError() << "needs from 1 to " << maxSlots << " slots";
  if ((getShared() || getSharedClock()) && !getSlots())
    return emitOpError("is shared, but has no slots");
  if (getMargin() && !getCapacity())
    return emitOpError("has a margin, but no lock for the capacity");
  return success();
}

Role state::getRole(Operation *access) {
  auto name = access->getAttrOfType<StringAttr>(roleAttrName);
  return (name ? symbolizeRole(name) : std::nullopt).value_or(Role::Exclusive);
}

void state::setRole(Operation *access, Role role) {
  access->setAttr(roleAttrName,
                  StringAttr::get(access->getContext(), stringifyRole(role)));
}

bool MutexOp::guardsTable() {
  return llvm::any_of(
      getGuards().getAsRange<FlatSymbolRefAttr>(), [&](auto name) {
        return SymbolTable::lookupNearestSymbolFrom<StateObjectOpInterface>(
                   *this, name)
            .getShape()
            .isTable();
      });
}

static bool isInsideLockOn(Operation *op, MutexOp mutex) {
  for (auto lock = op->getParentOfType<LockOp>(); lock;
       lock = lock->getParentOfType<LockOp>())
    if (lock.getMutex() == mutex.getSymName())
      return true;
  return false;
}

/// One walk serves all the mutexes of a module.
static LogicalResult verifyGuardedAccesses(Block &declarations) {
  DenseMap<StringAttr, SmallVector<MutexOp, 1>> mutexesOfObject;
  for (auto mutex : declarations.getOps<MutexOp>())
    for (auto name : mutex.getGuards().getAsRange<FlatSymbolRefAttr>())
      mutexesOfObject[name.getAttr()].push_back(mutex);
  WalkResult walk = declarations.walk([&](StateAccessOpInterface op) {
    for (MutexOp mutex : mutexesOfObject.lookup(op.getObjectName()))
      if (isGuarded(getRole(op)) && !isInsideLockOn(op, mutex)) {
        op.emitOpError("is outside the lock that guards its object")
                .attachNote(mutex.getLoc())
            << "mutex declared here";
        return WalkResult::interrupt();
      }
    return WalkResult::advance();
  });
  return failure(walk.wasInterrupted());
}

LogicalResult MutexOp::verifySymbolUses(SymbolTableCollection &symbols) {
  for (auto name : getGuards().getAsRange<FlatSymbolRefAttr>())
    if (!symbols.lookupNearestSymbolFrom<StateObjectOpInterface>(*this, name))
      return emitOpError() << "guards " << name
                           << ", which is not a state object";
  Block &declarations = *(*this)->getBlock();
  return *declarations.op_begin<MutexOp>() == *this
             ? verifyGuardedAccesses(declarations)
             : success();
}

LogicalResult LockOp::verifySymbolUses(SymbolTableCollection &symbols) {
  auto mutex = symbols.lookupNearestSymbolFrom<MutexOp>(*this, getMutexAttr());
  if (!mutex)
    return emitOpError() << "names " << getMutexAttr()
                         << ", which is not a mutex";
  if (failed(detail::verifySteps(*this, mutex)))
    return failure();
  if (getKey().empty() && mutex.getInstances() > 1 && !mutex.getSlots())
    return emitOpError() << "needs a key to choose among "
                         << mutex.getInstances() << " locks";
  auto outer = (*this)->getParentOfType<LockOp>();
  if (!outer)
    return success();
  auto outerMutex =
      symbols.lookupNearestSymbolFrom<MutexOp>(outer, outer.getMutexAttr());
  if (!outerMutex || outerMutex->isBeforeInBlock(mutex))
    return success();
  InFlightDiagnostic diagnostic =
      emitOpError("could deadlock: its mutex must be declared after that of "
                  "the enclosing lock");
  diagnostic.attachNote(outer.getLoc()) << "enclosing lock";
  return diagnostic;
}

LogicalResult LockOp::verifyRegions() {
  for (Block &block : getBody())
    if (block.hasNoSuccessors() && !isa<YieldOp>(block.back()))
      return block.back().emitOpError(
          "leaves a lock region without releasing the lock; use 'state.yield'");
  return success();
}

LogicalResult YieldOp::verify() {
  if (getValues().getTypes() != getParentOp().getResultTypes())
    return emitOpError("does not give the types of the lock's results");
  return success();
}

Block *state::inlineLock(LockOp lock) {
  Block *before = lock->getBlock();
  Block *after = before->splitBlock(lock->getNextNode());
  for (Value result : lock.getResults())
    result.replaceAllUsesWith(
        after->addArgument(result.getType(), lock.getLoc()));
  OpBuilder builder(lock);
  cf::BranchOp::create(builder, lock.getLoc(), &lock.getBody().front());
  for (auto yield :
       llvm::make_early_inc_range(lock.getBody().getOps<YieldOp>())) {
    builder.setInsertionPoint(yield);
    cf::BranchOp::create(builder, yield.getLoc(), after, yield.getValues());
    yield.erase();
  }
  before->getParent()->getBlocks().splice(after->getIterator(),
                                          lock.getBody().getBlocks());
  lock.erase();
  return after;
}
