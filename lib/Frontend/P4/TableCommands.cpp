#include "TableCommands.h"

#include "Binding.h"
#include "Stages.h"

using namespace llvm;
using namespace vela;
using namespace vela::p4;
using trace::Argument;
using Form = Argument::Form;
using Kind = trace::Setting::Kind;

/// An entry's handle is the number of its rule. Above these bits it counts how
/// often that number was freed, so that a stale handle matches nothing.
constexpr unsigned ruleNumberBits = 24;

static uint64_t getHandle(const Table &table, uint64_t number) {
  return uint64_t(table.ruleVersions.lookup(number)) << ruleNumberBits | number;
}

Expected<uint64_t> p4::findRule(const Table &table, uint64_t handle) {
  uint64_t number = handle & maskTrailingOnes<uint64_t>(ruleNumberBits);
  if (!table.rules.contains(number))
    return makeError("'{0}' has no entry with the handle {1}", table.name,
                     handle);
  if (handle != getHandle(table, number))
    return makeError("the handle {0} of '{1}' has expired; the entry in its "
                     "place has the handle {2}",
                     handle, table.name, getHandle(table, number));
  return number;
}

/// Two rules that have the same identity cannot be in one table.
static std::string getIdentity(const Rule &rule) {
  std::string identity = std::to_string(rule.rank);
  for (const auto &[first, second] : rule.key)
    identity +=
        " " + toString(first, 16, false) + " " + toString(second, 16, false);
  return identity;
}

static Error addRule(Table &table, ArrayRef<Argument> key,
                     std::optional<int64_t> rank, Decision decision) {
  Expected<Rule> rule = bindKey(table, key, rank);
  if (!rule)
    return rule.takeError();
  if (!table.ruleKeys.insert(getIdentity(*rule)).second)
    return makeError("'{0}' already has an entry with this key", table.name);
  if (table.rules.size() >= table.capacity)
    return makeError("'{0}' is full: its size is {1}", table.name,
                     table.capacity);
  rule->decision = std::move(decision);
  uint64_t number = table.rules.add(std::move(*rule));
  if (table.counter)
    table.counter->set(number, {});
  return Error::success();
}

static void clearRules(Table &table) {
  table.rules.clear();
  table.ruleKeys.clear();
  table.ruleVersions.clear();
}

static Error checkHandle(const Profile &profile, trace::Handle handle) {
  if (handle.isGroup ? profile.groups.contains(handle.number)
                     : profile.members.contains(handle.number))
    return Error::success();
  return makeError("there is no {0} {1}", handle.isGroup ? "group" : "member",
                   handle.number);
}

static Expected<Decision> bindDecision(Table &table,
                                       const trace::TableEntry &entry) {
  Profile *profile = table.profile;
  if (const auto *handle = std::get_if<trace::Handle>(&entry.action)) {
    if (!profile)
      return makeError("'{0}' has no action profile", table.name);
    if (Error error = checkHandle(*profile, *handle))
      return error;
    return *handle;
  }
  auto bound =
      bindAction(table.actions, std::get<trace::ActionCall>(entry.action));
  if (!bound || !profile || entry.isDefault)
    return bound;
  return trace::Handle{false, profile->members.add(*bound)};
}

/// Finds a table whose default action, or else whose entries, may be changed.
static Expected<Table *> findMutableTable(Program &program, StringRef name,
                                          bool isDefault) {
  Table *table = nullptr;
  if (Error error = findNamed(program.tables, name).moveInto(table))
    return error;
  if (isDefault ? table->hasFixedDefault : table->hasFixedRules)
    return makeError("the program fixes the {0} of '{1}'",
                     isDefault ? "default action" : "entries", table->name);
  return table;
}

Error p4::applyEntry(Program &program, trace::TableEntry entry) {
  Table *table = nullptr;
  if (Error error = findMutableTable(program, entry.table, entry.isDefault)
                        .moveInto(table))
    return error;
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
    if (trace::isNegative(call->arguments.back().first))
      return makeError("a priority cannot be negative");
    entry.rank = call->arguments.back().first.getLimitedValue(INT64_MAX);
    call->arguments.pop_back();
    hint = " (the last argument is the priority)";
  }
  auto decision = bindDecision(*table, entry);
  if (!decision)
    return makeError("{0}{1}", toString(decision.takeError()), hint);
  if (entry.modifies) {
    Expected<uint64_t> number = findRule(*table, *entry.modifies);
    if (number)
      table->rules[*number].decision = std::move(*decision);
    return number.takeError();
  }
  if (!entry.isDefault)
    return addRule(*table, entry.key, entry.rank, std::move(*decision));
  table->defaultDecision = std::move(*decision);
  return Error::success();
}

Error p4::changeTable(Program &program, const trace::Setting &setting) {
  bool isDefault = setting.kind == Kind::ResetDefault;
  // Resetting a constant default action changes nothing, so BMv2 allows it.
  Table *table = nullptr;
  if (Error error = (isDefault ? findNamed(program.tables, setting.name)
                               : findMutableTable(program, setting.name, false))
                        .moveInto(table))
    return error;
  if (isDefault) {
    table->defaultDecision = table->declaredDefault;
    return Error::success();
  }
  if (setting.kind == Kind::ClearTable) {
    clearRules(*table);
    return Error::success();
  }
  Expected<uint64_t> number =
      findRule(*table, setting.numbers[0].getLimitedValue());
  if (!number)
    return number.takeError();
  table->ruleKeys.erase(getIdentity(table->rules[*number]));
  table->rules.erase(*number);
  ++table->ruleVersions[*number];
  return Error::success();
}

static Expected<Profile *> findProfile(Program &program, StringRef name,
                                       bool namesTable) {
  if (!namesTable)
    return findNamed(program.profiles, name);
  Expected<Table *> table = findNamed(program.tables, name);
  if (!table)
    return table.takeError();
  if (!(*table)->profile)
    return makeError("'{0}' has no action profile", (*table)->name);
  return (*table)->profile;
}

Error p4::applyMember(Program &program, const trace::ProfileMember &member) {
  Profile *profile = nullptr;
  if (Error error = findProfile(program, member.profile, member.namesTable)
                        .moveInto(profile))
    return error;
  Expected<BoundAction> bound = bindAction(profile->actions, member.action);
  if (!bound)
    return bound.takeError();
  if (!member.modifies) {
    profile->members.add(std::move(*bound));
    return Error::success();
  }
  if (Error error = checkHandle(*profile, {false, *member.modifies}))
    return error;
  profile->members[*member.modifies] = std::move(*bound);
  return Error::success();
}

static bool refersTo(const Table &table, trace::Handle handle) {
  auto matches = [&](const Decision &decision) {
    const auto *used = std::get_if<trace::Handle>(&decision);
    return used && used->isGroup == handle.isGroup &&
           used->number == handle.number;
  };
  return (table.defaultDecision && matches(*table.defaultDecision)) ||
         any_of(table.rules.getNumbers(), [&](uint64_t number) {
           return matches(table.rules[number].decision);
         });
}

static Error deleteFromProfile(Program &program, Profile &profile,
                               trace::Handle handle) {
  if (Error error = checkHandle(profile, handle))
    return error;
  for (const Table &table : program.tables)
    if (table.profile == &profile && refersTo(table, handle))
      return makeError("'{0}' still uses {1} {2}", table.name,
                       handle.isGroup ? "group" : "member", handle.number);
  if (handle.isGroup) {
    profile.groups[handle.number].clear();
    profile.groups.erase(handle.number);
    return Error::success();
  }
  for (auto [number, group] : enumerate(profile.groups.getSlots()))
    if (group.contains(handle.number))
      return makeError("member {0} is still in group {1}", handle.number,
                       number);
  profile.members.erase(handle.number);
  return Error::success();
}

Error p4::changeProfile(Program &program, const trace::Setting &setting) {
  Profile *profile = nullptr;
  if (Error error = findProfile(program, setting.name, setting.namesTable)
                        .moveInto(profile))
    return error;
  if (setting.kind != Kind::DeleteMember &&
      (!profile->json || !(*profile->json)["selector"]))
    return makeError("'{0}' has no selector, and so no groups", profile->name);
  if (setting.kind == Kind::CreateGroup) {
    profile->groups.add({});
    return Error::success();
  }
  uint64_t first = setting.numbers[0].getLimitedValue();
  if (setting.kind == Kind::DeleteMember || setting.kind == Kind::DeleteGroup)
    return deleteFromProfile(program, *profile,
                             {setting.kind == Kind::DeleteGroup, first});
  uint64_t group = setting.numbers[1].getLimitedValue();
  if (!profile->members.contains(first) || !profile->groups.contains(group))
    return makeError("there is no such member, or no such group");
  if (setting.kind == Kind::AddToGroup)
    profile->groups[group].insert(first);
  else if (profile->groups[group].erase(first) == 0)
    return makeError("member {0} is not in group {1}", first, group);
  return Error::success();
}

void p4::resetTables(Program &program) {
  for (Table &table : program.tables) {
    if (!table.hasFixedRules)
      clearRules(table);
    table.defaultDecision = table.declaredDefault;
  }
  for (Profile &profile : program.profiles) {
    profile.members.clear();
    profile.groups.clear();
  }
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
      table.declaredDefault = table.defaultDecision;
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
