#include "Lifter.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "vela/Conversion/Passes.h"
#include "vela/Transforms/Simplify.h"

namespace vela {
#define GEN_PASS_DEF_CONVERTXDPTOSTATE
#include "vela/Conversion/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;
using namespace vela::xdp;

namespace {
class ConvertXdpToStatePass
    : public vela::impl::ConvertXdpToStateBase<ConvertXdpToStatePass> {
  void runOnOperation() override {
    if (failed(convert()))
      signalPassFailure();
  }

  LogicalResult convert();
  LogicalResult declareObjects(SymbolTable &symbols);

  llvm::MapVector<StringAttr, state::ObjectOp> objects;
  DenseMap<Operation *, uint64_t> strides;
};
} // namespace

LogicalResult ConvertXdpToStatePass::declareObjects(SymbolTable &symbols) {
  objects.clear();
  strides.clear();
  OpBuilder builder(&getContext());
  for (auto global : getOperation().getOps<LLVM::GlobalOp>()) {
    auto attributes = global->getAttrOfType<DictionaryAttr>("xdp.state");
    if (!attributes)
      continue;
    auto name = attributes.getAs<StringAttr>("name");
    auto type = attributes.getAs<TypeAttr>("type");
    if (!name || !type ||
        !isa<state::ScalarType, state::ArrayType, state::TableType>(
            type.getValue()))
      return global.emitError("'xdp.state' needs a name and an object's type");

    auto object = state::ObjectOp::create(builder, global.getLoc(), name,
                                          type.getValue());
    symbols.insert(object);
    objects[global.getSymNameAttr()] = object;
    if (auto entries = attributes.getAs<ArrayAttr>("entries"))
      object.setEntriesAttr(entries);
    if (attributes.contains("learns"))
      object.setLearnsAttr(builder.getDenseI32ArrayAttr({}));
    object.setPerCpu(attributes.contains("per_cpu"));
    if (auto ring = attributes.getAs<IntegerAttr>("ring"))
      object.setRingAttr(ring);
    if (auto stride = attributes.getAs<IntegerAttr>("stride"))
      strides[object] = stride.getInt();
  }
  return success();
}

LogicalResult ConvertXdpToStatePass::convert() {
  ModuleOp module = getOperation();
  auto functions =
      llvm::filter_to_vector(module.getOps<LLVM::LLVMFuncOp>(),
                             [](auto f) { return !f.isExternal(); });
  if (functions.empty())
    return success();
  LLVM::LLVMFuncOp function = functions.front();
  if (functions.size() > 1 || function.getNumArguments() != 1)
    return module.emitError("expected one function, which takes a context");

  // The input is left as it is until the whole of it has been lifted.
  OwningOpRef<ModuleOp> lifted = ModuleOp::create(module.getLoc());
  SymbolTable symbols(*lifted);
  if (failed(declareObjects(symbols)))
    return failure();
  FailureOr<MemoryRegions> regions = MemoryRegions::analyze(function, objects);
  if (failed(regions))
    return failure();

  Builder builder(&getContext());
  auto handler = func::FuncOp::create(
      function.getLoc(), function.getName(),
      builder.getFunctionType({builder.getType<packet::FrameType>()},
                              {builder.getI32Type(), builder.getI32Type()}));
  symbols.insert(handler);
  if (failed(Lifter(*regions, handler).lift(function)))
    return failure();
  simplify(handler);
  if (failed(refineObjects(*lifted, strides)))
    return failure();
  simplify(handler);

  module.getBodyRegion().takeBody(lifted->getBodyRegion());
  module->setDiscardableAttrs(builder.getDictionaryAttr({}));
  return success();
}
