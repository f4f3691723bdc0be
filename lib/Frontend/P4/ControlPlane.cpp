// Checks what the control plane says against the program, and records it.

#include "Rules.h"
#include "Stages.h"
#include "vela/Support/Error.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;
using namespace vela;
using namespace vela::p4;
using trace::Argument;
using Form = Argument::Form;
using Match = std::pair<APInt, APInt>;

static bool endsWithPart(StringRef name, StringRef end) {
  return name.consume_back(end) && name.ends_with(".");
}

/// The item with this name, or else the only one whose name ends with it.
template <typename T, typename Range>
static Expected<T *> findNamed(Range &&items, StringRef kind, StringRef name) {
  SmallVector<T *> similar;
  SetVector<StringRef> names;
  for (T &item : items) {
    if (item.name == name)
      return &item;
    if (names.insert(item.name) &&
        (endsWithPart(item.name, name) || endsWithPart(name, item.name)))
      similar.push_back(&item);
  }
  if (similar.size() == 1)
    return similar.front();
  if (!similar.empty())
    return makeError("the {0} '{1}' could be '{2}' or '{3}'", kind, name,
                     similar[0]->name, similar[1]->name);
  constexpr size_t shown = 12;
  return makeError("there is no {0} '{1}'{2}{3}{4}", kind, name,
                   names.empty() ? "" : "; there is ",
                   join(names.getArrayRef().take_front(shown), ", "),
                   names.size() > shown ? ", ..." : "");
}

template <typename T>
static Expected<T *> findNamed(Declarations<T> &items, StringRef name) {
  if (T *exact = items.lookup(name))
    return exact;
  return findNamed<T>(items, items.getKind(), name);
}

static Expected<APInt> fit(const APInt &number, const Parameter &place) {
  if (number.getActiveBits() > place.width)
    return makeError("0x{0} does not fit the {1} bits of '{2}'",
                     toString(number, 16, false), place.width, place.name);
  return number.zextOrTrunc(place.width);
}

/// The argument for each of `places`, or null where a name leaves one out.
template <typename T>
static Expected<std::vector<const Argument *>>
arrange(ArrayRef<Argument> arguments, ArrayRef<T> places, StringRef kind) {
  std::vector<const Argument *> arranged(places.size());
  if (!arguments.empty() && arguments.front().name.empty()) {
    if (arguments.size() != places.size())
      return makeError("expected {0} {1}(s), not {2}", places.size(), kind,
                       arguments.size());
    copy(make_pointer_range(arguments), arranged.begin());
    return arranged;
  }
  for (const Argument &argument : arguments) {
    auto place = findNamed<const T>(places, kind, argument.name);
    if (!place)
      return place.takeError();
    if (std::exchange(arranged[*place - places.data()], &argument))
      return makeError("the {0} '{1}' is given twice", kind, argument.name);
  }
  return arranged;
}

static Expected<BoundAction> bindAction(ArrayRef<const Action *> actions,
                                        const trace::ActionCall &call) {
  BoundAction bound;
  if (Error error = findNamed<const Action>(make_pointee_range(actions),
                                            "action", call.name)
                        .moveInto(bound.action))
    return error;
  auto given =
      arrange<Parameter>(call.arguments, bound.action->parameters, "parameter");
  if (!given)
    return given.takeError();
  for (auto [argument, parameter] : zip(*given, bound.action->parameters)) {
    if (!argument || argument->form != Form::Plain)
      return makeError("the parameter '{0}' needs a plain value",
                       parameter.name);
    if (Error error = fit(argument->first, parameter)
                          .moveInto(bound.arguments.emplace_back()))
      return error;
  }
  return bound;
}

static Expected<Match> bindMatch(const KeyField &field, const Argument *given) {
  APInt none = APInt::getZero(field.width);
  bool isRange = field.kind == MatchKind::Range;
  if (!given && field.kind == MatchKind::Exact)
    return makeError("the key field '{0}' needs a value", field.name);
  if (!given)
    return Match(none, isRange ? ~none : none);
  auto value = fit(given->first, field);
  if (!value)
    return value.takeError();
  if (given->form == Form::Plain)
    return Match(*value, isRange ? *value : ~none);

  bool isPrefix = field.kind == MatchKind::Prefix;
  Form natural = isRange ? Form::Range : isPrefix ? Form::Prefix : Form::Masked;
  Form form = given->form == Form::Pair ? natural : given->form;
  if (field.kind == MatchKind::Exact || isRange != (form == Form::Range))
    return makeError("this does not suit how '{0}' is matched", field.name);
  if (form == Form::Prefix && given->second.ugt(field.width))
    return makeError("'{0}' has only {1} bits for a prefix", field.name,
                     field.width);
  // Masks are written in whole digits, which a field need not fill.
  auto second =
      form == Form::Prefix
          ? APInt::getHighBitsSet(field.width, given->second.getZExtValue())
      : isRange ? fit(given->second, field)
                : given->second.zextOrTrunc(field.width);
  if (!second)
    return second.takeError();
  if (isRange && value->ugt(*second))
    return makeError("the range of '{0}' ends before it starts", field.name);
  if (isPrefix && second->countl_one() != second->popcount())
    return makeError("the mask of '{0}' is not a prefix", field.name);
  return Match(isRange ? *value : *value & *second, *second);
}

static Error addRule(Table &table, ArrayRef<Argument> key,
                     std::optional<int64_t> rank, Decision decision) {
  auto given = arrange<KeyField>(key, table.key, "key field");
  if (!given)
    return given.takeError();
  Rule rule{{}, table.needsRanks() ? rank.value_or(0) : 0, std::move(decision)};
  std::string identity = std::to_string(rule.rank);
  uint64_t expanded = 1;
  for (auto [field, argument] : zip(table.key, *given)) {
    Match &match = rule.key.emplace_back();
    if (Error error = bindMatch(field, argument).moveInto(match))
      return error;
    if (!table.needsRanks())
      rule.rank -= match.second.popcount();
    identity += " " + toString(match.first, 16, false) + " " +
                toString(match.second, 16, false);
    expanded *= getMaskedValues(field, match).size();
    if (expanded > maxRulesPerEntry)
      return makeError("these ranges need more than {0} rules",
                       maxRulesPerEntry);
  }
  if (!table.ruleKeys.insert(identity).second)
    return makeError("'{0}' already has an entry with this key", table.name);
  if (table.rules.size() >= table.capacity)
    return makeError("'{0}' is full: its size is {1}", table.name,
                     table.capacity);
  table.rules.push_back(std::move(rule));
  return Error::success();
}

static Expected<Decision> bindDecision(Table &table,
                                       const trace::TableEntry &entry) {
  Profile *profile = table.profile;
  if (const auto *handle = std::get_if<trace::Handle>(&entry.action)) {
    if (!profile)
      return makeError("'{0}' has no action profile", table.name);
    if (handle->number >=
        (handle->isGroup ? profile->groups.size() : profile->members.size()))
      return makeError("there is no {0} {1}",
                       handle->isGroup ? "group" : "member", handle->number);
    return *handle;
  }
  auto bound =
      bindAction(table.actions, std::get<trace::ActionCall>(entry.action));
  if (!bound || !profile || entry.isDefault)
    return bound;
  profile->members.push_back(*bound);
  return trace::Handle{false, profile->members.size() - 1};
}

namespace {
class ControlPlane {
public:
  explicit ControlPlane(Program &program) : program(program) {}

  Error operator()(trace::TableEntry entry);
  Error operator()(const trace::ProfileMember &member);
  Error operator()(const trace::Setting &setting);
  Error operator()(const trace::Replicas &replicas);
  Error operator()(const trace::MeterRates &rates);

  /// Makes the sessions that name a group copy to its ports.
  void finish();

private:
  Error changeGroup(const trace::Setting &setting, ArrayRef<uint64_t> numbers);
  Error writeRegister(const trace::Setting &setting, uint64_t index);
  Error replicate(trace::Setting::Kind kind, ArrayRef<uint64_t> numbers);

  Program &program;
  std::vector<Copies> nodes;
  std::map<uint64_t, uint64_t> groupOfSession;
};
} // namespace

Error ControlPlane::operator()(trace::TableEntry entry) {
  Table *table = nullptr;
  if (Error error = findNamed(program.tables, entry.table).moveInto(table))
    return error;
  if (entry.isDefault ? table->hasFixedDefault : table->hasFixedRules)
    return makeError("the program fixes the {0} of '{1}'",
                     entry.isDefault ? "default action" : "entries",
                     table->name);
  if (!entry.isDefault && table->key.empty())
    return makeError("'{0}' has no key, so it takes only a default action",
                     table->name);
  auto *call = std::get_if<trace::ActionCall>(&entry.action);
  StringRef hint;
  bool goesByPosition = !entry.key.empty() && entry.key.front().name.empty();
  if (goesByPosition && table->needsRanks() && !entry.rank) {
    if (!call || call->arguments.empty())
      return makeError("'{0}' needs a priority, as the last argument",
                       table->name);
    entry.rank = call->arguments.back().first.getLimitedValue(INT64_MAX);
    call->arguments.pop_back();
    hint = " (the last argument is the priority)";
  }
  auto decision = bindDecision(*table, entry);
  if (!decision)
    return makeError("{0}{1}", toString(decision.takeError()), hint);
  if (!entry.isDefault)
    return addRule(*table, entry.key, entry.rank, std::move(*decision));
  table->defaultDecision = std::move(*decision);
  return Error::success();
}

Error ControlPlane::operator()(const trace::ProfileMember &member) {
  auto profile = findNamed(program.profiles, member.profile);
  if (!profile)
    return profile.takeError();
  return bindAction((*profile)->actions, member.action)
      .moveInto((*profile)->members.emplace_back());
}

Error ControlPlane::changeGroup(const trace::Setting &setting,
                                ArrayRef<uint64_t> numbers) {
  Profile *profile = nullptr;
  if (Error error = findNamed(program.profiles, setting.name).moveInto(profile))
    return error;
  if (!profile->json || !(*profile->json)["selector"])
    return makeError("'{0}' has no selector, and so no groups", profile->name);
  if (numbers.empty())
    profile->groups.emplace_back();
  else if (numbers[0] < profile->members.size() &&
           numbers[1] < profile->groups.size())
    profile->groups[numbers[1]].insert(numbers[0]);
  else
    return makeError("there is no such member, or no such group");
  return Error::success();
}

Error ControlPlane::writeRegister(const trace::Setting &setting,
                                  uint64_t index) {
  Extern *array = nullptr;
  if (Error error = findNamed(program.registers, setting.name).moveInto(array))
    return error;
  if (index >= array->size)
    return makeError("'{0}' has only {1} elements", array->name, array->size);
  auto value = fit(
      setting.numbers[1],
      {array->name, readWidth(array->json.value_or(program.root)["bitwidth"])});
  if (!value)
    return value.takeError();
  appendWords(array->contents[index] = {}, *value);
  return Error::success();
}

static Error checkCopies(uint64_t number, const Copies &copies) {
  if (number > UINT16_MAX || any_of(copies, [](auto copy) {
        return copy.first > uint64_t(dropPort) || copy.second > UINT16_MAX;
      }))
    return makeError("ports go up to {0}, and groups and ids to {1}", dropPort,
                     UINT16_MAX);
  return Error::success();
}

Error ControlPlane::replicate(trace::Setting::Kind kind,
                              ArrayRef<uint64_t> numbers) {
  using Kind = trace::Setting::Kind;
  Copies copies;
  if (kind == Kind::CreateMulticastGroup) {
    program.multicastGroups.try_emplace(numbers[0]);
  } else if (kind == Kind::CreateMulticastNode) {
    for (uint64_t port : std::set(numbers.begin() + 1, numbers.end()))
      copies.emplace_back(port, numbers[0]);
    nodes.push_back(copies);
  } else if (kind == Kind::AssociateMulticastNode) {
    if (!program.multicastGroups.contains(numbers[0]) ||
        numbers[1] >= nodes.size())
      return makeError("there is no such group, or no such node");
    append_range(program.multicastGroups[numbers[0]], nodes[numbers[1]]);
  } else if (kind == Kind::MirrorToGroup) {
    groupOfSession[numbers[0]] = numbers[1];
  } else {
    groupOfSession.erase(numbers[0]);
    copies = program.cloneSessions[numbers[0]] = {{numbers[1], 0}};
  }
  return checkCopies(numbers[0], copies);
}

Error ControlPlane::operator()(const trace::Setting &setting) {
  using Kind = trace::Setting::Kind;
  auto numbers = map_to_vector(setting.numbers, [](const APInt &number) {
    return number.getLimitedValue();
  });
  if (setting.kind == Kind::CreateGroup || setting.kind == Kind::AddToGroup)
    return changeGroup(setting, numbers);
  if (setting.kind == Kind::WriteRegister)
    return writeRegister(setting, numbers[0]);
  if (setting.kind != Kind::AddToValueSet)
    return replicate(setting.kind, numbers);
  auto set = findNamed(program.valueSets, setting.name);
  if (!set)
    return set.takeError();
  return fit(setting.numbers[0], {(*set)->name, (*set)->width})
      .moveInto((*set)->values.emplace_back());
}

Error ControlPlane::operator()(const trace::Replicas &replicas) {
  (replicas.isCloneSession ? program.cloneSessions
                           : program.multicastGroups)[replicas.number] =
      replicas.copies;
  return checkCopies(replicas.number, replicas.copies);
}

Error ControlPlane::operator()(const trace::MeterRates &rates) {
  constexpr uint64_t maxMetersAtOnce = 1 << 20;
  Extern *array = nullptr;
  if (Error error = findNamed(program.meters, rates.meter).moveInto(array))
    return error;
  auto words = encodeMeter(rates);
  if (!words)
    return words.takeError();
  if (rates.index && *rates.index >= array->size)
    return makeError("'{0}' has only {1} elements", array->name, array->size);
  if (!rates.index && array->size > maxMetersAtOnce)
    return makeError("at most {0} meters can be set at once", maxMetersAtOnce);
  for (uint64_t index : seq(rates.index.value_or(0),
                            rates.index ? *rates.index + 1 : array->size))
    array->contents[index] = *words;
  return Error::success();
}

void ControlPlane::finish() {
  for (auto [session, group] : groupOfSession)
    if (program.multicastGroups.contains(group))
      program.cloneSessions[session] = program.multicastGroups[group];
}

Error p4::applyCommands(Program &program,
                        ArrayRef<trace::SwitchCommand> commands) {
  ControlPlane controlPlane(program);
  for (const trace::SwitchCommand &command : commands)
    if (Error error = std::visit(controlPlane, command.what))
      return locateError(command.where, std::move(error));
  controlPlane.finish();
  return Error::success();
}

static BoundAction readFixedAction(Program &program, const Table &table,
                                   const JsonReader &json) {
  BoundAction bound{&program.actions[json["action_id"]], {}};
  if (!is_contained(table.actions, bound.action))
    json.fail("the table has no such action");
  for (auto [value, parameter] :
       zip(readTuple(json["action_data"], bound.action->parameters.size()),
           bound.action->parameters))
    bound.arguments.push_back(readHex(value).sextOrTrunc(parameter.width));
  return bound;
}

static Argument readFixedMatch(const JsonReader &json, unsigned width) {
  auto read = [&](StringRef key) {
    return json[key].getValue().getAsBoolean()
               ? APInt(1, json[key].getBool())
               : readHex(json[key]).sextOrTrunc(width);
  };
  if (json["start"])
    return {"", Form::Range, read("start"), read("end")};
  if (json["prefix_length"])
    return {"", Form::Prefix, read("key"),
            APInt(64, json["prefix_length"].getUnsigned())};
  if (json["mask"])
    return {"", Form::Masked, read("key"), read("mask")};
  return {"", Form::Plain, read("key"), APInt()};
}

void p4::loadFixedEntries(Program &program) {
  for (Table &table : program.tables) {
    JsonReader json = table.json.value_or(program.root);
    if (JsonReader fallback = json["default_entry"];
        fallback && fallback["action_data"]) {
      table.defaultDecision = readFixedAction(program, table, fallback);
      table.hasFixedDefault =
          fallback["action_const"] && fallback["action_const"].getBool();
    }
    std::vector<JsonReader> entries = json["entries"].getOptionalItems();
    table.hasFixedRules = !entries.empty();
    table.capacity = std::max<uint64_t>(table.capacity, entries.size());
    for (const JsonReader &entry : entries) {
      std::vector<Argument> key;
      for (auto [match, field] :
           zip(readTuple(entry["match_key"], table.key.size()), table.key))
        key.push_back(readFixedMatch(match, field.width));
      if (table.profile)
        entry.fail("a table with an action profile cannot have fixed entries");
      int64_t rank = entry["priority"]
                         ? int64_t(entry["priority"].getUnsigned(INT32_MAX))
                         : 0;
      if (Error error =
              addRule(table, key, rank,
                      readFixedAction(program, table, entry["action_entry"])))
        entry.fail(toString(std::move(error)));
    }
  }
}
