#include "common/vela_constants.h"
#include "mlir/Conversion/ArithToLLVM/ArithToLLVM.h"
#include "mlir/Conversion/ControlFlowToLLVM/ControlFlowToLLVM.h"
#include "mlir/Conversion/FuncToLLVM/ConvertFuncToLLVM.h"
#include "mlir/Conversion/LLVMCommon/ConversionTarget.h"
#include "mlir/Conversion/LLVMCommon/TypeConverter.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "vela/Conversion/Passes.h"
#include "vela/Conversion/RuntimeStorage.h"
#include "vela/Dialect/IntegerBuilder.h"
#include "vela/Dialect/Packet/PacketOps.h"

namespace vela {
#define GEN_PASS_DEF_CONVERTRUNTIMETOLLVM
#include "vela/Conversion/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

/// Spells out each `state.ref` that `call` passes.
static void expandRefs(func::CallOp call, const RuntimeStorage &storage) {
  IntegerBuilder builder(call);
  SmallVector<Value> arguments;
  for (Value argument : call.getOperands()) {
    auto ref = argument.getDefiningOp<state::RefOp>();
    if (!ref) {
      arguments.push_back(argument);
      continue;
    }
    const Storage &words = storage.get(ref);
    arguments.push_back(LLVM::AddressOfOp::create(
        builder, builder.getType<LLVM::LLVMPointerType>(),
        "vela_" + words.symbol));
    if (words.engine)
      arguments.push_back(
          builder.i32(*words.engine == VELA_PACKED ? VELA_PACKED : VELA_BULK));
    for (uint32_t parameter : words.parameters)
      arguments.push_back(builder.i32(parameter));
    // The JIT has one thread, so no table has a lock for its capacity.
    if (isTableHeader(words))
      llvm::append_values(
          arguments,
          LLVM::ZeroOp::create(builder,
                               builder.getType<LLVM::LLVMPointerType>()),
          builder.i32(0), builder.i32(-1), builder.i32(0));
  }
  call->setOperands(arguments);
}

static void replaceStorage(ModuleOp module) {
  RuntimeStorage storage(module);
  SymbolTable symbols(module);
  module.walk([&](func::CallOp call) {
    expandRefs(call, storage);
    symbols.lookup<func::FuncOp>(call.getCallee())
        .setType(call.getCalleeType());
  });
  module.walk([](state::RefOp ref) { ref.erase(); });

  auto builder = OpBuilder::atBlockBegin(module.getBody());
  for (const Storage &words : storage.getAll())
    LLVM::GlobalOp::create(
        builder, words.owner->getLoc(),
        LLVM::LLVMArrayType::get(builder.getI32Type(), words.words),
        /*isConstant=*/false, LLVM::Linkage::External, "vela_" + words.symbol,
        Attribute(), /*alignment=*/8);
  for (Operation &op : llvm::make_early_inc_range(module.getOps()))
    if (isa<state::ObjectOp, state::MutexOp>(op))
      op.erase();
}

namespace {
class ConvertRuntimeToLLVMPass
    : public vela::impl::ConvertRuntimeToLLVMBase<ConvertRuntimeToLLVMPass> {
  void runOnOperation() override {
    MLIRContext *context = &getContext();
    replaceStorage(getOperation());

    LLVMTypeConverter types(context);
    types.addConversion(
        [&](packet::FrameType) { return LLVM::LLVMPointerType::get(context); });
    RewritePatternSet patterns(context);
    arith::populateArithToLLVMConversionPatterns(types, patterns);
    cf::populateControlFlowToLLVMConversionPatterns(types, patterns);
    populateFuncToLLVMConversionPatterns(types, patterns);
    LLVMConversionTarget target(*context);
    target.addLegalOp<ModuleOp>();
    if (failed(
            applyFullConversion(getOperation(), target, std::move(patterns))))
      signalPassFailure();
  }
};
} // namespace
