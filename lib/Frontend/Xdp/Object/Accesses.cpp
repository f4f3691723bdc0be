// Lifts BPF's constants, loads, stores and atomics.

#include "FunctionLifter.h"
#include "vela/Support/Error.h"

using namespace llvm;
using namespace vela;
using namespace vela::xdp;

Expected<Value *>
FunctionLifter::getAddress(unsigned base, const BpfInstruction &instruction) {
  int offset = instruction.offset;
  if (base != BPF_REG_10)
    return builder.CreateIntToPtr(
        builder.CreateAdd(read(base), builder.getInt64(int64_t(offset))),
        builder.getPtrTy());
  if (offset < -bpfStackBytes || offset + int(instruction.getBytes()) > 0)
    return makeError("this access lies outside the stack frame");
  bool isSpill = offset < -variableBytes;
  return builder.CreatePtrAdd(
      isSpill ? spills : variables,
      builder.getInt64(offset + (isSpill ? bpfStackBytes : variableBytes)));
}

Error FunctionLifter::liftConstant(const BpfInstruction &instruction) {
  if (instruction.getSlots() != 2)
    return refuseEncoding(instruction);
  if (index + 1 >= code.size() / 8)
    return makeError("the section ends inside this instruction");
  uint64_t value = Make_64(BpfInstruction::decode(code, index + 1).immediate,
                           instruction.immediate);
  const auto *relocation = context.object.findRelocation(getPlace());
  if (!relocation && instruction.source != 0)
    return makeError("this instruction refers to a loaded map or variable; "
                     "give the object as it was compiled");
  Constant *result = builder.getInt64(value);
  if (std::optional<BpfObject::Symbol> table =
          findJumpTable(index, instruction)) {
    result = builder.getInt64(table->place.offset);
  } else if (relocation) {
    if (Error error = context.globals
                          .getAddress(relocation->symbol, instruction.immediate,
                                      /*isCall=*/false)
                          .moveInto(result))
      return error;
    result = ConstantExpr::getPtrToInt(result, builder.getInt64Ty());
  }
  write(instruction.destination, result);
  return Error::success();
}

Error FunctionLifter::liftAccess(const BpfInstruction &instruction) {
  unsigned mode = instruction.getMode();
  if (instruction.getClass() == BPF_STX && mode == BPF_ATOMIC)
    return liftAtomic(instruction);
  bool isLoad = instruction.getClass() == BPF_LDX;
  bool isSigned =
      isLoad && mode == bpfSignExtendingLoad && instruction.getBytes() < 8;
  if (mode != BPF_MEM && !isSigned)
    return refuseEncoding(instruction);
  Expected<Value *> address = getAddress(
      isLoad ? instruction.source : instruction.destination, instruction);
  if (!address)
    return address.takeError();
  Type *type = builder.getIntNTy(8 * instruction.getBytes());
  if (isLoad) {
    write(instruction.destination,
          builder.CreateIntCast(
              builder.CreateAlignedLoad(type, *address, Align(1)),
              builder.getInt64Ty(), isSigned));
    return Error::success();
  }
  Value *value = instruction.getClass() == BPF_ST
                     ? builder.getInt64(int64_t(instruction.immediate))
                     : read(instruction.source);
  builder.CreateAlignedStore(builder.CreateTrunc(value, type), *address,
                             Align(1));
  return Error::success();
}

static std::optional<AtomicRMWInst::BinOp> getUpdate(int32_t operation) {
  switch (operation == BPF_XCHG ? operation : operation & ~BPF_FETCH) {
  case BPF_ADD:
    return AtomicRMWInst::Add;
  case BPF_AND:
    return AtomicRMWInst::And;
  case BPF_OR:
    return AtomicRMWInst::Or;
  case BPF_XOR:
    return AtomicRMWInst::Xor;
  case BPF_XCHG:
    return AtomicRMWInst::Xchg;
  default:
    return std::nullopt;
  }
}

Error FunctionLifter::liftAtomic(const BpfInstruction &instruction) {
  constexpr auto order = AtomicOrdering::SequentiallyConsistent;
  int32_t operation = instruction.immediate;
  bool isLoad = operation == bpfLoadAcquire;
  bool isUpdate = !isLoad && operation != bpfStoreRelease;
  unsigned bits = 8 * instruction.getBytes();
  unsigned result = isLoad ? instruction.destination : instruction.source;
  if (isUpdate &&
      (bits < 32 || (operation != BPF_CMPXCHG && !getUpdate(operation))))
    return refuseEncoding(instruction);
  if (result == BPF_REG_10 && (isLoad || (operation & BPF_FETCH) != 0))
    return makeError("the frame pointer is read-only");
  Expected<Value *> address = getAddress(
      isLoad ? instruction.source : instruction.destination, instruction);
  if (!address)
    return address.takeError();

  Align alignment(instruction.getBytes());
  Value *operand = read(instruction.source, bits);
  if (isLoad) {
    LoadInst *load =
        builder.CreateAlignedLoad(operand->getType(), *address, alignment);
    load->setAtomic(order);
    write(result, load);
  } else if (!isUpdate) {
    builder.CreateAlignedStore(operand, *address, alignment)->setAtomic(order);
  } else if (std::optional<AtomicRMWInst::BinOp> update =
                 getUpdate(operation)) {
    Value *old =
        builder.CreateAtomicRMW(*update, *address, operand, alignment, order);
    if (operation & BPF_FETCH)
      write(result, old);
  } else {
    write(BPF_REG_0,
          builder.CreateExtractValue(
              builder.CreateAtomicCmpXchg(*address, read(BPF_REG_0, bits),
                                          operand, alignment, order, order),
              0));
  }
  return Error::success();
}
