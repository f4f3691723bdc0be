#include "RuntimeBuilder.h"
#include "mlir/IR/Dominance.h"

using namespace mlir;
using namespace vela;
using namespace vela::runtime;
using state::RefKind;

/// The ops of `lock` that need it and may be reached before it is taken.
static SmallVector<Operation *> findFirstUses(state::LockOp lock,
                                              state::MutexOp mutex) {
  SmallVector<Operation *> uses;
  for (Operation &op : lock.getBody().getOps()) {
    auto access = dyn_cast<StateAccessOpInterface>(op);
    if (isa<state::LockOp>(op) ||
        (access &&
         llvm::is_contained(mutex.getGuards(),
                            FlatSymbolRefAttr::get(access.getObjectName()))))
      uses.push_back(&op);
  }
  DominanceInfo dominance;
  return llvm::filter_to_vector(uses, [&](Operation *use) {
    return llvm::none_of(uses, [&](Operation *other) {
      return other != use && dominance.properlyDominates(other, use);
    });
  });
}

/// A table's bucket is chosen by the same hash, so that a lock covers it.
static Value chooseInstance(RuntimeBuilder &builder, ValueRange key,
                            state::MutexOp mutex) {
  if (key.empty())
    return builder.i32(0);
  if (!mutex.guardsTable())
    return key.front();
  builder.setKey(key);
  return builder.call("hash_key", 32, builder.i32(int64_t(key.size())));
}

void runtime::lowerLocks(RuntimeBuilder &builder, func::FuncOp handler) {
  // Outer locks first, so that they are taken before the inner ones.
  SmallVector<state::LockOp> locks;
  handler.walk<WalkOrder::PreOrder>(
      [&](state::LockOp lock) { locks.push_back(lock); });
  for (state::LockOp lock : locks) {
    auto mutex = builder.getSymbols().lookup<state::MutexOp>(lock.getMutex());
    builder.moveTo(lock);
    Value words = builder.ref(RefKind::Locks, mutex.getSymNameAttr());
    Value instance = chooseInstance(builder, lock.getKey(), mutex);
    for (Operation *use : findFirstUses(lock, mutex)) {
      builder.moveTo(use);
      builder.call("lock", 0, {words, instance});
    }
    builder.setInsertionPointToStart(state::inlineLock(lock));
    builder.call("unlock", 0, words);
  }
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
