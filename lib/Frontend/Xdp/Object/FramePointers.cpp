#include "FramePointers.h"

#include "llvm/ADT/MapVector.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Module.h"

using namespace llvm;
using namespace vela::xdp;

IntegerBounds::IntegerBounds(Function &function)
    : dominators(function), loops(dominators), assumptions(function),
      libraries(function.getParent()->getTargetTriple()), library(libraries),
      evolution(function, library, assumptions, dominators, loops),
      values(&assumptions, &function.getDataLayout()) {}

ConstantRange IntegerBounds::find(Value *integer, Instruction *at) {
  return values.getConstantRange(integer, at, /*UndefAllowed=*/false)
      .intersectWith(evolution.getSignedRange(evolution.getSCEV(integer)))
      .sextOrTrunc(64);
}

std::optional<int64_t> FramePointers::findFixedOffset(Value *pointer) const {
  APInt offset(64, 0);
  if (pointer->stripAndAccumulateConstantOffsets(frame.getDataLayout(), offset,
                                                 /*AllowNonInbounds=*/true) !=
      &frame)
    return std::nullopt;
  return offset.getSExtValue();
}

bool FramePointers::keep(StoreInst &store) {
  std::optional<int64_t> offset = findFixedOffset(store.getPointerOperand());
  if (!offset)
    return false;
  kept.emplace(*offset, &store);
  addresses.insert_range(
      make_second_range(make_range(loads.equal_range(*offset))));
  return true;
}

FramePointers::FramePointers(AllocaInst &frame) : frame(frame) {
  for (Instruction &instruction : instructions(*frame.getFunction()))
    if (auto *load = dyn_cast<LoadInst>(&instruction);
        load &&
        (load->getType()->isPointerTy() || load->getType()->isIntegerTy(64)))
      if (std::optional<int64_t> offset =
              findFixedOffset(load->getPointerOperand()))
        loads.emplace(*offset, load);
  addresses.insert(&frame);
  for (size_t next = 0; next < addresses.size(); ++next)
    for (Use &use : addresses[next]->uses()) {
      auto *user = cast<Instruction>(use.getUser());
      auto *store =
          use.getOperandNo() == 0 ? dyn_cast<StoreInst>(user) : nullptr;
      if (isa<GetElementPtrInst, PHINode, SelectInst, PtrToIntInst,
              IntToPtrInst>(user) ||
          user->getOpcode() == Instruction::Add)
        addresses.insert(user);
      else if (!isa<ICmpInst>(user) && !(store && keep(*store)))
        uses.push_back(&use);
    }
}

ConstantRange FramePointers::follow(Instruction &address, Instruction *at,
                                    IntegerBounds &bounds,
                                    unsigned depth) const {
  constexpr unsigned maxInputs = 4;
  auto findInput = [&](Value *input, Instruction *where) {
    return findOffsets(input, where, bounds, depth + 1);
  };
  if (isa<CastInst>(address))
    return findInput(address.getOperand(0), at);
  if (address.getOpcode() == Instruction::Add) {
    unsigned base = addresses.contains(address.getOperand(0)) ? 0 : 1;
    return findInput(address.getOperand(base), at)
        .add(bounds.find(address.getOperand(1 - base), at));
  }
  if (auto *step = dyn_cast<GetElementPtrInst>(&address)) {
    SmallMapVector<Value *, APInt, 4> terms;
    APInt constant(64, 0);
    if (!addresses.contains(step->getPointerOperand()) ||
        !step->collectOffset(frame.getDataLayout(), 64, terms, constant))
      return ConstantRange::getFull(64);
    ConstantRange range =
        findInput(step->getPointerOperand(), at).add(constant);
    for (auto &[index, scale] : terms)
      range = range.add(bounds.find(index, at).multiply(scale));
    return range;
  }

  SmallVector<std::pair<Value *, Instruction *>> inputs;
  if (auto *load = dyn_cast<LoadInst>(&address))
    for (StoreInst *store : make_second_range(make_range(kept.equal_range(
             findFixedOffset(load->getPointerOperand()).value()))))
      inputs.emplace_back(store->getValueOperand(), store);
  else if (auto *join = dyn_cast<PHINode>(&address))
    for (Use &input : join->incoming_values())
      inputs.emplace_back(input,
                          join->getIncomingBlock(input)->getTerminator());
  else
    inputs = {{address.getOperand(1), at}, {address.getOperand(2), at}};
  if (inputs.size() > maxInputs)
    return ConstantRange::getFull(64);
  ConstantRange range = ConstantRange::getEmpty(64);
  for (auto [input, where] : inputs)
    range = range.unionWith(findInput(input, where), ConstantRange::Signed);
  return range;
}

ConstantRange FramePointers::findOffsets(Value *address, Instruction *at,
                                         IntegerBounds &bounds,
                                         unsigned depth) const {
  constexpr unsigned maxDepth = 8;
  if (address == &frame)
    return {APInt(64, 0)};
  if (!addresses.contains(address))
    return ConstantRange::getEmpty(64);
  ConstantRange range = depth == maxDepth ? ConstantRange::getFull(64)
                                          : follow(*cast<Instruction>(address),
                                                   at, bounds, depth);
  // A cursor in a loop is bounded only by the loop's count.
  ScalarEvolution &evolution = bounds.evolution;
  const SCEV *value = evolution.getSCEV(address);
  if (evolution.getPointerBase(value) != evolution.getSCEV(&frame))
    return range;
  return range.intersectWith(
      evolution.getSignedRange(evolution.removePointerBase(value)),
      ConstantRange::Signed);
}
