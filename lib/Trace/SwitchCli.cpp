// The commands of BMv2's simple_switch_CLI that configure a program.

#include "EntryFormats.h"
#include "vela/Support/Error.h"
#include "llvm/ADT/StringExtras.h"

#include <array>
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

static Expected<What> parseMember(Words words) {
  ProfileMember member{words[0].str(), {words[1].str(), {}}};
  if (Error error =
          parseArguments(words.drop_front(2), member.action.arguments))
    return error;
  return member;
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

namespace {
struct SettingSyntax {
  StringLiteral command;
  Setting::Kind kind;
  bool hasName;
  size_t leastNumbers;
  size_t mostNumbers;
};
} // namespace

static Expected<What> parseSetting(StringRef command, Words words) {
  using Kind = Setting::Kind;
  static constexpr std::array<SettingSyntax, 9> syntaxes{{
      {"act_prof_create_group", Kind::CreateGroup, true, 0, 0},
      {"act_prof_add_member_to_group", Kind::AddToGroup, true, 2, 2},
      {"register_write", Kind::WriteRegister, true, 2, 2},
      {"mc_mgrp_create", Kind::CreateMulticastGroup, false, 1, 1},
      {"mc_node_create", Kind::CreateMulticastNode, false, 1, SIZE_MAX},
      {"mc_node_associate", Kind::AssociateMulticastNode, false, 2, 2},
      {"mirroring_add", Kind::MirrorToPort, false, 2, 2},
      {"mirroring_add_mc", Kind::MirrorToGroup, false, 2, 2},
      {"pvs_add", Kind::AddToValueSet, true, 1, 1},
  }};
  const auto *syntax =
      std::ranges::find(syntaxes, command, &SettingSyntax::command);
  if (syntax == syntaxes.end())
    return makeError("the command '{0}' is unknown or not supported",
                     command.take_front(60));
  if (words.size() < syntax->hasName + syntax->leastNumbers ||
      words.size() - syntax->hasName > syntax->mostNumbers)
    return makeError("'{0}' takes {1}{2} number(s)", command,
                     syntax->hasName ? "a name and " : "",
                     syntax->leastNumbers);
  Setting setting{
      syntax->kind, syntax->hasName ? words.consume_front().str() : "", {}};
  for (StringRef word : words)
    if (Error error =
            expectNumber(word).moveInto(setting.numbers.emplace_back()))
      return error;
  return setting;
}

static Expected<What> parse(StringRef command, Words words) {
  StringRef rest = command;
  bool isGroup = rest.consume_back("_with_group");
  bool isIndirect =
      rest == "table_indirect_add" || rest == "table_indirect_set_default";
  bool isDirect = command == "table_add" || command == "table_set_default";
  bool isMeter =
      command == "meter_set_rates" || command == "meter_array_set_rates";
  if (!isIndirect && !isDirect && !isMeter &&
      command != "act_prof_create_member")
    return parseSetting(command, words);
  if (words.size() < 2)
    return makeError("'{0}' needs more arguments", command);
  if (isIndirect)
    return parseIndirectEntry(words, rest.ends_with("default"), isGroup);
  if (isDirect)
    return parseDirectEntry(words, command.ends_with("default"));
  return isMeter ? parseMeterRates(words, command == "meter_set_rates")
                 : parseMember(words);
}

Expected<SwitchCommand> trace::parseCliCommand(StringRef line,
                                               const std::string &where) {
  SmallVector<StringRef> words;
  auto [before, after] = line.split("=>");
  SplitString(before, words);
  if (before.size() < line.size())
    words.push_back("=>");
  SplitString(after, words);
  if (words.empty())
    return makeError("expected a command");
  auto what = parse(words.front().lower(), Words(words).drop_front());
  if (!what)
    return what.takeError();
  return SwitchCommand{where, std::move(*what)};
}
