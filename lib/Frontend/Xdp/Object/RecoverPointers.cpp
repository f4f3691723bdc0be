// BPF computes addresses as integers. This gives each integer that is derived
// from a pointer a twin of pointer type, so that LLVM can tell the stack, the
// packet and the maps apart, as it can in C.

#include "LiftObject.h"
#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/PatternMatch.h"
#include "llvm/Transforms/Utils/Local.h"

using namespace llvm;
using namespace llvm::PatternMatch;
using namespace vela;

/// The pointer that `value` is a cast of, with any constant offset; or null.
static Value *findCastPointer(Value *value) {
  Value *pointer = nullptr;
  if (!value->getType()->isIntegerTy(64))
    return nullptr;
  if (match(value, m_PtrToInt(m_Value(pointer))))
    return pointer;
  auto *sum = dyn_cast<ConstantExpr>(value);
  if (!sum || sum->getOpcode() != Instruction::Add)
    return nullptr;
  auto *offset = dyn_cast<ConstantInt>(sum->getOperand(1));
  auto *base = cast_if_present<Constant>(findCastPointer(sum->getOperand(0)));
  if (offset && base)
    return ConstantExpr::getGetElementPtr(Type::getInt8Ty(base->getContext()),
                                          base, offset);
  return nullptr;
}

namespace {
class PointerRecovery {
public:
  explicit PointerRecovery(Function &function) {
    for (BasicBlock *block : ReversePostOrderTraversal<Function *>(&function))
      append_range(instructions, make_pointer_range(*block));
  }

  bool run();

private:
  using Set = SmallPtrSet<Value *, 32>;

  static bool isIn(const Set &set, Value *value) {
    return set.contains(value) || findCastPointer(value);
  }
  bool mayBeAddress(Instruction *instruction) const;
  bool staysAddress(Instruction *instruction) const;
  void classify();
  Value *getTwin(Value *value, Instruction *before);
  Value *buildTwin(Instruction *instruction);
  void buildTwins();
  bool replaceCasts();

  SmallVector<Instruction *> instructions;
  /// The integers that are addresses on some path, and those that are on all.
  /// A register that is dead on a path may hold anything there.
  Set possible;
  Set certain;
  DenseMap<Value *, Value *> twins;
};
} // namespace

static bool isJoin(Instruction *instruction) {
  return isa<PHINode, SelectInst>(instruction);
}

static User::op_range getInputs(Instruction *join) {
  return drop_begin(join->operands(), isa<SelectInst>(join) ? 1 : 0);
}

bool PointerRecovery::mayBeAddress(Instruction *instruction) const {
  auto isPossible = [&](Value *value) { return isIn(possible, value); };
  if (isJoin(instruction))
    return any_of(getInputs(instruction), isPossible);
  if (instruction->getOpcode() == Instruction::Sub)
    return isPossible(instruction->getOperand(0)) &&
           !isPossible(instruction->getOperand(1));
  return match(instruction, m_AddLike(m_Value(), m_Value())) &&
         any_of(instruction->operands(), isPossible);
}

bool PointerRecovery::staysAddress(Instruction *instruction) const {
  if (isJoin(instruction))
    return all_of(getInputs(instruction), [&](Value *input) {
      return isIn(certain, input) || match(input, m_Zero()) ||
             isa<UndefValue>(input);
    });
  Value *left = instruction->getOperand(0);
  Value *right = instruction->getOperand(1);
  return (isIn(certain, left) && !isIn(possible, right)) ||
         (instruction->getOpcode() != Instruction::Sub &&
          isIn(certain, right) && !isIn(possible, left));
}

void PointerRecovery::classify() {
  for (bool changed = true; changed;) {
    changed = false;
    for (Instruction *instruction : instructions)
      changed |=
          mayBeAddress(instruction) && possible.insert(instruction).second;
  }
  certain = possible;
  for (bool changed = true; changed;) {
    changed = false;
    for (Instruction *instruction : instructions)
      changed |= certain.contains(instruction) && !staysAddress(instruction) &&
                 certain.erase(instruction);
  }
}

Value *PointerRecovery::getTwin(Value *value, Instruction *before) {
  if (Value *twin = twins.lookup(value))
    return twin;
  if (Value *pointer = findCastPointer(value))
    return pointer;
  IRBuilder<> builder(before);
  return builder.CreateIntToPtr(value, builder.getPtrTy());
}

/// Null if it is not clear which operand is the address.
Value *PointerRecovery::buildTwin(Instruction *instruction) {
  IRBuilder<> builder(instruction);
  if (isa<PHINode>(instruction))
    return builder.CreatePHI(builder.getPtrTy(), instruction->getNumOperands());
  if (auto *choice = dyn_cast<SelectInst>(instruction)) {
    Value *ifTrue = getTwin(choice->getTrueValue(), choice);
    return builder.CreateSelect(choice->getCondition(), ifTrue,
                                getTwin(choice->getFalseValue(), choice));
  }
  auto rank = [&](Value *value) {
    return int(isIn(possible, value)) + int(isIn(certain, value));
  };
  Value *base = instruction->getOperand(0);
  Value *offset = instruction->getOperand(1);
  bool isDifference = instruction->getOpcode() == Instruction::Sub;
  if (rank(offset) > rank(base) && !isDifference)
    std::swap(base, offset);
  if (rank(offset) >= rank(base))
    return nullptr;
  Value *pointer = getTwin(base, instruction);
  return builder.CreatePtrAdd(pointer, isDifference ? builder.CreateNeg(offset)
                                                    : offset);
}

void PointerRecovery::buildTwins() {
  for (Instruction *instruction : instructions)
    if (Value *twin =
            possible.contains(instruction) ? buildTwin(instruction) : nullptr)
      twins[instruction] = twin;
  for (Instruction *instruction : instructions) {
    auto *join = dyn_cast<PHINode>(instruction);
    auto *twin = cast_if_present<PHINode>(twins.lookup(join));
    if (!twin)
      continue;
    for (auto [value, block] : zip(join->incoming_values(), join->blocks()))
      twin->addIncoming(twin->getBasicBlockIndex(block) >= 0
                            ? twin->getIncomingValueForBlock(block)
                            : getTwin(value, block->getTerminator()),
                        block);
  }
}

bool PointerRecovery::replaceCasts() {
  bool changed = false;
  for (Instruction *instruction : instructions)
    for (Use &use : instruction->operands()) {
      auto *cast = dyn_cast<Operator>(use.get());
      if (!cast || cast->getOpcode() != Instruction::IntToPtr)
        continue;
      Value *address = cast->getOperand(0);
      if (twins.contains(address) || findCastPointer(address)) {
        use.set(getTwin(address, instruction));
        changed = true;
      }
    }
  return changed;
}

bool PointerRecovery::run() {
  classify();
  buildTwins();
  bool changed = replaceCasts();
  // Where the integer is never anything else, the twin replaces it wholly.
  SmallVector<WeakTrackingVH> leftOver;
  for (Instruction *instruction : instructions) {
    if (certain.contains(instruction) && !instruction->use_empty()) {
      IRBuilder<> builder(&*instruction->getInsertionPointAfterDef().value());
      instruction->replaceAllUsesWith(
          builder.CreatePtrToInt(twins.at(instruction), builder.getInt64Ty()));
      changed = true;
    }
    if (twins.contains(instruction) || isa<IntToPtrInst>(instruction))
      leftOver.emplace_back(instruction);
  }
  RecursivelyDeleteTriviallyDeadInstructionsPermissive(leftOver);
  return changed;
}

bool xdp::recoverPointers(Function &function) {
  return PointerRecovery(function).run();
}

/// Splits `address` into a load and an offset that cannot itself be an address.
static std::pair<LoadInst *, Value *> findReload(Value *address) {
  if (auto *load = dyn_cast<LoadInst>(address))
    return {load, ConstantInt::get(address->getType(), 0)};
  auto *sum = dyn_cast<AddOperator>(address);
  for (unsigned base = 0; sum && base < 2; ++base)
    if (Value *offset = sum->getOperand(1 - base);
        isa<LoadInst>(sum->getOperand(base)) &&
        isa<ConstantInt, ZExtInst, SExtInst, ShlOperator, MulOperator>(offset))
      return {cast<LoadInst>(sum->getOperand(base)), offset};
  return {};
}

void xdp::alignReloadedPointers(Function &function) {
  DenseMap<LoadInst *, Value *> pointers;
  SmallVector<WeakTrackingVH> leftOver;
  for (Instruction &cast : instructions(function)) {
    if (!isa<IntToPtrInst>(cast))
      continue;
    auto [load, offset] = findReload(cast.getOperand(0));
    if (!load || !load->getType()->isIntegerTy(64) || load->isAtomic())
      continue;
    Value *&pointer = pointers[load];
    if (!pointer)
      pointer = IRBuilder<>(load).CreateAlignedLoad(
          cast.getType(), load->getPointerOperand(), Align(1));
    for (User *user : cast.users())
      if (getLoadStorePointerOperand(user) == &cast)
        setLoadStoreAlignment(
            user,
            Align(bit_floor(uint64_t(function.getDataLayout().getTypeStoreSize(
                getLoadStoreType(user))))));
    cast.replaceAllUsesWith(IRBuilder<>(&cast).CreatePtrAdd(pointer, offset));
    leftOver.emplace_back(&cast);
  }
  RecursivelyDeleteTriviallyDeadInstructionsPermissive(leftOver);
}
