// An object does not say where one variable of a stack frame ends and the next
// begins. One indexed array would therefore keep them all in memory, where no
// analysis can follow keys and pointers. This bounds what the indexed accesses
// may reach, and moves the other bytes to a frame of their own.

#include "../Stages.h"
#include "FramePointers.h"
#include "LiftObject.h"
#include "llvm/IR/InstIterator.h"

using namespace llvm;
using namespace vela;
using namespace vela::xdp;

constexpr StringLiteral frameMarker = "vela.frame";

void xdp::markAsFrame(AllocaInst &frame) {
  // LLVM would otherwise turn additions to its address into ors.
  frame.setAlignment(Align(1));
  frame.setMetadata(frameMarker, MDNode::get(frame.getContext(), {}));
}

namespace {
/// A load or a store at a fixed offset of a frame.
struct FixedAccess {
  Use *address;
  unsigned from;
  unsigned to;
};
} // namespace

/// The number of bytes that `use` accesses, or nothing if it is no address of
/// an access.
static std::optional<uint64_t> getAccessedBytes(const Use &use) {
  auto *user = cast<Instruction>(use.getUser());
  if (!isa<LoadInst, StoreInst, AtomicRMWInst, AtomicCmpXchgInst>(user) ||
      use.getOperandNo() != (isa<StoreInst>(user) ? 1U : 0U))
    return std::nullopt;
  return user->getDataLayout().getTypeStoreSize(user->getAccessType());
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

static bool peel(AllocaInst &frame, std::optional<IntegerBounds> &bounds) {
  auto size =
      int64_t(frame.getDataLayout().getTypeAllocSize(frame.getAllocatedType()));
  auto clamp = [&](int64_t offset) {
    return std::clamp<int64_t>(offset, 0, size);
  };
  FramePointers pointers(frame);
  BitVector indexed(size);
  SmallVector<FixedAccess> fixed;
  for (Use *use : pointers.getUses()) {
    auto bytes = int64_t(getAccessedBytes(*use).value_or(0));
    if (bytes == 0) {
      indexed.set();
    } else if (std::optional<int64_t> offset = pointers.findFixedOffset(*use);
               !offset) {
      ConstantRange range = pointers.findOffsets(
          *use, cast<Instruction>(use->getUser()),
          bounds ? *bounds : bounds.emplace(*frame.getFunction()));
      if (!range.isEmptySet())
        indexed.set(clamp(range.getSignedMin().getSExtValue()),
                    clamp(clamp(range.getSignedMax().getSExtValue()) + bytes));
    } else if (*offset < 0 || *offset > size - bytes) {
      refuseStrayAccess(*use);
    } else {
      fixed.push_back({use, unsigned(*offset), unsigned(*offset + bytes)});
    }
  }
  closeOver(fixed, indexed);
  if (any_of(pointers.getKeptOffsets(), [&](int64_t offset) {
        return offset < 0 || offset >= size || indexed[offset];
      }))
    return false;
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
  std::optional<IntegerBounds> bounds;
  bool changed = false;
  for (AllocaInst *frame : frames)
    changed |= peel(*frame, bounds);
  return changed;
}
