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
static Value chooseInstance(RuntimeBuilder &builder, state::LockOp lock,
                            state::MutexOp mutex) {
  ValueRange key = lock.getKey();
  if (key.empty())
    return builder.i32(0);
  bool guardsTable =
      llvm::any_of(mutex.getGuards().getAsValueRange<FlatSymbolRefAttr>(),
                   [&](StringRef name) {
                     return builder.getSymbols()
                         .lookup<StateObjectOpInterface>(name)
                         .getShape()
                         .isTable();
                   });
  if (!guardsTable)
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
    Value instance = chooseInstance(builder, lock, mutex);
    for (Operation *use : findFirstUses(lock, mutex)) {
      builder.moveTo(use);
      builder.call("lock", 0, {words, instance});
    }
    builder.setInsertionPointToStart(state::inlineLock(lock));
    builder.call("unlock", 0, words);
  }
}
