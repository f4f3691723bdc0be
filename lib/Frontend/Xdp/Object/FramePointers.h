#ifndef VELA_LIB_FRONTEND_XDP_OBJECT_FRAMEPOINTERS_H
#define VELA_LIB_FRONTEND_XDP_OBJECT_FRAMEPOINTERS_H

#include "llvm/ADT/SetVector.h"
#include "llvm/Analysis/AssumptionCache.h"
#include "llvm/Analysis/LazyValueInfo.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/ScalarEvolution.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/IR/Dominators.h"

#include <map>

namespace vela::xdp {

/// LLVM's analyses that bound the integers of one function.
struct IntegerBounds {
  explicit IntegerBounds(llvm::Function &function);

  llvm::ConstantRange find(llvm::Value *integer, llvm::Instruction *at);

  llvm::DominatorTree dominators;
  llvm::LoopInfo loops;
  llvm::AssumptionCache assumptions;
  llvm::TargetLibraryInfoImpl libraries;
  llvm::TargetLibraryInfo library;
  llvm::ScalarEvolution evolution;
  llvm::LazyValueInfo values;
};

/// The values that may be addresses in one stack frame. An address that is kept
/// at a fixed offset of that same frame is followed to the loads from there.
class FramePointers {
public:
  explicit FramePointers(llvm::AllocaInst &frame);

  /// The uses that do more than compute, compare or keep such addresses.
  llvm::ArrayRef<llvm::Use *> getUses() const { return uses; }
  /// The offsets at which addresses are kept. The result holds only if nothing
  /// but fixed accesses reaches those.
  auto getKeptOffsets() const { return llvm::make_first_range(kept); }
  std::optional<int64_t> findFixedOffset(llvm::Value *pointer) const;
  /// The offsets that `address` may have at the instruction `at`.
  llvm::ConstantRange findOffsets(llvm::Value *address, llvm::Instruction *at,
                                  IntegerBounds &bounds,
                                  unsigned depth = 0) const;

private:
  bool keep(llvm::StoreInst &store);
  llvm::ConstantRange follow(llvm::Instruction &address, llvm::Instruction *at,
                             IntegerBounds &bounds, unsigned depth) const;

  llvm::AllocaInst &frame;
  llvm::SetVector<llvm::Value *> addresses;
  llvm::SmallVector<llvm::Use *> uses;
  /// Both are by offset.
  std::multimap<int64_t, llvm::LoadInst *> loads;
  std::multimap<int64_t, llvm::StoreInst *> kept;
};

} // namespace vela::xdp

#endif // VELA_LIB_FRONTEND_XDP_OBJECT_FRAMEPOINTERS_H
