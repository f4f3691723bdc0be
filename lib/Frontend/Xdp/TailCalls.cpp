// Joins a program and those that it may tail-call into one function, in which a
// tail call is a jump. A packet then passes each atomic block in one turn.

#include "Stages.h"
#include "llvm/Transforms/Utils/Cloning.h"

#include <set>

using namespace llvm;
using namespace vela;
using namespace vela::xdp;

/// The kernel's limit.
constexpr uint32_t maxTailCalls = 33;

namespace {
class Joiner {
public:
  Joiner(Function &first, const Globals &globals, const Locator &locator)
      : module(*first.getParent()), first(first), globals(globals),
        locator(locator), builder(module.getContext()) {}

  Function *join();

private:
  BasicBlock *getStart(Function &program);
  mlir::LogicalResult replaceByJump(CallInst *call);

  Module &module;
  Function &first;
  const Globals &globals;
  const Locator &locator;
  IRBuilder<> builder;
  Function *joined = nullptr;
  Value *callCount = nullptr;
  DenseMap<Function *, BasicBlock *> starts;
  SmallVector<CallInst *> tailCalls;
  std::set<const GlobalInfo *> emptyArrays;
};
} // namespace

/// Inlines `program` the first time that it is asked for.
BasicBlock *Joiner::getStart(Function &program) {
  if (BasicBlock *known = starts.lookup(&program))
    return known;
  BasicBlock *start = starts[&program] =
      BasicBlock::Create(module.getContext(), "", joined);
  IRBuilder<> body(start);
  // Without a line of its own, a call adds nothing to the places of what it
  // inlines.
  body.SetCurrentDebugLocation(
      DILocation::get(module.getContext(), 0, 0, joined->getSubprogram()));
  CallInst *call = body.CreateCall(&program, joined->getArg(0));
  body.CreateCall(module.getFunction("xdp.finish"),
                  body.CreateZExtOrTrunc(call, body.getInt32Ty()));
  body.CreateUnreachable();
  InlineFunctionInfo inlined;
  std::ignore = InlineFunction(*call, inlined);
  for (CallBase *site : inlined.InlinedCallSites)
    if (site->getCalledOperand()->getName() == "xdp.tail_call_at")
      tailCalls.push_back(cast<CallInst>(site));
  return start;
}

mlir::LogicalResult Joiner::replaceByJump(CallInst *call) {
  const auto *array = globals.find(call->getArgOperand(0)->getName().str());
  if (array == globals.end() || !array->second.map ||
      !array->second.map->holdsPrograms())
    return mlir::emitError(
        locator.get(*call),
        "cannot tell which program array this tail call uses");
  const GlobalInfo &info = array->second;
  if (info.members.empty() && emptyArrays.insert(&info).second)
    mlir::emitWarning(locator.get(*call))
        << "'" << info.sourceName
        << "' holds no programs, so this tail call always fails; --tail-call "
           "would give it some";

  BasicBlock *before = call->getParent();
  BasicBlock *failed = before->splitBasicBlock(call);
  BasicBlock *allowed =
      BasicBlock::Create(module.getContext(), "", joined, failed);
  before->getTerminator()->eraseFromParent();
  builder.SetInsertPoint(before);
  builder.SetCurrentDebugLocation(call->getDebugLoc());
  Value *count = builder.CreateLoad(builder.getInt32Ty(), callCount);
  builder.CreateCondBr(
      builder.CreateICmpULT(count, builder.getInt32(maxTailCalls)), allowed,
      failed);
  builder.SetInsertPoint(allowed);
  SwitchInst *choice = builder.CreateSwitch(call->getArgOperand(1), failed);
  call->eraseFromParent();

  for (const auto &[key, name] : info.members) {
    BasicBlock *jump = BasicBlock::Create(module.getContext(), "", joined);
    choice->addCase(builder.getInt32(uint32_t(toWords(key).front())), jump);
    builder.SetInsertPoint(jump);
    builder.CreateStore(builder.CreateAdd(count, builder.getInt32(1)),
                        callCount);
    builder.CreateBr(getStart(*module.getFunction(name)));
  }
  return mlir::success();
}

Function *Joiner::join() {
  joined = Function::Create(first.getFunctionType(),
                            GlobalValue::ExternalLinkage, "", module);
  joined->setSubprogram(
      MDNode::replaceWithDistinct(first.getSubprogram()->clone()));
  BasicBlock *entry = BasicBlock::Create(module.getContext(), "", joined);
  builder.SetInsertPoint(entry);
  callCount = builder.CreateAlloca(builder.getInt32Ty());
  builder.CreateStore(builder.getInt32(0), callCount);
  BranchInst *jump = builder.CreateBr(entry);
  jump->setSuccessor(0, getStart(first));
  while (!tailCalls.empty())
    if (mlir::failed(replaceByJump(tailCalls.pop_back_val())))
      return nullptr;
  joined->takeName(&first);
  return joined;
}

Function *xdp::joinPrograms(Function &program, const Globals &globals,
                            const Locator &locator) {
  return Joiner(program, globals, locator).join();
}
