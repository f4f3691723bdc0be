#include "Regions.h"

#include "mlir/IR/Matchers.h"
#include "vela/Dialect/Packet/PacketOps.h"

using namespace mlir;
using namespace vela;
using namespace vela::xdp;
using Kind = MemoryRegion::Kind;

constexpr uint64_t frameBytes = 1 << 20;

constexpr unsigned frameRegion = 0;

/// A parser may keep its cursor in per-CPU scratch space. Such a pointer means
/// the same position in every packet, and is checked like any other.
static bool keepsFramePointers(const MemoryRegion &region) {
  return region.kind == Kind::State &&
         state::ObjectOp(region.object).getPerCpu();
}

static bool canHoldAddress(Type type) {
  return !type.isInteger() || type.getIntOrFloatBitWidth() >= 32;
}

unsigned MemoryRegions::add(MemoryRegion region) {
  region.address = nextAddress + gapBytes;
  nextAddress += gapBytes + llvm::alignTo(region.bytes, gapBytes);
  regions.push_back(region);
  return regions.size() - 1;
}

LogicalResult MemoryRegions::addStack(LLVM::AllocaOp local) {
  APInt count;
  if (!matchPattern(local.getArraySize(), m_ConstantInt(&count)))
    return emitError(local.getLoc(),
                     "arrays of varying length are not supported");
  uint64_t bytes = count.getZExtValue() *
                   DataLayout::closest(local).getTypeSize(local.getElemType());
  if (bytes > packet::maxScratchBytes)
    return emitError(local.getLoc(), "a local variable has ")
           << bytes << " bytes; the limit is " << packet::maxScratchBytes;
  targets[local].set(add({Kind::Stack, bytes, 0, {}, 0}));
  return success();
}

bool MemoryRegions::flow(Value from, Value to) {
  Set source = targets.lookup(from);
  return !source.empty() && (targets[to] |= source);
}

bool MemoryRegions::transferMemory(Operation *op) {
  bool changed = false;
  if (auto store = dyn_cast<LLVM::StoreOp>(op)) {
    for (unsigned region : targets.lookup(store.getAddr()))
      if (regions[region].kind == Kind::Stack)
        changed |= contents[region] |= targets.lookup(store.getValue());
      else if (keepsFramePointers(regions[region]) &&
               targets.lookup(store.getValue()).test(frameRegion))
        changed |= contents[region].test_and_set(frameRegion);
  } else if (auto load = dyn_cast<LLVM::LoadOp>(op)) {
    for (unsigned region : targets.lookup(load.getAddr()))
      if (regions[region].kind == Kind::Stack || canHoldAddress(load.getType()))
        changed |= targets[load] |= contents.lookup(region);
  } else if (isa<LLVM::LLVMPointerType>(op->getResult(0).getType())) {
    // The only primitives that give pointers look them up in a map.
    for (unsigned region : targets.lookup(op->getOperand(0)))
      if (regions[region].kind == Kind::Map)
        changed |=
            targets[op->getResult(0)].test_and_set(regions[region].values);
  }
  return changed;
}

bool MemoryRegions::transfer(Operation *op) {
  if (isa<LLVM::LoadOp, LLVM::StoreOp>(op) ||
      (isa<LLVM::CallOp>(op) && op->getNumResults() == 1 &&
       op->getNumOperands() > 0))
    return transferMemory(op);
  if (isa<LLVM::GEPOp, LLVM::SubOp, LLVM::LShrOp, LLVM::ShlOp>(op))
    return flow(op->getOperand(0), op->getResult(0));

  bool changed = false;
  if (auto branch = dyn_cast<BranchOpInterface>(op)) {
    for (OpOperand &operand : op->getOpOperands())
      if (auto argument =
              branch.getSuccessorBlockArgument(operand.getOperandNumber()))
        changed |= flow(operand.get(), *argument);
  } else if (isa<LLVM::PtrToIntOp, LLVM::IntToPtrOp, LLVM::ZExtOp, LLVM::SExtOp,
                 LLVM::TruncOp, LLVM::FreezeOp, LLVM::SelectOp, LLVM::AddOp,
                 LLVM::AndOp, LLVM::OrOp>(op)) {
    for (Value operand : op->getOperands())
      changed |= flow(operand, op->getResult(0));
  }
  return changed;
}

FailureOr<MemoryRegions> MemoryRegions::analyze(
    LLVM::LLVMFuncOp function,
    const llvm::MapVector<StringAttr, state::ObjectOp> &objects) {
  MemoryRegions result;
  DenseMap<StringAttr, unsigned> regionOfGlobal;
  regionOfGlobal[StringAttr::get(function.getContext(), "xdp.frame")] =
      result.add({Kind::Frame, frameBytes, 0, {}, 0});
  for (auto [symbol, object] : objects) {
    unsigned region =
        result.add({Kind::State, object.getShape().elementBytes, 0, object, 0});
    bool isMap = !isa<state::ScalarType>(object.getType());
    regionOfGlobal[symbol] =
        isMap ? result.add({Kind::Map, 0, 0, object, region}) : region;
  }

  for (Operation &op : function.getBody().getOps()) {
    if (auto local = dyn_cast<LLVM::AllocaOp>(op);
        local && failed(result.addStack(local)))
      return failure();
    auto global = dyn_cast<LLVM::AddressOfOp>(op);
    if (!global)
      continue;
    auto region = regionOfGlobal.find(global.getGlobalNameAttr().getAttr());
    if (region == regionOfGlobal.end())
      return emitError(op.getLoc(), "cannot take the address of '")
             << global.getGlobalName() << "'";
    result.targets[global].set(region->second);
  }
  if (result.nextAddress > INT32_MAX)
    return emitError(
        function.getLoc(),
        "one element of each map and variable comes to over 2 GiB");

  for (bool changed = true; changed;) {
    changed = false;
    for (Operation &op : function.getBody().getOps())
      changed |= result.transfer(&op);
  }
  return result;
}

SmallVector<unsigned> MemoryRegions::getTargets(Value pointer) const {
  SmallVector<unsigned> list;
  for (unsigned region : targets.lookup(pointer))
    list.push_back(region);
  return list;
}
