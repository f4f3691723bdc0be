// The commands of BMv2's simple_switch_CLI that configure a program.

#include "EntryFormats.h"
#include "vela/Support/Error.h"
#include "llvm/ADT/StringExtras.h"

#include <cmath>

using namespace llvm;
using namespace vela;
using namespace vela::trace;
using Words = ArrayRef<StringRef>;
using What = decltype(SwitchCommand::what);

static Error parseArguments(Words words, std::vector<Argument> &arguments) {
  for (StringRef word : words)
    if (Error error = parseArgument(word).moveInto(arguments.emplace_back()))
      return error;
  return Error::success();
}

/// The words before "=>" and those after it.
static std::pair<Words, Words> splitAtArrow(Words words) {
  size_t arrow = find(words, "=>") - words.begin();
  return {words.take_front(arrow),
          words.drop_front(std::min(arrow + 1, words.size()))};
}

static Expected<What> parseDirectEntry(Words words, bool isDefault) {
  auto [key, parameters] = splitAtArrow(words.drop_front(2));
  if (isDefault && parameters.empty())
    std::swap(key, parameters);
  TableEntry entry{words[0].str(), isDefault, {}, {}, std::nullopt};
  ActionCall call{words[1].str(), {}};
  if (Error error = parseArguments(key, entry.key))
    return error;
  if (Error error = parseArguments(parameters, call.arguments))
    return error;
  entry.action = std::move(call);
  return entry;
}

static Expected<What> parseIndirectEntry(Words words, bool isDefault,
                                         bool isGroup) {
  auto [key, rest] = splitAtArrow(words.drop_front());
  if (isDefault)
    std::swap(key, rest);
  TableEntry entry{words[0].str(), isDefault, {}, {}, std::nullopt};
  Handle handle{isGroup, 0};
  uint32_t priority = 0;
  if (rest.empty() || rest.size() > 2 ||
      rest[0].getAsInteger(10, handle.number) ||
      (rest.size() == 2 && rest[1].getAsInteger(10, priority)))
    return makeError("expected a handle, and perhaps a priority");
  if (rest.size() == 2)
    entry.rank = priority;
  entry.action = handle;
  if (Error error = parseArguments(key, entry.key))
    return error;
  return entry;
}

/// Reads "NAME ACTION [HANDLE] [=>] PARAMETER...", where a handle is there if
/// the command `modifies` something.
static Expected<ProfileMember> parseMember(Words words, bool modifies) {
  ProfileMember member{words[0].str(), {words[1].str(), {}}};
  words = words.drop_front(2);
  if (modifies && (words.empty() || words.consume_front().getAsInteger(
                                        10, member.modifies.emplace())))
    return makeError("expected a handle after the action");
  if (!words.empty() && words.front() == "=>")
    words = words.drop_front();
  if (Error error = parseArguments(words, member.action.arguments))
    return error;
  return member;
}

static Expected<What> parseModification(Words words) {
  Expected<ProfileMember> parts = parseMember(words, /*modifies=*/true);
  if (!parts)
    return parts.takeError();
  return TableEntry{parts->profile, false,        {},
                    parts->action,  std::nullopt, parts->modifies};
}

static Expected<What> parseMeterRates(Words words, bool hasIndex) {
  MeterRates rates{words.consume_front().str(), std::nullopt, {}};
  if (hasIndex && words.consume_front().getAsInteger(10, rates.index.emplace()))
    return makeError("expected the meter's index");
  for (StringRef word : words) {
    auto &[rate, burst] = rates.rates.emplace_back();
    if (word.split(':').first.getAsDouble(rate) || !std::isfinite(rate) ||
        rate < 0 || word.split(':').second.getAsInteger(10, burst))
      return makeError("'{0}' is not RATE:BURST", word);
  }
  return rates;
}

/// Each command on an action profile has an older name, which starts with
/// "table_indirect" and takes a table in place of the profile.
static Expected<What> parseProfileCommand(StringRef command, Words words) {
  bool namesTable = command.consume_front("table_indirect_");
  command.consume_front("act_prof_");
  if (command != "create_member" && command != "modify_member") {
    Expected<Setting> setting =
        parseSetting(("act_prof_" + command).str(), words);
    if (setting)
      setting->namesTable = namesTable;
    return setting;
  }
  if (words.size() < 2)
    return makeError("expected a name and then an action");
  Expected<ProfileMember> member =
      parseMember(words, command == "modify_member");
  if (member)
    member->namesTable = namesTable;
  return member;
}

static Expected<What> parse(StringRef command, Words words) {
  StringRef rest = command;
  bool isGroup = rest.consume_back("_with_group");
  bool isIndirect =
      rest == "table_indirect_add" || rest == "table_indirect_set_default";
  if (!isIndirect &&
      (command.starts_with("act_prof_") ||
       command.starts_with("table_indirect_")) &&
      (command.ends_with("_member") || command.ends_with("_group")))
    return parseProfileCommand(command, words);
  bool isDirect = command == "table_add" || command == "table_set_default";
  bool isMeter =
      command == "meter_set_rates" || command == "meter_array_set_rates";
  if (!isIndirect && !isDirect && !isMeter && command != "table_modify")
    return parseSetting(command, words);
  if (words.size() < 2)
    return makeError("'{0}' needs more arguments", command);
  if (isIndirect)
    return parseIndirectEntry(words, rest.ends_with("default"), isGroup);
  if (isDirect)
    return parseDirectEntry(words, command.ends_with("default"));
  return isMeter ? parseMeterRates(words, command == "meter_set_rates")
                 : parseModification(words);
}

/// Splits at white space. "=>" and "|" are words even without it.
static SmallVector<StringRef> splitWords(StringRef line) {
  SmallVector<StringRef> words;
  for (StringRef separator : {"=>", "|"}) {
    auto [before, after] = line.split(separator);
    if (before.size() == line.size())
      continue;
    SplitString(before, words);
    words.push_back(separator);
    line = after;
  }
  SplitString(line, words);
  return words;
}

Expected<SwitchCommand> trace::parseCliCommand(StringRef line,
                                               const std::string &where) {
  // Text copied from a web page has no-break spaces, which BMv2 takes as
  // spaces.
  std::string spaced = join(split(line, "\u00a0"), " ");
  SmallVector<StringRef> words = splitWords(spaced);
  if (words.empty())
    return makeError("expected a command");
  auto what = parse(words.front().lower(), Words(words).drop_front());
  if (!what)
    return what.takeError();
  return SwitchCommand{where, std::move(*what)};
}
