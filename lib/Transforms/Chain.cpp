#include "common/vela_constants.h"
#include "vela/Dialect/IntegerBuilder.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Transforms/Passes.h"

namespace vela {
#define GEN_PASS_DEF_CHAIN
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

static LogicalResult checkRunsOnce(func::FuncOp handler) {
  if (Operation *op = packet::findRepetition(handler))
    return emitError(op->getLoc(),
                     "a program that copies, resubmits or recirculates "
                     "packets cannot be part of a chain");
  return success();
}

namespace {
class Chainer {
public:
  explicit Chainer(ModuleOp module)
      : module(module), symbols(module), builder(module.getLoc(), module) {}

  /// Takes over the state and the code of `program`.
  LogicalResult append(ModuleOp program, StringRef name);

private:
  LogicalResult moveState(ModuleOp program, StringRef name);
  void leadInto(Block *next);

  ModuleOp module;
  SymbolTable symbols;
  IntegerBuilder builder;
  func::FuncOp chain;
  /// Of the last program so far.
  SmallVector<func::ReturnOp> exits;
};
} // namespace

LogicalResult Chainer::moveState(ModuleOp program, StringRef name) {
  SymbolTable own(program);
  for (auto object : llvm::to_vector(program.getOps<state::ObjectOp>())) {
    std::string unique = object.getSymName().str();
    while (symbols.lookup(unique) ||
           (own.lookup(unique) && own.lookup(unique) != object))
      unique = (name + "." + unique).str();
    if (unique != object.getSymName() && failed(own.rename(object, unique)))
      return object.emitOpError("cannot be renamed");
    if (std::optional<StringRef> group = object.getGroup())
      object.setGroup((name + "." + *group).str());
  }
  for (auto object : llvm::to_vector(program.getOps<state::ObjectOp>())) {
    own.remove(object);
    object->remove();
    symbols.insert(object, chain ? chain->getIterator() : Block::iterator());
  }
  return success();
}

void Chainer::leadInto(Block *next) {
  using Predicate = IntegerBuilder::Predicate;
  for (func::ReturnOp exit : exits) {
    Block *before = exit->getBlock();
    Block *end = before->splitBlock(exit);
    builder.setInsertionPointToEnd(before);
    builder.setLoc(exit.getLoc());
    Value verdict = exit.getOperand(0);
    Value goesOn = builder.apply<arith::OrIOp>(
        builder.compare(Predicate::eq, verdict, VELA_PASS),
        builder.compare(Predicate::eq, verdict, VELA_TX));
    cf::CondBranchOp::create(builder, goesOn, next, end);
  }
}

LogicalResult Chainer::append(ModuleOp program, StringRef name) {
  func::FuncOp handler = packet::findHandler(program);
  if (!handler || failed(checkRunsOnce(handler)) ||
      failed(moveState(program, name)))
    return failure();
  auto getHeaders = [](ModuleOp owner) {
    auto count = owner->getAttrOfType<IntegerAttr>(packet::headersAttrName);
    return count ? count.getValue().getLimitedValue() : 0;
  };
  if (getHeaders(program) > getHeaders(module))
    module->setAttr(packet::headersAttrName,
                    program->getAttr(packet::headersAttrName));

  auto ownExits = llvm::to_vector(handler.getOps<func::ReturnOp>());
  if (chain) {
    Block *entry = &handler.front();
    entry->getArgument(0).replaceAllUsesWith(chain.getArgument(0));
    entry->eraseArgument(0);
    chain.getBlocks().splice(chain.end(), handler.getBlocks());
    leadInto(entry);
    chain.setName((chain.getName() + "+" + handler.getName()).str());
  } else {
    handler->remove();
    symbols.insert(chain = handler);
  }
  exits = ownExits;
  return success();
}

namespace {
class ChainPass : public vela::impl::ChainBase<ChainPass> {
  void runOnOperation() override {
    SmallVector<std::pair<OwningOpRef<ModuleOp>, std::string>> programs;
    for (auto program : llvm::to_vector(getOperation().getOps<ModuleOp>())) {
      program->remove();
      programs.emplace_back(program,
                            program.getName()
                                ? program.getName()->str()
                                : "program" + std::to_string(programs.size()));
    }
    Chainer chainer(getOperation());
    for (auto &[program, name] : programs)
      if (failed(chainer.append(*program, name)))
        return signalPassFailure();
  }
};
} // namespace
