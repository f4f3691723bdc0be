#include "RuntimeBuilder.h"

using namespace mlir;
using namespace vela::runtime;

Value RuntimeBuilder::callPlain(StringRef name, unsigned resultWidth,
                                ValueRange arguments) {
  std::string symbol = ("vela_" + name).str();
  auto callee = symbols.lookup<func::FuncOp>(symbol);
  if (!callee) {
    SmallVector<Type, 1> results;
    if (resultWidth != 0)
      results.push_back(getIntegerType(resultWidth));
    callee =
        func::FuncOp::create(getUnknownLoc(), symbol,
                             getFunctionType(arguments.getTypes(), results));
    callee.setPrivate();
    symbols.insert(callee);
  }
  auto call = func::CallOp::create(*this, callee, arguments);
  return resultWidth == 0 ? Value() : call.getResult(0);
}

Value RuntimeBuilder::call(StringRef name, unsigned resultWidth,
                           ValueRange arguments) {
  Values all{frame};
  llvm::append_range(all, arguments);
  return callPlain(name, resultWidth, all);
}

Value RuntimeBuilder::ref(state::RefKind kind, StringAttr target) {
  return state::RefOp::create(*this, kind, target.getValue());
}

void RuntimeBuilder::setKey(ValueRange words) {
  for (auto [index, word] : llvm::enumerate(words))
    call("set_key", 0, {i32(int64_t(index)), word});
}
