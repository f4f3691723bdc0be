// An object does not say where one variable of a stack frame ends and the next
// begins. One indexed array would therefore keep them all in memory, where no
// analysis can follow keys and pointers. This bounds what the indexed accesses
// may reach, and moves the other bytes to a frame of their own.

#include "../Stages.h"
#include "LiftObject.h"
#include "llvm/Analysis/AssumptionCache.h"
#include "llvm/Analysis/LazyValueInfo.h"
#include "llvm/Analysis/LoopInfo.h"
#include "llvm/Analysis/ScalarEvolution.h"
#include "llvm/Analysis/TargetLibraryInfo.h"
#include "llvm/IR/Dominators.h"
#include "llvm/IR/GetElementPtrTypeIterator.h"
#include "llvm/IR/InstIterator.h"

using namespace llvm;
using namespace vela;

constexpr StringLiteral frameMarker = "vela.frame";

void xdp::markAsFrame(AllocaInst &frame) {
  // LLVM would otherwise turn additions to its address into ors.
  frame.setAlignment(Align(1));
  frame.setMetadata(frameMarker, MDNode::get(frame.getContext(), {}));
}

namespace {
/// Bounds the offsets of pointers into a frame.
class OffsetBounds {
public:
  explicit OffsetBounds(Function &function)
      : layout(function.getDataLayout()), dominators(function),
        loops(dominators), assumptions(function),
        libraries(function.getParent()->getTargetTriple()), library(libraries),
        evolution(function, library, assumptions, dominators, loops),
        values(&assumptions, &layout) {}

  /// The offsets from `frame` that `pointer` may have at the instruction `at`.
  ConstantRange find(Value *pointer, AllocaInst &frame, Instruction *at,
                     unsigned depth = 0);

private:
  ConstantRange follow(Value *pointer, AllocaInst &frame, Instruction *at,
                       unsigned depth);

  const DataLayout &layout;
  DominatorTree dominators;
  LoopInfo loops;
  AssumptionCache assumptions;
  TargetLibraryInfoImpl libraries;
  TargetLibraryInfo library;
  ScalarEvolution evolution;
  LazyValueInfo values;
};

/// A load or a store at a fixed offset of a frame.
struct FixedAccess {
  Use *address;
  unsigned from;
  unsigned to;
};
} // namespace

ConstantRange OffsetBounds::follow(Value *pointer, AllocaInst &frame,
                                   Instruction *at, unsigned depth) {
  constexpr unsigned maxDepth = 6;
  constexpr unsigned maxInputs = 4;
  if (pointer == &frame)
    return {APInt(64, 0)};
  // Only this frame's bytes matter.
  if (isa<Constant, AllocaInst, CallInst>(pointer))
    return ConstantRange::getEmpty(64);
  auto *instruction = dyn_cast<Instruction>(pointer);
  if (!instruction || depth == maxDepth)
    return ConstantRange::getFull(64);
  if (isa<PHINode, SelectInst>(instruction) &&
      instruction->getNumOperands() <= maxInputs) {
    ConstantRange range = ConstantRange::getEmpty(64);
    auto *join = dyn_cast<PHINode>(instruction);
    for (Use &input : drop_begin(instruction->operands(), join ? 0 : 1))
      range = range.unionWith(
          find(input, frame,
               join ? join->getIncomingBlock(input)->getTerminator() : at,
               depth + 1),
          ConstantRange::Signed);
    return range;
  }
  auto *step = dyn_cast<GetElementPtrInst>(instruction);
  SmallMapVector<Value *, APInt, 4> terms;
  APInt constant(64, 0);
  if (!step || !step->collectOffset(layout, 64, terms, constant))
    return ConstantRange::getFull(64);
  ConstantRange range =
      find(step->getPointerOperand(), frame, at, depth + 1).add(constant);
  for (auto &[index, scale] : terms)
    range = range.add(
        values.getConstantRange(index, at, false)
            .intersectWith(evolution.getSignedRange(evolution.getSCEV(index)))
            .sextOrTrunc(64)
            .multiply(scale));
  return range;
}

ConstantRange OffsetBounds::find(Value *pointer, AllocaInst &frame,
                                 Instruction *at, unsigned depth) {
  ConstantRange range = follow(pointer, frame, at, depth);
  const SCEV *value = evolution.getSCEV(pointer);
  if (evolution.getPointerBase(value) != evolution.getSCEV(&frame))
    return range;
  return range.intersectWith(
      evolution.getSignedRange(evolution.removePointerBase(value)),
      ConstantRange::Signed);
}

/// The number of bytes that `use` accesses, or nothing if it is no address of
/// an access.
static std::optional<uint64_t> getAccessedBytes(const Use &use) {
  auto *user = cast<Instruction>(use.getUser());
  if (!isa<LoadInst, StoreInst, AtomicRMWInst, AtomicCmpXchgInst>(user) ||
      use.getOperandNo() != (isa<StoreInst>(user) ? 1U : 0U))
    return std::nullopt;
  return user->getDataLayout().getTypeStoreSize(user->getAccessType());
}

/// Lists the uses of pointers into `frame` that do more than compute or compare
/// such pointers.
static SmallVector<Use *> findUses(AllocaInst &frame) {
  SetVector<Value *> pointers;
  pointers.insert(&frame);
  SmallVector<Use *> uses;
  for (size_t next = 0; next < pointers.size(); ++next)
    for (Use &use : pointers[next]->uses())
      if (isa<GetElementPtrInst, PHINode, SelectInst, PtrToIntInst>(
              use.getUser()))
        pointers.insert(use.getUser());
      else if (!isa<ICmpInst>(use.getUser()))
        uses.push_back(&use);
  return uses;
}

/// LLVM would drop an access that is known to lie outside the frame.
static void refuseStrayAccess(Use &address) {
  IRBuilder<> builder(cast<Instruction>(address.getUser()));
  xdp::refuse(builder, "this access lies outside the function's variables");
  address.set(ConstantPointerNull::get(builder.getPtrTy()));
}

/// Spreads `indexed` over the fixed accesses that overlap it.
static void closeOver(ArrayRef<FixedAccess> accesses, BitVector &indexed) {
  for (size_t before = 0; before != indexed.count();) {
    before = indexed.count();
    for (const FixedAccess &access : accesses)
      if (indexed.find_first_in(access.from, access.to) >= 0)
        indexed.set(access.from, access.to);
  }
}

static bool peel(AllocaInst &frame, std::optional<OffsetBounds> &bounds) {
  const DataLayout &layout = frame.getDataLayout();
  auto size = int64_t(layout.getTypeAllocSize(frame.getAllocatedType()));
  BitVector indexed(size);
  SmallVector<FixedAccess> fixed;
  for (Use *use : findUses(frame)) {
    auto bytes = int64_t(getAccessedBytes(*use).value_or(0));
    APInt offset(64, 0);
    if (bytes == 0) {
      indexed.set();
    } else if (use->get()->stripAndAccumulateConstantOffsets(
                   layout, offset, /*AllowNonInbounds=*/true) != &frame) {
      if (!bounds)
        bounds.emplace(*frame.getFunction());
      ConstantRange range =
          bounds->find(use->get(), frame, cast<Instruction>(use->getUser()));
      auto clamp = [&](const APInt &bound) {
        return std::clamp<int64_t>(bound.getSExtValue(), 0, size);
      };
      if (!range.isEmptySet())
        indexed.set(clamp(range.getSignedMin()),
                    std::min(clamp(range.getSignedMax()) + bytes, size));
    } else if (offset.isNegative() || offset.sgt(size - bytes)) {
      refuseStrayAccess(*use);
    } else {
      auto from = unsigned(offset.getZExtValue());
      fixed.push_back({use, from, unsigned(from + bytes)});
    }
  }
  closeOver(fixed, indexed);
  erase_if(fixed,
           [&](const FixedAccess &access) { return indexed[access.from]; });
  if (fixed.empty() || indexed.none())
    return false;

  IRBuilder<> builder(&frame);
  Value *peeled = builder.CreateAlloca(frame.getAllocatedType());
  for (const FixedAccess &access : fixed)
    access.address->set(
        builder.CreatePtrAdd(peeled, builder.getInt64(access.from)));
  return true;
}

bool xdp::peelFrames(Function &function) {
  SmallVector<AllocaInst *> frames;
  for (Instruction &instruction : instructions(function))
    if (instruction.hasMetadata(frameMarker))
      frames.push_back(cast<AllocaInst>(&instruction));
  std::optional<OffsetBounds> bounds;
  bool changed = false;
  for (AllocaInst *frame : frames)
    changed |= peel(*frame, bounds);
  return changed;
}
