#include "SwitchBuilder.h"

#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Transforms/Mem2Reg.h"
#include "mlir/Transforms/RegionUtils.h"
#include "vela/Dialect/SourceNames.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"

using namespace mlir;
using namespace vela;
using namespace vela::p4;

static StringRef shorten(StringRef name) {
  StringRef last = name.rsplit('.').second;
  return last.empty() ? name : last;
}

SwitchBuilder::SwitchBuilder(ModuleOp module, Program &program, StringRef path)
    : IntegerBuilder(module.getLoc(), module.getContext()), program(program),
      path(path), failureLoc(module.getLoc()) {
  getContext()
      ->loadDialect<arith::ArithDialect, cf::ControlFlowDialect,
                    func::FuncDialect, memref::MemRefDialect,
                    packet::PacketDialect, state::StateDialect>();
  auto countNames = [&](auto &...declarations) {
    auto count = [&](const auto &item) { ++shortNameUses[shorten(item.name)]; };
    (llvm::for_each(declarations, count), ...);
  };
  countNames(program.tables, program.profiles, program.registers,
             program.counters, program.meters);

  setInsertionPointToEnd(module.getBody());
  handler =
      func::FuncOp::create(*this, getObjectName(llvm::sys::path::stem(path)),
                           getFunctionType(getType<packet::FrameType>(),
                                           {getI32Type(), getI32Type()}));
  continueIn(handler.addEntryBlock());
  frame = handler.getArgument(0);
}

/// The name is relative to wherever p4c ran, often the JSON's folder.
StringAttr SwitchBuilder::findSourceFile(StringRef name) {
  StringAttr &file = sourceFiles[name];
  if (file)
    return file;
  for (StringRef relative : {name, llvm::sys::path::filename(name)}) {
    SmallString<128> beside(llvm::sys::path::parent_path(path));
    llvm::sys::path::append(beside, relative);
    if (!llvm::sys::fs::exists(name) && llvm::sys::fs::exists(beside))
      return file = getStringAttr(beside);
  }
  return file = getStringAttr(name);
}

void SwitchBuilder::locate(const JsonReader &json) {
  const llvm::json::Object *object = json.getValue().getAsObject();
  const llvm::json::Object *source =
      object ? object->getObject("source_info") : nullptr;
  if (!source || json.hasFailed())
    return;
  StringAttr file =
      findSourceFile(source->getString("filename").value_or(path));
  failureLoc = FileLineColLoc::get(
      file, unsigned(source->getInteger("line").value_or(0)),
      unsigned(source->getInteger("column").value_or(0)) + 1);
  setLoc(failureLoc);
}

Value SwitchBuilder::getSlot(Variable &variable) {
  if (!variable.slot) {
    InsertionGuard guard(*this);
    setInsertionPointToStart(&handler.front());
    variable.slot = memref::AllocaOp::create(
        *this, MemRefType::get({}, getIntegerType(variable.width)));
    // The block arguments that stand for the slot get its location.
    offerSourceName(variable.slot, shorten(variable.name));
    store(variable, 0);
  }
  return variable.slot;
}

Value SwitchBuilder::load(Variable &variable) {
  return memref::LoadOp::create(*this, getSlot(variable));
}

void SwitchBuilder::store(Variable &variable, Value value) {
  Value slot = getSlot(variable);
  value = resize(value, variable.width);
  offerSourceName(value, shorten(variable.name));
  memref::StoreOp::create(*this, value, slot);
}

void SwitchBuilder::store(Variable &variable, int64_t value) {
  store(variable, constant(variable.width, value));
}

void SwitchBuilder::add(Variable &variable, Value amount) {
  amount = resize(amount, variable.width);
  store(variable, apply<arith::AddIOp>(load(variable), amount));
}

Block *SwitchBuilder::makeBlock() { return &handler.getBody().emplaceBlock(); }

void SwitchBuilder::jump(Block *target) {
  cf::BranchOp::create(*this, target);
  continueIn(makeBlock());
}

void SwitchBuilder::finish(vela_verdict verdict, Value port) {
  port = port ? resize(port, 32) : i32(0);
  func::ReturnOp::create(*this, ValueRange{i32(verdict), port});
  continueIn(makeBlock());
}

void SwitchBuilder::jumpIf(Value condition, Block *target) {
  Block *rest = makeBlock();
  cf::CondBranchOp::create(*this, condition, target, rest);
  continueIn(rest);
}

void SwitchBuilder::repeat(Value count, function_ref<void(Value)> body) {
  Variable counter{32};
  Block *head = makeBlock();
  Block *after = makeBlock();
  store(counter, 0);
  jump(head);
  continueIn(head);
  Value index = load(counter);
  jumpIf(compare(Predicate::uge, index, count), after);
  body(index);
  store(counter, apply<arith::AddIOp>(index, 1));
  jump(head);
  continueIn(after);
}

Value SwitchBuilder::loadBits(Value offset, unsigned firstBit, unsigned width) {
  unsigned end = llvm::divideCeil(firstBit + width, 8);
  Values parts;
  for (unsigned byte = firstBit / 8; byte < end;) {
    unsigned size = llvm::bit_floor(std::min(end - byte, 8U));
    Value part = packet::LoadOp::create(*this, getIntegerType(8 * size), frame,
                                        apply<arith::AddIOp>(offset, byte));
    parts.insert(parts.begin(), createOrFold<packet::ByteSwapOp>(part));
    byte += size;
  }
  return extract(concatenate(parts), 8 * end - firstBit - width, width);
}

void SwitchBuilder::storeBytes(Value offset, Value value) {
  unsigned end = getWidth(value) / 8;
  for (unsigned byte = 0; byte < end;) {
    unsigned size = llvm::bit_floor(std::min(end - byte, 8U));
    Value part = createOrFold<packet::ByteSwapOp>(
        extract(value, 8 * (end - byte - size), 8 * size));
    packet::StoreOp::create(*this, frame, apply<arith::AddIOp>(offset, byte),
                            part);
    byte += size;
  }
}

Value SwitchBuilder::getLength() {
  return packet::LengthOp::create(*this, frame);
}

Value SwitchBuilder::getMicroseconds() {
  return apply<arith::DivUIOp>(packet::TimeOp::create(*this, frame), 1000);
}

std::string SwitchBuilder::getObjectName(StringRef name) {
  std::string unique = name.empty() ? "unnamed" : name.str();
  bool isHandler = !handler;
  while ((isHandler && shortNameUses.contains(unique)) ||
         !symbols.insert(unique).second)
    unique += '_';
  return unique;
}

state::ObjectOp SwitchBuilder::getObject(
    const JsonReader &declaration,
    function_ref<state::ObjectOp(OpBuilder &, Location, StringRef)> declare) {
  state::ObjectOp &object = objects[declaration.getPath()];
  if (object)
    return object;
  Location use = getLoc();
  locate(declaration);
  std::string name = declaration["name"].getString();
  OpBuilder outside(handler);
  object = declare(
      outside, getLoc(),
      getObjectName(shortNameUses[shorten(name)] == 1 ? shorten(name) : name));
  setLoc(use);
  return object;
}

void SwitchBuilder::promoteVariables() {
  for (Block &block : handler.getBody())
    if (!block.mightHaveTerminator()) {
      continueIn(&block);
      func::ReturnOp::create(*this, ValueRange{i32(0), i32(0)});
    }
  IRRewriter rewriter(getContext());
  std::ignore = eraseUnreachableBlocks(rewriter, handler.getBody());
  DominanceInfo dominance;
  std::ignore = tryToPromoteMemorySlots(
      llvm::to_vector(
          handler.front().getOps<PromotableAllocationOpInterface>()),
      rewriter, DataLayout::closest(handler), dominance);
}
