// Lifts arithmetic on pointers.

#include "Lifter.h"

using namespace mlir;
using namespace vela;
using namespace vela::xdp;

Pointer Lifter::getPointer(Value original) const {
  const Values &parts = lifted.at(original);
  return {parts[0], parts[1], parts[2]};
}

Pointer Lifter::getNullPointer() {
  return {builder.i32(0), builder.i32(-1), builder.i32(0)};
}

Pointer Lifter::getStartOf(unsigned region) {
  return {builder.i32(regions.getAll()[region].address), builder.i32(0),
          builder.i32(0)};
}

/// The element goes in the upper half, so that the frame's addresses fit the
/// 32-bit fields of `xdp_md`.
Value Lifter::toInteger(const Pointer &pointer) {
  Value isNull = builder.compare(Predicate::eq, pointer.base, 0);
  return builder.concatenate(
      {builder.apply<arith::AddIOp>(pointer.base, pointer.offset),
       builder.select(isNull, builder.i32(0), pointer.element)});
}

Pointer Lifter::toPointer(Value address, ArrayRef<unsigned> targets) {
  Value low = narrow(address);
  Pointer pointer = getNullPointer();
  // Regions are in order of address, and the last that starts low enough wins.
  for (unsigned target : targets) {
    uint32_t start = regions.getAll()[target].address;
    pointer.base =
        builder.select(builder.compare(Predicate::uge, low,
                                       start - MemoryRegions::gapBytes / 2),
                       builder.i32(start), pointer.base);
  }
  pointer.element =
      builder.select(builder.compare(Predicate::eq, pointer.base, 0),
                     pointer.element, builder.extract(address, 32, 32));
  pointer.offset = builder.apply<arith::SubIOp>(low, pointer.base);
  return pointer;
}

/// The low 32 bits of `value`, computed in 32 bits as far as possible. That is
/// cheaper on a card, and shows the index that an offset was made from.
Value Lifter::narrow(Value value, unsigned depth) {
  constexpr unsigned maxDepth = 6;
  Operation *op = value.getDefiningOp();
  if (IntegerBuilder::getWidth(value) <= 32 || !op || depth == maxDepth)
    return builder.resize(value, 32, /*isSigned=*/true);

  auto rebuild = [&]<typename Op>(Op /*kind*/) {
    Value left = narrow(op->getOperand(0), depth + 1);
    return builder.apply<Op>(left, narrow(op->getOperand(1), depth + 1));
  };
  if (isa<arith::ExtUIOp, arith::ExtSIOp>(op))
    return builder.resize(op->getOperand(0), 32, isa<arith::ExtSIOp>(op));
  if (isa<arith::AddIOp>(op))
    return rebuild(arith::AddIOp());
  if (isa<arith::SubIOp>(op))
    return rebuild(arith::SubIOp());
  if (isa<arith::MulIOp>(op))
    return rebuild(arith::MulIOp());
  if (isa<arith::AndIOp>(op))
    return rebuild(arith::AndIOp());
  if (isa<arith::OrIOp>(op))
    return rebuild(arith::OrIOp());
  if (auto shift = dyn_cast<arith::ShLIOp>(op))
    if (auto amount = IntegerBuilder::getConstant(shift.getRhs()))
      return amount->ult(32) ? rebuild(arith::ShLIOp()) : builder.i32(0);
  return builder.resize(value, 32);
}

static uint64_t getFieldOffset(const DataLayout &layout,
                               LLVM::LLVMStructType type, unsigned field) {
  uint64_t offset = 0;
  for (auto [index, member] : llvm::enumerate(type.getBody())) {
    if (!type.isPacked())
      offset = llvm::alignTo(offset, layout.getTypeABIAlignment(member));
    if (index == field)
      break;
    offset += layout.getTypeSize(member);
  }
  return offset;
}

Lifter::Result Lifter::liftOffset(LLVM::GEPOp op) {
  DataLayout layout = DataLayout::closest(op);
  Pointer pointer = getPointer(op.getBase());
  Type type = op.getElemType();
  for (auto [position, index] : llvm::enumerate(op.getIndices())) {
    auto literal = dyn_cast<IntegerAttr>(index);
    Value step;
    if (auto fields = dyn_cast<LLVM::LLVMStructType>(type);
        fields && position > 0) {
      step = builder.i32(
          int64_t(getFieldOffset(layout, fields, literal.getInt())));
      type = fields.getBody()[literal.getInt()];
    } else {
      if (position > 0 && !isa<LLVM::LLVMArrayType>(type))
        return emitError(op.getLoc(), "vectors are not supported");
      if (position > 0)
        type = cast<LLVM::LLVMArrayType>(type).getElementType();
      Value count = literal ? builder.i32(literal.getInt())
                            : narrow(getInteger(cast<Value>(index)));
      step = builder.apply<arith::MulIOp>(
          count, int64_t(llvm::alignTo(layout.getTypeSize(type).getFixedValue(),
                                       layout.getTypeABIAlignment(type))));
    }
    pointer.offset = builder.apply<arith::AddIOp>(pointer.offset, step);
  }
  return pointer.getParts();
}

Value Lifter::comparePointers(LLVM::ICmpOp op, Predicate predicate) {
  Pointer left = getPointer(op.getLhs());
  Pointer right = getPointer(op.getRhs());
  bool isEquality = predicate == Predicate::eq || predicate == Predicate::ne;
  if (isEquality && op.getRhs().getDefiningOp<LLVM::ZeroOp>() &&
      !regions.getTargets(op.getLhs()).empty())
    return builder.compare(predicate, left.base, 0);

  auto isConstant = [](Value part) {
    return IntegerBuilder::getConstant(part).has_value();
  };
  bool isSameElement = left.element == right.element ||
                       (isConstant(left.element) &&
                        IntegerBuilder::getConstant(left.element) ==
                            IntegerBuilder::getConstant(right.element));
  if (!isSameElement)
    return builder.compare(predicate, toInteger(left), toInteger(right));
  return builder.compare(
      predicate, builder.apply<arith::AddIOp>(left.base, left.offset),
      builder.apply<arith::AddIOp>(right.base, right.offset));
}

Lifter::Result Lifter::forEachTarget(Value original,
                                     function_ref<Result(unsigned)> body) {
  SmallVector<unsigned> targets = regions.getTargets(original);
  if (targets.empty())
    return emitError(builder.getLoc(),
                     "this pointer is null, or does not lead into the packet, "
                     "a map or a variable");
  Value base = getPointer(original).base;
  bool hasFailed = false;
  std::function<Values(ArrayRef<unsigned>)> dispatch =
      [&](ArrayRef<unsigned> rest) {
        auto buildFirst = [&] {
          Result parts = hasFailed ? Result(failure()) : body(rest.front());
          hasFailed = failed(parts);
          return parts.value_or(Values());
        };
        if (rest.size() == 1)
          return buildFirst();
        return builder.branch(
            builder.compare(Predicate::eq, base,
                            regions.getAll()[rest.front()].address),
            buildFirst, [&] { return dispatch(rest.drop_front()); });
      };
  Values parts = dispatch(targets);
  return hasFailed ? Result(failure()) : Result(parts);
}
