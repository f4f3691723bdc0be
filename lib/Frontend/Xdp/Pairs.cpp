// A compare-and-swap and checked arithmetic each give a pair of values. This
// takes a pair apart where it is made, so that only its fields meet at joins.

#include "Stages.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"

using namespace llvm;
using namespace vela;

static bool isJoinOfPairs(const Value &value) {
  return isa<PHINode, SelectInst, FreezeInst>(value) &&
         value.getType()->isStructTy();
}

namespace {

class FieldFinder {
public:
  Value *getField(Value *pair, unsigned field) {
    if (Value *known = fields.lookup({pair, field}))
      return known;
    Value *made = makeField(pair, field);
    fields[{pair, field}] = made;
    return made;
  }

private:
  Value *makeField(Value *pair, unsigned field) {
    if (auto *constant = dyn_cast<Constant>(pair))
      return constant->getAggregateElement(field);
    IRBuilder<> builder(cast<Instruction>(pair));
    if (auto *phi = dyn_cast<PHINode>(pair))
      return joinField(builder, *phi, field);
    if (auto *select = dyn_cast<SelectInst>(pair)) {
      Value *ifTrue = getField(select->getTrueValue(), field);
      return builder.CreateSelect(select->getCondition(), ifTrue,
                                  getField(select->getFalseValue(), field));
    }
    if (auto *freeze = dyn_cast<FreezeInst>(pair))
      return builder.CreateFreeze(getField(freeze->getOperand(0), field));
    builder.SetInsertPoint(std::next(builder.GetInsertPoint()));
    return builder.CreateExtractValue(pair, field);
  }

  Value *joinField(IRBuilder<> &builder, PHINode &phi, unsigned field) {
    PHINode *joined = builder.CreatePHI(
        phi.getType()->getStructElementType(field), phi.getNumIncomingValues());
    // A loop may lead back to this join.
    fields[{&phi, field}] = joined;
    for (auto [value, block] : zip(phi.incoming_values(), phi.blocks()))
      joined->addIncoming(getField(value, field), block);
    return joined;
  }

  DenseMap<std::pair<Value *, unsigned>, Value *> fields;
};

} // namespace

void xdp::splitPairs(Function &program) {
  SmallVector<Instruction *> joins;
  SmallVector<ExtractValueInst *> parts;
  for (Instruction &instruction : instructions(program)) {
    if (!isJoinOfPairs(instruction))
      continue;
    joins.push_back(&instruction);
    for (User *user : instruction.users()) {
      auto *part = dyn_cast<ExtractValueInst>(user);
      if (part && part->getNumIndices() == 1)
        parts.push_back(part);
      else if (!isJoinOfPairs(*user))
        return; // The lifter refuses such a value at its line.
    }
  }
  FieldFinder finder;
  for (ExtractValueInst *part : parts)
    part->replaceAllUsesWith(
        finder.getField(part->getAggregateOperand(), part->getIndices()[0]));
  for (ExtractValueInst *part : parts)
    part->eraseFromParent();
  for (Instruction *join : joins)
    join->dropAllReferences();
  for (Instruction *join : joins)
    join->eraseFromParent();
}
