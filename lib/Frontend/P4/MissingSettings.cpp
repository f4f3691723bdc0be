// Warns where a program relies on its controller for something that no command
// has given.

#include "Stages.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace vela;
using namespace vela::p4;
namespace json = llvm::json;

/// Calls `visit` with each primitive that is one of `ops`, in the actions that
/// tables have.
static void
forEachPrimitive(Program &program, ArrayRef<StringRef> ops,
                 function_ref<void(const Action &, const JsonReader &)> visit) {
  SetVector<const Action *> actions;
  for (const Table &table : program.tables)
    actions.insert_range(table.actions);
  for (const Action *action : actions)
    for (const JsonReader &primitive : action->primitives)
      if (llvm::is_contained(ops, primitive["op"].getString()))
        visit(*action, primitive);
}

namespace {
/// Gives the same number to expressions that compute the same. p4c copies each
/// input of a hash into a temporary, so comparing their text is not enough.
class ValueNumbering {
public:
  /// Numbers the inputs of a calculation that the primitive `use` hashes.
  unsigned numberInputs(const JsonReader &calculation, const Action &action,
                        const JsonReader &use);

private:
  unsigned getOwnNumber(const json::Value &expression);
  /// Like `getOwnNumber`, but a field stands for what was assigned to it.
  unsigned getNumber(const json::Value &expression) {
    unsigned number = getOwnNumber(expression);
    return assigned.lookup_or(number, number);
  }

  llvm::StringMap<unsigned> numbers;
  /// Maps the number of a field to that of the expression assigned to it.
  DenseMap<unsigned, unsigned> assigned;
};

/// Custom CRCs that have the same parameters and inputs.
struct EqualHashes {
  Crc crc;
  unsigned inputs = 0;
  SetVector<const Calculation *> calculations;
  JsonReader lastUse;
};
} // namespace

unsigned ValueNumbering::getOwnNumber(const json::Value &expression) {
  json::Value shape = nullptr;
  if (const json::Array *array = expression.getAsArray()) {
    shape = json::Array(llvm::map_to_vector(
        *array, [&](const json::Value &item) { return getNumber(item); }));
  } else if (const json::Object *object = expression.getAsObject()) {
    json::Object members;
    for (const auto &[key, value] : *object)
      members[key] = getNumber(value);
    shape = std::move(members);
  } else {
    shape = expression;
  }
  return numbers.try_emplace(llvm::formatv("{0}", shape).str(), numbers.size())
      .first->second;
}

unsigned ValueNumbering::numberInputs(const JsonReader &calculation,
                                      const Action &action,
                                      const JsonReader &use) {
  assigned.clear();
  for (const JsonReader &earlier : action.primitives) {
    if (&earlier.getValue() == &use.getValue())
      break;
    if (earlier["op"].getValue() != "assign")
      continue;
    std::vector<JsonReader> sides = readTuple(earlier["parameters"], 2);
    unsigned value = getNumber(sides[1].getValue());
    assigned[getOwnNumber(sides[0].getValue())] = value;
  }
  return getNumber(calculation["input"].getValue());
}

static std::vector<EqualHashes> groupCustomCrcs(Program &program) {
  ValueNumbering numbering;
  std::vector<EqualHashes> groups;
  forEachPrimitive(
      program, {"modify_field_with_hash_based_offset"},
      [&](const Action &action, const JsonReader &use) {
        JsonReader name = readTuple(use["parameters"], 4)[2]["value"];
        const Calculation &calculation = program.calculations[name];
        if (calculation.algorithm != "crc16_custom" &&
            calculation.algorithm != "crc32_custom")
          return;
        Crc crc = calculation.crc.value_or(
            getDefaultCrc(calculation.algorithm).value_or(Crc()));
        unsigned inputs = numbering.numberInputs(
            findItem(program.root["calculations"], name), action, use);
        auto group = llvm::find_if(groups, [&](const EqualHashes &other) {
          return other.crc == crc && other.inputs == inputs;
        });
        if (group == groups.end())
          group = groups.insert(group, {crc, inputs, {}, use});
        if (group->calculations.insert(&calculation))
          group->lastUse = use;
      });
  return groups;
}

static void warnOfEqualCrcs(SwitchBuilder &builder) {
  for (const EqualHashes &group : groupCustomCrcs(builder.program)) {
    SmallVector<std::string> names;
    bool areAllSet = true;
    for (const Calculation *calculation : group.calculations) {
      names.push_back("'" + calculation->name + "'");
      areAllSet &= calculation->crc.has_value();
    }
    if (names.size() < 2 || areAllSet || group.lastUse.hasFailed())
      continue;
    builder.locate(group.lastUse);
    std::string last = names.pop_back_val();
    emitWarning(builder.getLoc())
        << "the custom CRCs " << llvm::join(names, ", ") << " and " << last
        << " are the same hash, since their inputs and parameters are "
           "identical; give the controller's set_crc"
        << group.crc.width << "_parameters commands with --entries";
  }
}

/// Returns the values that entries, members and default actions give to a
/// parameter of `action`.
static std::set<uint64_t> getArguments(Program &program, const Action &action,
                                       uint64_t parameter) {
  std::set<uint64_t> values;
  auto add = [&](const BoundAction *bound) {
    if (bound && bound->action == &action &&
        parameter < bound->arguments.size())
      values.insert(bound->arguments[parameter].getLimitedValue());
  };
  for (const Table &table : program.tables) {
    for (uint64_t number : table.rules.getNumbers())
      add(std::get_if<BoundAction>(&table.rules[number].decision));
    if (table.defaultDecision)
      add(std::get_if<BoundAction>(&*table.defaultDecision));
  }
  for (const Profile &profile : program.profiles)
    for (uint64_t number : profile.members.getNumbers())
      add(&profile.members[number]);
  return values;
}

/// Names a session that `clone` asks for and that makes no copy, if one is
/// known.
static std::optional<std::string> findMissingSession(Program &program,
                                                     const Action &action,
                                                     const JsonReader &clone) {
  JsonReader session = unwrap(readTuple(clone["parameters"], 2)[0]);
  std::set<uint64_t> numbers;
  if (session["type"].getValue() == "hexstr")
    numbers.insert(readHex(session["value"]).zextOrTrunc(32).getZExtValue());
  else if (session["type"].getValue() == "runtime_data")
    numbers = getArguments(program, action, session["value"].getUnsigned());
  for (uint64_t number : numbers)
    if (!program.cloneSessions.contains(
            number & llvm::maskTrailingOnes<uint64_t>(sessionBits)))
      return "clone session " + llvm::utostr(number);
  if (program.cloneSessions.empty())
    return "a clone session";
  return std::nullopt;
}

void p4::warnOfMissingSettings(SwitchBuilder &builder) {
  warnOfEqualCrcs(builder);
  // p4c copies an action for each table that has it.
  std::set<std::pair<const void *, std::string>> reported;
  forEachPrimitive(
      builder.program,
      {"clone_ingress_pkt_to_egress", "clone_egress_pkt_to_egress"},
      [&](const Action &action, const JsonReader &clone) {
        std::optional<std::string> session =
            findMissingSession(builder.program, action, clone);
        builder.locate(clone);
        if (session && !clone.hasFailed() &&
            reported.emplace(builder.getLoc().getAsOpaquePointer(), *session)
                .second)
          emitWarning(builder.getLoc())
              << "no copy will be made, since nothing defines " << *session
              << "; give the controller's mirroring_add command with --entries";
      });
}
