#include "Stages.h"

using namespace mlir;
using namespace mlir::arith;
using namespace vela;
using namespace vela::p4;
using Predicate = IntegerBuilder::Predicate;

/// The headers that a parser operation may extract, in the order it takes them.
static std::vector<Header *> getExtracted(Program &program,
                                          const JsonReader &json) {
  if (json["op"].getValue() != "extract" &&
      json["op"].getValue() != "extract_VL")
    return {};
  std::vector<JsonReader> parameters = json["parameters"].getItems();
  JsonReader target = parameters.empty() ? json : parameters.front();
  if (target["type"].getValue() == "regular")
    return {&program.headers[target["value"]]};
  if (target["type"].getValue() == "stack")
    return chooseInStack(program.stacks[target["value"]], nullptr, nullptr)
        .candidates;
  return {nullptr};
}

/// Whether every packet leaves with the headers that it came with, in place.
static bool keepsLayout(Program &program, ArrayRef<Header *> order) {
  if (program.usesAny({"add_header", "remove_header", "assign_header",
                       "copy_header", "assign_union", "assign_header_stack",
                       "assign_union_stack", "assign_VL", "push", "pop",
                       "advance"}) ||
      DenseSet<Header *>(llvm::from_range, order).size() != order.size())
    return false;
  llvm::StringMap<JsonReader> states;
  JsonReader parser = readTuple(program.root["parsers"], 1)[0];
  for (const JsonReader &state : parser["parse_states"].getItems())
    states.try_emplace(state["name"].getString(), state);

  // A state, and the part of the order that the last extraction could fill.
  using Visit = std::tuple<std::string, size_t, size_t>;
  std::vector<Visit> pending{{parser["init_state"].getString(), 0, 0}};
  std::set<Visit> seen;
  while (!pending.empty()) {
    auto [name, first, end] = pending.back();
    pending.pop_back();
    auto state = states.find(name);
    if (state == states.end() || !seen.emplace(name, first, end).second)
      continue;
    for (const JsonReader &operation : state->second["parser_ops"].getItems()) {
      std::vector<Header *> headers = getExtracted(program, operation);
      if (headers.empty())
        continue;
      size_t at = std::ranges::search(order, headers).begin() - order.begin();
      bool continuesStack =
          headers.size() > 1 && at == first && at + headers.size() == end;
      if (at == order.size() || (at < end && !continuesStack) ||
          !headers.front()->rivals.empty())
        return false;
      std::tie(first, end) = std::pair(at, at + headers.size());
    }
    for (const JsonReader &transition : state->second["transitions"].getItems())
      if (transition["next_state"])
        pending.emplace_back(transition["next_state"].getString(), first, end);
  }
  return true;
}

static void copyBytes(SwitchBuilder &builder, Value target, Value to,
                      Value source, Value from, Value length) {
  builder.repeat(length, [&](Value index) {
    Value byte = packet::LoadOp::create(builder, builder.getI8Type(), source,
                                        builder.apply<AddIOp>(from, index));
    packet::StoreOp::create(builder, target, builder.apply<AddIOp>(to, index),
                            byte);
  });
}

/// With `isInPlace`, only what the program may have changed is written.
static void emitHeader(SwitchBuilder &builder, Header &header, Value offset,
                       Value varbitCopy, bool isInPlace) {
  IntegerBuilder::Values run;
  unsigned runBits = 0;
  bool isChanged = false;
  for (Field &field : header.fields) {
    if (field.maxBytes > 0) {
      Value length = getVarbitBytes(builder, field).second;
      if (!isInPlace)
        copyBytes(builder, builder.frame, offset, varbitCopy, builder.i32(0),
                  length);
      offset = builder.apply<AddIOp>(offset, length);
      continue;
    }
    run.insert(run.begin(), builder.load(field));
    runBits += field.width;
    isChanged |= field.isAssigned;
    if (runBits % 8 != 0)
      continue;
    if (isChanged || !isInPlace)
      builder.storeBytes(offset, builder.concatenate(run));
    offset = builder.apply<AddIOp>(offset, runBits / 8);
    run.clear();
    runBits = 0;
    isChanged = false;
  }
}

/// Varbits are copied out of the frame before anything can overwrite them.
static DenseMap<Header *, Value> saveVarbits(SwitchBuilder &builder,
                                             ArrayRef<Header *> order) {
  DenseMap<Header *, Value> copies;
  for (Header *header : order)
    if (Field *varbit = header->getVarbit()) {
      Value copy = copies[header] = packet::ScratchOp::create(
          builder, builder.getType<packet::ScratchType>(varbit->maxBytes));
      builder.branch(builder.load(header->valid), [&] {
        auto [start, length] = getVarbitBytes(builder, *varbit);
        copyBytes(builder, copy, builder.i32(0), builder.frame, start, length);
      });
    }
  return copies;
}

void p4::buildDeparser(SwitchBuilder &builder) {
  Program &program = builder.program;
  JsonReader json = readTuple(program.root["deparsers"], 1)[0];
  updateChecksums(builder);
  builder.locate(json);
  builder.exit = builder.makeBlock();
  buildPrimitives(builder, json["primitives"].getOptionalItems());
  builder.jump(builder.exit);
  builder.continueIn(builder.exit);

  std::vector<Header *> order;
  for (const JsonReader &name : json["order"].getItems())
    order.push_back(&program.headers[name]);
  bool isInPlace = keepsLayout(program, order);
  IntegerBuilder::Values offsets{builder.i32(0)};
  for (Header *header : order) {
    Value isValid = builder.load(header->valid);
    Value bytes = getHeaderBytes(builder, *header);
    offsets.push_back(builder.apply<AddIOp>(
        offsets.back(), builder.select(isValid, bytes, builder.i32(0))));
  }
  DenseMap<Header *, Value> varbitCopies;
  if (!isInPlace) {
    varbitCopies = saveVarbits(builder, order);
    Value delta = builder.apply<SubIOp>(builder.load(builder.parsedBytes),
                                        offsets.back());
    Value fits = packet::AdjustHeadOp::create(builder, builder.frame, delta);
    builder.branch(builder.negate(fits), [&] {
      packet::EventOp::create(
          builder, "are aborted for growing by more than the headroom");
      builder.finish(VELA_ABORTED);
    });
  }
  for (auto [header, offset] : llvm::zip(order, offsets))
    builder.branch(builder.load(header->valid), [&] {
      emitHeader(builder, *header, offset, varbitCopies.lookup(header),
                 isInPlace);
    });
}
