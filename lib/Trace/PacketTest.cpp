#include "vela/Trace/PacketTest.h"

#include "EntryFormats.h"
#include "vela/Support/Error.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;
using namespace vela;
using namespace vela::trace;

static std::pair<StringRef, StringRef> takeWord(StringRef text) {
  auto [word, rest] = getToken(text);
  return {word, rest.trim()};
}

/// Reads "name:value", where a '*' among the digits matches anything.
static Expected<Argument> parseNamedArgument(StringRef text) {
  auto [name, value] = text.trim().split(':');
  std::string spelling = value.trim().str();
  if (value.contains('*')) {
    std::string mask = spelling;
    for (auto [digit, bits] :
         drop_begin(zip(spelling, mask), std::min<size_t>(2, mask.size()))) {
      bits = digit == '*'                                    ? '0'
             : StringRef(mask).starts_with_insensitive("0b") ? '1'
                                                             : 'f';
      digit = digit == '*' ? '0' : digit;
    }
    spelling += "&&&" + mask;
  }
  auto argument = parseArgument(spelling);
  if (!argument)
    return argument.takeError();
  // A stack's element is written stack$0.
  auto [stack, rest] = name.trim().split('$');
  StringRef index = rest.take_while(isDigit);
  argument->name =
      index.empty()
          ? name.trim().str()
          : (stack + "[" + index + "]" + rest.drop_front(index.size())).str();
  return argument;
}

/// Reads "TABLE [PRIORITY] FIELD:VALUE... ACTION(PARAMETER:VALUE, ...)".
static Expected<TableEntry> parseEntry(StringRef text, bool isDefault) {
  auto [head, parameters] = text.split('(');
  SmallVector<StringRef> words;
  SplitString(head, words);
  if (words.size() < 2 || !parameters.consume_back(")"))
    return makeError("expected a table and then an action with its parameters");
  TableEntry entry{words.front().str(), isDefault, {}, {}, std::nullopt};
  ArrayRef<StringRef> key = ArrayRef(words).drop_front().drop_back();
  // The highest priority wins.
  if (uint32_t priority = 0;
      !key.empty() && !key.front().getAsInteger(10, priority)) {
    entry.rank = -int64_t(priority);
    key = key.drop_front();
  }
  for (StringRef word : key)
    if (Error error =
            parseNamedArgument(word).moveInto(entry.key.emplace_back()))
      return error;
  ActionCall call{words.back().str(), {}};
  if (!parameters.trim().empty())
    for (StringRef word : split(parameters, ','))
      if (Error error =
              parseNamedArgument(word).moveInto(call.arguments.emplace_back()))
        return error;
  entry.action = std::move(call);
  return entry;
}

static bool changesState(const SwitchCommand &command) {
  const auto *setting = std::get_if<Setting>(&command.what);
  return !setting || (setting->kind != Setting::Kind::Print &&
                      setting->kind != Setting::Kind::Ignore);
}

Error PacketTest::parseLine(StringRef line, const std::string &where) {
  auto [word, rest] = takeWord(line);
  std::string command = word.lower();
  if (command == "wait")
    return Error::success();
  if (command != "packet" && command != "expect") {
    SwitchCommand added{where, {}};
    if (Error error =
            command == "add" || command == "setdefault"
                ? parseEntry(rest, command == "setdefault").moveInto(added.what)
                : parseCliCommand(line, where).moveInto(added))
      return error;
    if (!phases.back().portsAndPackets.empty() && changesState(added))
      phases.emplace_back();
    phases.back().commands.push_back(std::move(added));
    return Error::success();
  }

  uint32_t port = 0;
  if (takeWord(rest).first.getAsInteger(10, port))
    return makeError("expected a port");
  std::string digits = takeWord(rest).second.lower();
  erase_if(digits, isSpace);
  bool isWhole = command == "expect" && digits.ends_with('$');
  digits.resize(digits.size() - isWhole);
  if (!all_of(digits, [&](char c) {
        return isHexDigit(c) || (c == '*' && command == "expect");
      }))
    return makeError("expected hexadecimal digits");
  if (command == "expect")
    expected[port].push_back({where, digits, isWhole});
  else if (digits.size() % 2 != 0 || digits.size() / 2 > maxFrameBytes)
    return makeError("a packet is a whole number of bytes, up to {0}",
                     maxFrameBytes);
  else
    append_range(phases.back().portsAndPackets.emplace_back(port, 0).second,
                 fromHex(digits));
  return Error::success();
}

Expected<PacketTest> PacketTest::parse(StringRef text, StringRef path) {
  PacketTest test;
  test.path = path;
  if (Error error = forEachLine(text, path,
                                [&](StringRef line, const std::string &where) {
                                  return test.parseLine(line, where);
                                }))
    return error;
  if (test.phases.front().portsAndPackets.empty())
    return makeError("{0}: this test sends no packet", path);
  return test;
}

void PacketTest::observe(const Outcome &outcome) {
  if (outcome.verdict < Verdict::Pass)
    return;
  std::string digits = toHex(outcome.frame.bytes, /*LowerCase=*/true);
  std::deque<Expectation> &queue = expected[outcome.frame.port];
  if (queue.empty()) {
    failures.push_back(formatv(
        "{0}: packet {1} left by port {2}, where nothing more is expected: {3}",
        path, outcome.packet, outcome.frame.port, digits));
    return;
  }
  const auto &[where, pattern, isWhole] = queue.front();
  bool matches = isWhole ? digits.size() == pattern.size()
                         : digits.size() >= pattern.size();
  for (auto [wanted, digit] : zip(pattern, digits))
    matches &= wanted == '*' || wanted == digit;
  if (!matches)
    failures.push_back(
        formatv("{0}: expected {1}{2} on port {3}, but packet {4} gave {5}",
                where, pattern, isWhole ? "$" : "", outcome.frame.port,
                outcome.packet, digits));
  queue.pop_front();
}

std::vector<std::string> PacketTest::getFailures() const {
  std::vector<std::string> all = failures;
  for (const auto &[port, queue] : expected)
    for (const Expectation &missing : queue)
      all.push_back(formatv("{0}: expected a packet on port {1}, but none came",
                            missing.where, port));
  return all;
}
