// The JSON in which the P4 tutorials give P4Runtime entries.

#include "EntryFormats.h"

using namespace llvm;
using namespace vela;
using namespace vela::trace;

static APInt readNumber(const JsonReader &json) {
  if (int64_t number = json.getValue().getAsInteger().value_or(0); number < 0)
    return {maxNumberBits + 1, uint64_t(number), /*isSigned=*/true};
  if (std::optional<bool> truth = json.getValue().getAsBoolean())
    return {1, *truth};
  if (!json.getValue().getAsString())
    return {64, json.getUnsigned()};
  auto number = expectNumber(json.getString());
  if (number)
    return *number;
  json.fail(toString(number.takeError()));
  return APInt::getZero(1);
}

static std::vector<Argument> readArguments(const JsonReader &json) {
  std::vector<Argument> arguments;
  if (!json)
    return arguments;
  for (const std::string &name : json.getKeys()) {
    JsonReader value = json[name];
    std::vector<JsonReader> parts =
        value.getValue().getAsArray() ? value.getItems() : std::vector{value};
    if (parts.empty() || parts.size() > 2) {
      value.fail("expected a value, or a pair");
      break;
    }
    arguments.push_back(
        {name, parts.size() == 2 ? Argument::Form::Pair : Argument::Form::Plain,
         readNumber(parts.front()), readNumber(parts.back())});
  }
  return arguments;
}

static TableEntry readTableEntry(const JsonReader &json) {
  json.allowOnly({"table", "default_action", "match", "action_name",
                  "action_params", "priority"});
  TableEntry entry{json["table"].getString(),
                   json["default_action"] && json["default_action"].getBool(),
                   readArguments(json["match"]),
                   ActionCall{json["action_name"].getString(),
                              readArguments(json["action_params"])},
                   std::nullopt};
  // In P4Runtime the highest priority wins.
  if (json["priority"])
    entry.rank = -int64_t(json["priority"].getUnsigned(INT32_MAX));
  return entry;
}

static Replicas readReplicas(const JsonReader &json, bool isCloneSession) {
  StringRef idKey = isCloneSession ? "clone_session_id" : "multicast_group_id";
  SmallVector<StringRef> keys{idKey, "replicas"};
  if (isCloneSession)
    keys.push_back("packet_length_bytes");
  json.allowOnly(keys);
  Replicas replicas{isCloneSession, json[idKey].getUnsigned(), {}};
  if (JsonReader length = json["packet_length_bytes"])
    replicas.maxBytes = uint32_t(length.getUnsigned(INT32_MAX));
  for (const JsonReader &item : json["replicas"].getItems()) {
    item.allowOnly({"egress_port", "instance"});
    replicas.copies.emplace_back(item["egress_port"].getUnsigned(),
                                 item["instance"].getUnsigned());
  }
  return replicas;
}

void trace::readRuntimeJson(const JsonReader &json, StringRef path,
                            Entries &entries) {
  json.allowOnly({"target", "p4info", "bmv2_json", "table_entries",
                  "multicast_group_entries", "clone_session_entries"});
  auto where = [&](const JsonReader &item) {
    return (path + ": " + item.getPath()).str();
  };
  for (const JsonReader &item : json["table_entries"].getOptionalItems())
    entries.commands.push_back({where(item), readTableEntry(item)});
  for (const JsonReader &item :
       json["multicast_group_entries"].getOptionalItems())
    entries.commands.push_back({where(item), readReplicas(item, false)});
  for (const JsonReader &item :
       json["clone_session_entries"].getOptionalItems())
    entries.commands.push_back({where(item), readReplicas(item, true)});
}
