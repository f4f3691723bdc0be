#include "RuntimeBuilder.h"
#include "mlir/IR/Dominance.h"
#include "vela/Analysis/AtomicBlocks.h"
#include "vela/Analysis/Reordering.h"

using namespace mlir;
using namespace vela;
using namespace vela::runtime;
using state::RefKind;

static bool isGuardedBy(Operation *op, state::MutexOp mutex) {
  auto access = dyn_cast<StateAccessOpInterface>(op);
  return access && isGuarded(state::getRole(op)) &&
         llvm::is_contained(mutex.getGuards(),
                            FlatSymbolRefAttr::get(access.getObjectName()));
}

/// The ops of `lock` that need it and may be reached before it is taken.
static SmallVector<Operation *> findFirstUses(state::LockOp lock,
                                              state::MutexOp mutex) {
  SmallVector<Operation *> uses;
  for (Operation &op : lock.getBody().getOps())
    if (isa<state::LockOp>(op) || readsClock(&op) || isGuardedBy(&op, mutex))
      uses.push_back(&op);
  DominanceInfo dominance;
  return llvm::filter_to_vector(uses, [&](Operation *use) {
    return llvm::none_of(uses, [&](Operation *other) {
      return other != use && dominance.properlyDominates(other, use);
    });
  });
}

/// A table's bucket is chosen by the same hash, so that a lock covers it.
Value runtime::chooseInstance(RuntimeBuilder &builder, ValueRange key,
                              state::MutexOp mutex) {
  if (key.empty())
    return builder.i32(mutex.getInstances() == 1 ? 0 : -1);
  if (!mutex.guardsTable())
    return key.front();
  builder.setKey(key);
  return builder.call("hash_key", 32, builder.i32(int64_t(key.size())));
}

/// The runtime takes the capacity's lock when an entry comes or goes. This
/// releases it after the last op that may do so. It also takes it ahead of any
/// inner lock that holds such an op, so that the order of locks is fixed.
static void bracketCapacity(RuntimeBuilder &builder, state::LockOp lock,
                            state::MutexOp mutex, Value words) {
  llvm::SetVector<Operation *> users;
  lock.walk([&](StateAccessOpInterface access) {
    if (isGuardedBy(access, mutex) &&
        usesCapacity(access,
                     builder.getSymbols()
                         .lookup<state::ObjectOp>(access.getObjectName())
                         .getShape()))
      users.insert(lock.getBody().findAncestorOpInRegion(*access));
  });
  Reachability reachability;
  for (Operation *user : users) {
    builder.moveTo(user);
    if (isa<state::LockOp>(user))
      builder.call("lock_capacity", 0, words);
    builder.setInsertionPointAfter(user);
    if (llvm::none_of(users, [&](Operation *later) {
          return reachability.reaches(user, later);
        }))
      builder.call("unlock_capacity", 0, words);
  }
}

std::vector<Restart> runtime::lowerLocks(RuntimeBuilder &builder,
                                         func::FuncOp handler, Steps &steps) {
  // Outer locks first, so that they are taken before the inner ones.
  SmallVector<state::LockOp> locks;
  handler.walk<WalkOrder::PreOrder>(
      [&](state::LockOp lock) { locks.push_back(lock); });
  std::vector<Restart> restarts;
  for (state::LockOp lock : locks) {
    auto mutex = builder.getSymbols().lookup<state::MutexOp>(lock.getMutex());
    builder.moveTo(lock);
    Value words = builder.ref(RefKind::Locks, mutex.getSymNameAttr());
    if (mutex.getSlots()) {
      lowerSteps(builder, lock, words, steps, restarts);
    } else {
      Value instance = chooseInstance(builder, lock.getKey(), mutex);
      for (Operation *use : findFirstUses(lock, mutex)) {
        builder.moveTo(use);
        builder.call("lock", 0, {words, instance});
        steps.report(builder, "holds " + mutex.getSymName());
      }
    }
    if (mutex.getCapacity())
      bracketCapacity(builder, lock, mutex, words);
    builder.setInsertionPointToStart(state::inlineLock(lock));
    if (mutex.getCapacity())
      builder.call("unlock_capacity", 0, words);
    if (mutex.getSlots())
      builder.call("release", 0, {words, builder.i32(-1)});
    else
      builder.call("unlock", 0, words);
  }
  return restarts;
}

state::MutexOp runtime::findMutex(ModuleOp module, StringAttr object) {
  for (auto mutex : module.getOps<state::MutexOp>())
    if (llvm::is_contained(mutex.getGuards(), FlatSymbolRefAttr::get(object)))
      return mutex;
  return nullptr;
}

void runtime::lowerSteeringKey(RuntimeBuilder &builder, func::FuncOp function,
                               state::SteeringOp steering,
                               state::MutexOp mutex) {
  for (auto exit : llvm::to_vector(function.getOps<func::ReturnOp>())) {
    builder.moveTo(exit);
    auto findGroup = [&]() -> IntegerBuilder::Values {
      return {builder.call(
          "group_of_lock", 32,
          {builder.ref(RefKind::Groups, steering.getObjectAttr().getAttr()),
           chooseInstance(builder, exit.getOperands().drop_front(), mutex)})};
    };
    exit->setOperands(builder.branch(exit.getOperand(0), findGroup, [&] {
      return IntegerBuilder::Values{builder.i32(-1)};
    }));
  }
}
