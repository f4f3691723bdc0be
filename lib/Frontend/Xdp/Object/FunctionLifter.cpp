// Lifts a function's frame, control flow and calls.

#include "FunctionLifter.h"

#include "../Stages.h"
#include "LiftObject.h"
#include "OffloadWork.h"
#include "vela/Support/Error.h"
#include "llvm/BinaryFormat/ELF.h"

using namespace llvm;
using namespace vela;
using namespace vela::xdp;

Error xdp::refuseEncoding(const BpfInstruction &instruction) {
  return makeError("the instruction with opcode {0:x2} is not supported",
                   unsigned(instruction.opcode));
}

FunctionLifter::FunctionLifter(const LiftContext &context, Function &function,
                               Place start)
    : context(context), function(function), start(start),
      code(context.object.getSections()[start.section].contents),
      builder(function.getContext()) {
  SmallVector<uint64_t> pending{start.offset / 8};
  blocks[pending.front()] = nullptr;
  while (!pending.empty()) {
    uint64_t at = pending.pop_back_val();
    if (at >= code.size() / 8 || body.contains(at))
      continue;
    BpfInstruction instruction = body[at] = BpfInstruction::decode(code, at);
    if (instruction.fallsThrough())
      pending.push_back(at + instruction.getSlots());
    if (instruction.isBranch()) {
      pending.push_back(instruction.getTarget(at));
      blocks[pending.back()] = blocks[at + 1] = nullptr;
    }
    std::optional<BpfObject::Symbol> table = findJumpTable(at, instruction);
    for (uint64_t done = 0; table && done + 8 <= table->bytes; done += 8) {
      uint64_t entry = table->place.offset + done;
      pending.push_back(support::endian::read64le(
                            &context.object.getSections()[table->place.section]
                                 .contents[entry]) /
                        8);
      jumpTargets[entry] = pending.back();
      blocks[pending.back()] = nullptr;
    }
  }
}

std::optional<BpfObject::Symbol>
FunctionLifter::findJumpTable(uint64_t at,
                              const BpfInstruction &instruction) const {
  const BpfObject &object = context.object;
  const auto *relocation = object.findRelocation({start.section, 8 * at});
  if (!relocation || instruction.getSlots() != 2)
    return std::nullopt;
  Place place = object.getSymbols()[relocation->symbol].place;
  const BpfObject::Section &section = object.getSections()[place.section];
  if (section.name != ".jumptables" || section.contents.size() != section.bytes)
    return std::nullopt;
  place.offset += instruction.immediate;
  for (const BpfObject::Symbol &symbol : object.getSymbols())
    if (symbol.place == place && symbol.bytes > 0)
      return symbol;
  return std::nullopt;
}

Value *FunctionLifter::read(unsigned reg, unsigned bits) {
  return builder.CreateTrunc(
      builder.CreateLoad(builder.getInt64Ty(), registers[reg]),
      builder.getIntNTy(bits));
}

void FunctionLifter::write(unsigned reg, Value *value) {
  lastValues[reg] = value;
  builder.CreateStore(builder.CreateZExt(value, builder.getInt64Ty()),
                      registers[reg]);
}

Value *FunctionLifter::getOperand(const BpfInstruction &instruction,
                                  unsigned bits) {
  if (instruction.hasRegisterOperand())
    return read(instruction.source, bits);
  return ConstantInt::getSigned(builder.getIntNTy(bits), instruction.immediate);
}

void FunctionLifter::startFunction() {
  // The kernel lets a function's `may_goto` fall through so many times.
  constexpr uint32_t maxLoops = 1 << 23;
  builder.SetInsertPoint(
      BasicBlock::Create(function.getContext(), "", &function));
  builder.SetCurrentDebugLocation(
      DILocation::get(function.getContext(), 0, 0, function.getSubprogram()));
  for (Value *&reg : registers)
    reg = builder.CreateAlloca(builder.getInt64Ty());
  loopBudget = builder.CreateAlloca(builder.getInt32Ty());
  variableBytes = findAddressedStackBytes(body);
  spills = builder.CreateAlloca(
      ArrayType::get(builder.getInt8Ty(), bpfStackBytes - variableBytes));
  variables =
      builder.CreateAlloca(ArrayType::get(builder.getInt8Ty(), variableBytes));
  markAsFrame(*variables);

  builder.CreateStore(builder.getInt32(maxLoops), loopBudget);
  for (unsigned reg = 0; reg < BPF_REG_10; ++reg)
    write(reg, builder.getInt64(0));
  for (Argument &argument : function.args())
    write(BPF_REG_1 + argument.getArgNo(),
          builder.CreateBitOrPointerCast(&argument, builder.getInt64Ty()));
  write(BPF_REG_10, builder.CreateAdd(
                        builder.CreatePtrToInt(variables, builder.getInt64Ty()),
                        builder.getInt64(variableBytes)));
}

void FunctionLifter::setLine() {
  std::optional<Annotations::Line> line =
      context.annotations.findLine(getPlace());
  if (!line)
    return;
  // Only a subprogram keeps its file through the later stages, so each file's
  // lines are as if inlined from one.
  DISubprogram *own = function.getSubprogram();
  DISubprogram *&scope = scopes[line->file];
  if (!scope) {
    DIFile *file = context.debugInfo.createFile(line->file, "");
    scope = context.debugInfo.createFunction(
        file, own->getName(), "", file, 0, own->getType(), 0, DINode::FlagZero,
        DISubprogram::SPFlagDefinition);
  }
  builder.SetCurrentDebugLocation(
      DILocation::get(function.getContext(), line->line, line->column, scope,
                      DILocation::get(function.getContext(), 0, 0, own)));
}

/// Control that leaves the section gets a block that refuses.
BasicBlock *FunctionLifter::getBlock(uint64_t target) {
  BasicBlock *&block = blocks[target];
  if (block)
    return block;
  block = BasicBlock::Create(function.getContext(), "", &function);
  if (!body.contains(target)) {
    IRBuilder<>::InsertPointGuard guard(builder);
    builder.SetInsertPoint(block);
    refuse(builder, context.object.describe(getPlace()) +
                        ": control leaves the section from here");
    builder.CreateUnreachable();
  }
  return block;
}

void FunctionLifter::stateWork(const Work &work) {
  std::string name = "work";
  for (auto [kind, count] : zip(workClassNames, work.amounts))
    if (count > 0)
      name += formatv(".{0}.{1}", kind, uint64_t(count));
  if (!work.isEmpty())
    callPrimitive(builder, name, builder.getVoidTy(), {},
                  MemoryEffects::inaccessibleMemOnly());
}

void FunctionLifter::lift() {
  std::map<uint64_t, Work> works;
  if (context.statesWork)
    works = countOffloadWork(body, start.offset / 8, function.arg_size() == 1);
  Work pending;
  startFunction();
  builder.CreateBr(getBlock(start.offset / 8));
  for (auto [at, instruction] : body) {
    index = at;
    if (blocks.contains(index))
      builder.SetInsertPoint(getBlock(index));
    setLine();
    uint64_t next = index + instruction.getSlots();
    // A jump into the middle of a 64-bit constant also ends its block.
    bool endsBlock = blocks.contains(next) || blocks.contains(index + 1) ||
                     !body.contains(next);
    if (auto own = works.find(index); own != works.end())
      pending.add(own->second);
    if (endsBlock || instruction.isJumpClass())
      stateWork(std::exchange(pending, {}));
    if (Error error = liftInstruction(instruction)) {
      refuse(builder, context.object.describe(getPlace()) + ": " +
                          toString(std::move(error)));
      if (instruction.isBranch() || !instruction.fallsThrough())
        builder.CreateUnreachable();
    }
    if (endsBlock && !builder.GetInsertBlock()->getTerminator())
      builder.CreateBr(getBlock(next));
  }
}

Error FunctionLifter::relocateContextField(BpfInstruction &instruction) const {
  StringRef field =
      context.annotations.findContextField(getPlace(), context.types);
  if (field.empty())
    return Error::success();
  std::optional<uint32_t> offset = getContextOffset(field);
  if (!offset)
    return makeError("'xdp_md' has no field '{0}'", field);
  if (instruction.isArithmetic())
    instruction.immediate = int32_t(*offset);
  else
    instruction.offset = int16_t(*offset);
  return Error::success();
}

Error FunctionLifter::liftInstruction(BpfInstruction instruction) {
  if (instruction.destination >= MAX_BPF_REG ||
      instruction.source >= MAX_BPF_REG)
    return makeError(
        "there is no register {0}",
        unsigned(std::max(instruction.destination, instruction.source)));
  if (instruction.destination == BPF_REG_10 && !instruction.isStore() &&
      !instruction.isJumpClass())
    return makeError("the frame pointer is read-only");
  bool isCall = instruction.opcode == (BPF_JMP | BPF_CALL);
  auto isExpected = [&](uint32_t type) {
    return (type == ELF::R_BPF_64_32 && isCall) ||
           (type == ELF::R_BPF_64_64 && instruction.getSlots() == 2);
  };
  if (const auto *relocation = context.object.findRelocation(getPlace());
      relocation && !isExpected(relocation->type))
    return makeError("the relocation of type {0} is not supported here",
                     relocation->type);
  if (Error error = relocateContextField(instruction))
    return error;
  if (instruction.isArithmetic())
    return liftArithmetic(instruction);
  if (instruction.isJumpClass())
    return isCall ? liftCall(instruction) : liftJump(instruction);
  return instruction.getClass() == BPF_LD ? liftConstant(instruction)
                                          : liftAccess(instruction);
}

static std::optional<CmpInst::Predicate> getPredicate(unsigned operation) {
  switch (operation) {
  case BPF_JEQ:
    return CmpInst::ICMP_EQ;
  case BPF_JNE:
    return CmpInst::ICMP_NE;
  case BPF_JGT:
    return CmpInst::ICMP_UGT;
  case BPF_JGE:
    return CmpInst::ICMP_UGE;
  case BPF_JLT:
    return CmpInst::ICMP_ULT;
  case BPF_JLE:
    return CmpInst::ICMP_ULE;
  case BPF_JSGT:
    return CmpInst::ICMP_SGT;
  case BPF_JSGE:
    return CmpInst::ICMP_SGE;
  case BPF_JSLT:
    return CmpInst::ICMP_SLT;
  case BPF_JSLE:
    return CmpInst::ICMP_SLE;
  default:
    return std::nullopt;
  }
}

/// Returns whether the budget was used up already.
Value *FunctionLifter::spendLoopBudget() {
  Value *left = builder.CreateLoad(builder.getInt32Ty(), loopBudget);
  builder.CreateStore(builder.CreateSub(left, builder.getInt32(1)), loopBudget);
  return builder.CreateICmpSLE(left, builder.getInt32(0));
}

/// The address of a jump table is lifted as its offset in its section. So the
/// address that the target was loaded from selects a case, and nothing is
/// loaded.
Error FunctionLifter::liftIndirectJump(const BpfInstruction &instruction) {
  auto *entry =
      dyn_cast_if_present<LoadInst>(lastValues[instruction.destination]);
  if (!entry || entry->getParent() != builder.GetInsertBlock())
    return makeError("this jump's target does not come straight from a table");
  auto *outside = BasicBlock::Create(function.getContext(), "", &function);
  IRBuilder<>(outside).CreateUnreachable();
  SwitchInst *choice = builder.CreateSwitch(
      builder.CreatePtrToInt(entry->getPointerOperand(), builder.getInt64Ty()),
      outside);
  for (auto [address, target] : jumpTargets)
    choice->addCase(builder.getInt64(address), getBlock(target));
  return Error::success();
}

Error FunctionLifter::liftJump(const BpfInstruction &instruction) {
  if (instruction.isIndirectJump())
    return liftIndirectJump(instruction);
  if (instruction.opcode == (BPF_JMP | BPF_EXIT)) {
    builder.CreateRet(
        read(BPF_REG_0, function.getReturnType()->getIntegerBitWidth()));
    return Error::success();
  }
  unsigned operation = instruction.getOperation();
  if (operation == BPF_JA && !instruction.hasRegisterOperand()) {
    builder.CreateBr(getBlock(instruction.getTarget(index)));
    return Error::success();
  }
  unsigned bits = instruction.getClass() == BPF_JMP ? 64 : 32;
  Value *left = read(instruction.destination, bits);
  Value *right = getOperand(instruction, bits);
  Value *isTaken = nullptr;
  if (std::optional<CmpInst::Predicate> predicate = getPredicate(operation))
    isTaken = builder.CreateICmp(*predicate, left, right);
  else if (operation == BPF_JSET)
    isTaken = builder.CreateIsNotNull(builder.CreateAnd(left, right));
  else if (instruction.opcode == (BPF_JMP | bpfMayGoto) &&
           instruction.source == 0)
    isTaken = spendLoopBudget();
  else
    return refuseEncoding(instruction);
  BasicBlock *taken = getBlock(instruction.getTarget(index));
  if (context.statesWork) {
    IRBuilder<>::InsertPointGuard guard(builder);
    BasicBlock *target = std::exchange(
        taken, BasicBlock::Create(function.getContext(), "", &function));
    builder.SetInsertPoint(taken);
    Work work;
    work[WorkClass::TakenBranch] = 1;
    stateWork(work);
    builder.CreateBr(target);
  }
  builder.CreateCondBr(isTaken, taken, getBlock(index + 1));
  return Error::success();
}

Error FunctionLifter::liftCall(const BpfInstruction &instruction) {
  int64_t distance = 8 * (int64_t(instruction.immediate) + 1);
  auto findCallee = [&]() -> Expected<Constant *> {
    if (const auto *relocation = context.object.findRelocation(getPlace()))
      return context.globals.getAddress(relocation->symbol, distance,
                                        /*isCall=*/true);
    if (instruction.source == BPF_PSEUDO_CALL)
      return context.globals.getFunction({start.section, 8 * index + distance});
    if (instruction.source != 0 || instruction.immediate <= 0)
      return makeError("this call names no helper or function");
    return ConstantExpr::getIntToPtr(builder.getInt64(instruction.immediate),
                                     builder.getPtrTy());
  };
  Expected<Constant *> callee = findCallee();
  if (!callee)
    return callee.takeError();
  SmallVector<Value *> arguments;
  for (unsigned reg = BPF_REG_1; reg <= BPF_REG_5; ++reg) {
    arguments.push_back(read(reg));
    write(reg, builder.getInt64(0));
  }
  Type *word = builder.getInt64Ty();
  write(BPF_REG_0,
        builder.CreateCall(
            FunctionType::get(word, SmallVector<Type *>(5, word), false),
            *callee, arguments));
  return Error::success();
}
