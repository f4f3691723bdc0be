// EmitC numbers its variables and takes no names for them. So it is asked which
// number it gave each value, and the names are put into the text.

#include "NamedFunction.h"

#include "mlir/IR/BuiltinOps.h"
#include "mlir/Target/Cpp/CppEmitter.h"
#include "vela/Conversion/RuntimeStorage.h"
#include "vela/Dialect/SourceNames.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace vela;

/// The steps that one op was lowered to share its location, and only the last
/// holds what the name stands for.
static bool holdsNamedValue(Value value) {
  return !getSourceName(value).empty() &&
         !value.getDefiningOp<emitc::LiteralOp>() &&
         llvm::none_of(value.getUsers(), [&](Operation *user) {
           return user->getLoc() == value.getLoc() &&
                  !isa<emitc::ReturnOp>(user);
         });
}

static SmallVector<Value> findNamedValues(emitc::FuncOp function) {
  SmallVector<Value> values;
  for (Block &block : function.getBody()) {
    if (!block.isEntryBlock())
      llvm::append_range(values, block.getArguments());
    for (Operation &op : block)
      llvm::append_range(values, op.getResults());
  }
  llvm::erase_if(values, std::not_fn(holdsNamedValue));
  return values;
}

static void printRenamed(raw_ostream &os, StringRef text,
                         const llvm::StringMap<std::string> &suffixes) {
  auto isInName = [](char c) { return llvm::isAlnum(c) || c == '_'; };
  while (!text.empty()) {
    StringRef token = text.starts_with("/*") ? text.take_front(text.find("*/"))
                      : isInName(text.front()) ? text.take_while(isInName)
                                               : text.take_front();
    os << token;
    if (token.starts_with('v'))
      os << suffixes.lookup(token);
    text = text.drop_front(token.size());
  }
}

LogicalResult vela::printNamedFunction(raw_ostream &os,
                                       emitc::FuncOp function) {
  // C89 compilers need tell apart only so many characters.
  constexpr size_t longestName = 24;
  constexpr StringLiteral marker = "\n  @variables";

  OwningOpRef<ModuleOp> module = ModuleOp::create(function.getLoc());
  emitc::FuncOp copy = function.clone();
  module->push_back(copy);
  SmallVector<Value> values = findNamedValues(copy);
  std::string question = marker.ltrim().str();
  for (size_t count = 0; count < values.size(); ++count)
    question += " {}";
  auto builder = OpBuilder::atBlockBegin(&copy.front());
  emitc::VerbatimOp::create(builder, copy->getLoc(), question, values);
  std::string text;
  llvm::raw_string_ostream stream(text);
  if (failed(
          emitc::translateToCpp(copy, stream, /*declareVariablesAtTop=*/true)))
    return failure();

  auto [declarations, rest] = StringRef(text).split(marker);
  auto [answer, statements] = rest.split('\n');
  SmallVector<StringRef> variables;
  llvm::SplitString(answer, variables);
  llvm::StringMap<std::string> suffixes;
  for (auto [variable, value] : llvm::zip(variables, values))
    suffixes[variable] =
        "_" + toIdentifier(getSourceName(value).take_front(longestName));
  printRenamed(os, declarations, suffixes);
  printRenamed(os << '\n', statements, suffixes);
  return success();
}
