// Lifts control flow and arithmetic.

#include "Lifter.h"

#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/IR/RegionGraphTraits.h"
#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace vela;
using namespace vela::xdp;

static bool isPointer(Value value) {
  return isa<LLVM::LLVMPointerType>(value.getType());
}

static LogicalResult checkType(Value value, Location loc) {
  if (isPointer(value) || value.getType().isSignlessInteger())
    return success();
  return emitError(loc, "values of type ")
         << value.getType() << " are not supported";
}

Lifter::Lifter(const MemoryRegions &regions, func::FuncOp handler)
    : regions(regions), handler(handler),
      builder(handler.getLoc(), handler.getContext()) {
  builder.setInsertionPointToStart(handler.addEntryBlock());
  frame = handler.getArgument(0);
  for (auto [index, region] : llvm::enumerate(regions.getAll())) {
    if (region.kind == MemoryRegion::Kind::Frame)
      buffers[index] = frame;
    else if (region.kind == MemoryRegion::Kind::Stack)
      buffers[index] = packet::ScratchOp::create(
          builder, builder.getType<packet::ScratchType>(region.bytes));
  }
}

Lifter::Values Lifter::getParts(ValueRange originals) const {
  Values parts;
  for (Value original : originals)
    llvm::append_range(parts, lifted.at(original));
  return parts;
}

LogicalResult Lifter::lift(LLVM::LLVMFuncOp function) {
  // In this order a value is lifted before its uses.
  llvm::ReversePostOrderTraversal<Block *> order(&function.front());
  blocks[&function.front()] = &handler.front();
  for (Block *original : llvm::drop_begin(order)) {
    Block *block = blocks[original] = handler.addBlock();
    for (BlockArgument argument : original->getArguments()) {
      if (failed(checkType(argument, original->front().getLoc())))
        return failure();
      bool isSplit = isPointer(argument);
      for (unsigned part = 0; part < (isSplit ? 3 : 1); ++part)
        lifted[argument].push_back(block->addArgument(
            isSplit ? builder.getI32Type() : argument.getType(),
            argument.getLoc()));
    }
  }
  if (!function.getArgument(0).use_empty())
    return emitError(function.getLoc(), "the program still uses its context");

  for (Block *original : order) {
    builder.setInsertionPointToEnd(blocks[original]);
    for (Operation &op : *original) {
      builder.setLoc(op.getLoc());
      if (op.getNumResults() == 1 && !isa<LLVM::AtomicCmpXchgOp>(op) &&
          failed(checkType(op.getResult(0), op.getLoc())))
        return failure();
      Result parts = liftOp(&op);
      if (failed(parts))
        return failure();
      if (op.getNumResults() == 1)
        lifted[op.getResult(0)] = std::move(*parts);
    }
  }
  groupUnderSpinLocks();
  return success();
}

Lifter::Result Lifter::liftOp(Operation *op) {
  if (op->hasTrait<OpTrait::IsTerminator>())
    return liftTerminator(op);
  return TypeSwitch<Operation *, Result>(op)
      .Case<LLVM::ConstantOp, LLVM::ZeroOp, LLVM::UndefOp, LLVM::PoisonOp>(
          [&](auto) { return liftConstant(op); })
      .Case<LLVM::AddressOfOp, LLVM::AllocaOp>([&](auto start) {
        return getStartOf(regions.getTargets(start).front()).getParts();
      })
      .Case([&](LLVM::GEPOp offset) { return liftOffset(offset); })
      .Case([&](LLVM::PtrToIntOp cast) {
        return Values{builder.resize(toInteger(getPointer(cast.getArg())),
                                     IntegerBuilder::getWidth(cast))};
      })
      .Case([&](LLVM::IntToPtrOp cast) {
        return toPointer(getInteger(cast.getArg()), regions.getTargets(cast))
            .getParts();
      })
      .Case([&](LLVM::LoadOp load) { return liftLoad(load); })
      .Case([&](LLVM::StoreOp store) { return liftStore(store); })
      .Case([&](LLVM::AtomicRMWOp atomic) { return liftAtomic(atomic); })
      .Case(
          [&](LLVM::AtomicCmpXchgOp swap) { return liftCompareExchange(swap); })
      .Case([&](LLVM::ExtractValueOp part) {
        return Values{lifted.at(part.getContainer())[part.getPosition()[0]]};
      })
      .Case([&](LLVM::CallOp call) { return liftCall(call); })
      .Case([&](LLVM::FenceOp) {
        state::FenceOp::create(builder);
        return Values();
      })
      .Case([&](LLVM::FreezeOp freeze) { return lifted.at(freeze.getVal()); })
      .Default([&](Operation *) { return liftArithmetic(op); });
}

Lifter::Result Lifter::liftConstant(Operation *op) {
  Value result = op->getResult(0);
  if (isPointer(result))
    return getNullPointer().getParts();
  unsigned width = IntegerBuilder::getWidth(result);
  APInt value = IntegerBuilder::getConstant(result).value_or(APInt(width, 0));
  return Values{builder.constant(value.zextOrTrunc(width))};
}

Lifter::Result Lifter::liftArithmetic(Operation *op) {
  auto binary = [&]<typename Op>(Op /*kind*/) {
    return Values{builder.apply<Op>(getInteger(op->getOperand(0)),
                                    getInteger(op->getOperand(1)))};
  };
  return TypeSwitch<Operation *, Result>(op)
      .Case([&](LLVM::AddOp) { return binary(arith::AddIOp()); })
      .Case([&](LLVM::SubOp) { return binary(arith::SubIOp()); })
      .Case([&](LLVM::MulOp) { return binary(arith::MulIOp()); })
      .Case([&](LLVM::UDivOp) { return binary(arith::DivUIOp()); })
      .Case([&](LLVM::SDivOp) { return binary(arith::DivSIOp()); })
      .Case([&](LLVM::URemOp) { return binary(arith::RemUIOp()); })
      .Case([&](LLVM::SRemOp) { return binary(arith::RemSIOp()); })
      .Case([&](LLVM::AndOp) { return binary(arith::AndIOp()); })
      .Case([&](LLVM::OrOp) { return binary(arith::OrIOp()); })
      .Case([&](LLVM::XOrOp) { return binary(arith::XOrIOp()); })
      .Case([&](LLVM::ShlOp) { return binary(arith::ShLIOp()); })
      .Case([&](LLVM::LShrOp) { return binary(arith::ShRUIOp()); })
      .Case([&](LLVM::AShrOp) { return binary(arith::ShRSIOp()); })
      .Case<LLVM::ZExtOp, LLVM::SExtOp, LLVM::TruncOp>([&](auto cast) {
        return Values{builder.resize(getInteger(cast.getArg()),
                                     IntegerBuilder::getWidth(cast),
                                     isa<LLVM::SExtOp>(op))};
      })
      .Case([&](LLVM::ByteSwapOp swap) {
        return Values{
            packet::ByteSwapOp::create(builder, getInteger(swap.getIn()))};
      })
      .Case([&](LLVM::ICmpOp test) {
        // The two dialects number their predicates alike.
        auto predicate = Predicate(test.getPredicate());
        if (isPointer(test.getLhs()))
          return Values{comparePointers(test, predicate)};
        return Values{builder.compare(predicate, getInteger(test.getLhs()),
                                      getInteger(test.getRhs()))};
      })
      .Case([&](LLVM::SelectOp choice) {
        Values parts;
        for (auto [ifTrue, ifFalse] :
             llvm::zip(lifted.at(choice.getTrueValue()),
                       lifted.at(choice.getFalseValue())))
          parts.push_back(builder.select(getInteger(choice.getCondition()),
                                         ifTrue, ifFalse));
        return parts;
      })
      .Default([&](Operation *) {
        return emitError(op->getLoc(), "'")
               << op->getName() << "' is not supported";
      });
}

Lifter::Result Lifter::liftTerminator(Operation *op) {
  if (auto jump = dyn_cast<LLVM::BrOp>(op)) {
    cf::BranchOp::create(builder, blocks[jump.getDest()],
                         getParts(jump.getDestOperands()));
  } else if (auto fork = dyn_cast<LLVM::CondBrOp>(op)) {
    cf::CondBranchOp::create(
        builder, getInteger(fork.getCondition()), blocks[fork.getTrueDest()],
        getParts(fork.getTrueDestOperands()), blocks[fork.getFalseDest()],
        getParts(fork.getFalseDestOperands()));
  } else if (auto choice = dyn_cast<LLVM::SwitchOp>(op)) {
    SmallVector<Block *> destinations;
    SmallVector<Values> operands;
    for (auto [index, block] : llvm::enumerate(choice.getCaseDestinations())) {
      destinations.push_back(blocks[block]);
      operands.push_back(getParts(choice.getCaseOperands(index)));
    }
    cf::SwitchOp::create(builder, getInteger(choice.getValue()),
                         blocks[choice.getDefaultDestination()],
                         getParts(choice.getDefaultOperands()),
                         choice.getCaseValuesAttr(), destinations,
                         llvm::to_vector_of<ValueRange>(operands));
  } else if (isa<LLVM::ReturnOp, LLVM::UnreachableOp>(op)) {
    // Reaching what C calls unreachable aborts the packet.
    Value verdict = op->getNumOperands() == 0
                        ? builder.i32(0)
                        : builder.resize(getInteger(op->getOperand(0)), 32);
    Value port = packet::IngressPortOp::create(builder, frame);
    func::ReturnOp::create(builder, ValueRange{verdict, port});
  } else {
    return emitError(op->getLoc(), "'")
           << op->getName() << "' is not supported";
  }
  return Values();
}
