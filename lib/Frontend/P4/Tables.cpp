// Applying a table.

#include "Rules.h"
#include "Stages.h"

using namespace mlir;
using namespace vela;
using namespace vela::p4;
using Predicate = IntegerBuilder::Predicate;
using Values = IntegerBuilder::Values;

namespace {
class TableBuilder {
public:
  TableBuilder(SwitchBuilder &builder, Table &table, const JsonReader &json,
               function_ref<Block *(const JsonReader &)> getNode)
      : builder(builder), table(table), json(json), getNode(getNode) {}

  void buildLookup();
  void buildMiss();

private:
  Values buildKey();
  Value read(StringRef object, Value index, unsigned word) {
    return state::ReadOp::create(builder, builder.getI32Type(), object, index,
                                 4 * word, nullptr);
  }
  void buildHit(StringRef object, Value index);
  void runMember(Value first, Value count, bool isHit);
  void runStored(StringRef object, Value index, unsigned word, bool isHit);
  /// These two end the block.
  void run(const Action &action, Values arguments, bool isHit);
  void leave(const Action *action, bool isHit);

  SwitchBuilder &builder;
  Table &table;
  const JsonReader &json;
  function_ref<Block *(const JsonReader &)> getNode;
};
} // namespace

void TableBuilder::leave(const Action *action, bool isHit) {
  JsonReader next = json["next_tables"];
  std::vector<std::string> cases = next.getKeys();
  for (StringRef name : {StringRef(isHit ? "__HIT__" : "__MISS__"),
                         action ? StringRef(action->name) : "__MISS__"})
    if (llvm::is_contained(cases, name)) {
      builder.jump(getNode(next[name]));
      return;
    }
  builder.jump(getNode(json["base_default_next"]));
}

void TableBuilder::run(const Action &action, Values arguments, bool isHit) {
  builder.arguments = std::move(arguments);
  buildPrimitives(builder, action.primitives);
  builder.arguments.clear();
  builder.locate(json);
  leave(&action, isHit);
}

void TableBuilder::runStored(StringRef object, Value index, unsigned word,
                             bool isHit) {
  Value number = read(object, index, word);
  for (auto [position, action] : llvm::enumerate(table.actions)) {
    bool isLast = position + 1 == table.actions.size();
    Value isChosen =
        isLast ? builder.constant(1, 1)
               : builder.compare(Predicate::eq, number, action->number);
    builder.branch(isChosen, [&] {
      Values arguments;
      unsigned next = word + 1;
      for (const Parameter &parameter : action->parameters) {
        Values words;
        while (32 * words.size() < parameter.width)
          words.push_back(read(object, index, next++));
        arguments.push_back(
            builder.resize(builder.concatenate(words), parameter.width));
      }
      run(*action, arguments, isHit);
    });
  }
  leave(nullptr, isHit);
}

void TableBuilder::runMember(Value first, Value count, bool isHit) {
  JsonReader profile = table.profile->json.value_or(json);
  // An empty group decides nothing.
  builder.branch(builder.compare(Predicate::eq, count, 0),
                 [&] { leave(nullptr, isHit); });
  if (profile["selector"]) {
    Value hash = buildCalculation(builder, profile["selector"]);
    unsigned width = std::max(IntegerBuilder::getWidth(hash), 32U);
    hash = builder.resize(hash, width);
    Value member =
        builder.apply<arith::RemUIOp>(hash, builder.resize(count, width));
    first = builder.apply<arith::AddIOp>(first, builder.resize(member, 32));
  }
  state::ObjectOp members = builder.getObject(
      profile, [&](OpBuilder &outside, Location loc, StringRef name) {
        return declareProfile(outside, loc, name, *table.profile);
      });
  runStored(members.getSymName(), first, 0, isHit);
}

void TableBuilder::buildHit(StringRef object, Value index) {
  if (table.counter)
    count(builder, *table.counter, read(object, index, 0));
  if (table.meter) {
    Value colour = executeMeter(builder, *table.meter, read(object, index, 0));
    Field &result = builder.program.getField(
        table.meter->json.value_or(json)["result_target"]);
    result.isAssigned = true;
    builder.store(result, colour);
  }
  unsigned word = getDecisionWord(table);
  if (!table.profile) {
    runStored(object, index, word, /*isHit=*/true);
    return;
  }
  Value first = read(object, index, word);
  runMember(first, read(object, index, word + 1), /*isHit=*/true);
}

Values TableBuilder::buildKey() {
  KeyLayout layout(table);
  Values words(layout.words, builder.i32(0));
  for (auto [field, firstBit] : llvm::zip(table.key, layout.firstBits)) {
    Value value = builder.load(*field.field);
    value = builder.apply<arith::AndIOp>(value, builder.constant(field.mask));
    for (unsigned bit = 0; bit < field.width; bit += 32) {
      Value &word = words[(firstBit + bit) / 32];
      word = builder.apply<arith::OrIOp>(
          builder.apply<arith::ShLIOp>(builder.extract(value, bit, 32),
                                       firstBit % 32),
          word);
    }
  }
  return words;
}

void TableBuilder::buildLookup() {
  state::ObjectOp object = builder.getObject(
      json, [&](OpBuilder &outside, Location loc, StringRef name) {
        return declareTable(outside, loc, name, table);
      });
  StringRef name = object.getSymName();
  Values key = buildKey();
  Operation *lookup =
      object.getShape().masks > 0
          ? state::MatchOp::create(builder, name, key).getOperation()
          : state::LookupOp::create(builder, name, key);
  builder.branch(lookup->getResult(0),
                 [&] { buildHit(name, lookup->getResult(1)); });
}

void TableBuilder::buildMiss() {
  if (!table.defaultDecision) {
    leave(nullptr, /*isHit=*/false);
  } else if (const auto *bound =
                 std::get_if<BoundAction>(&*table.defaultDecision)) {
    run(*bound->action,
        llvm::map_to_vector(
            bound->arguments,
            [&](const APInt &value) { return builder.constant(value); }),
        /*isHit=*/false);
  } else {
    auto [first, count] = locateMembers(
        *table.profile, std::get<trace::Handle>(*table.defaultDecision));
    Value start = builder.i32(int64_t(first));
    runMember(start, builder.i32(int64_t(count)), /*isHit=*/false);
  }
}

void p4::buildTable(SwitchBuilder &builder, Table &table,
                    function_ref<Block *(const JsonReader &)> getNode) {
  JsonReader json = table.json.value_or(builder.program.root);
  TableBuilder tableBuilder(builder, table, json, getNode);
  builder.locate(json);
  if (!table.key.empty())
    tableBuilder.buildLookup();
  tableBuilder.buildMiss();
}
