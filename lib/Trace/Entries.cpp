// What the formats of entries share, and telling them apart.

#include "EntryFormats.h"
#include "vela/Support/Error.h"
#include "vela/Support/Files.h"
#include "vela/Support/Lines.h"
#include "llvm/ADT/StringExtras.h"

#include <arpa/inet.h>

#include <array>

using namespace llvm;
using namespace vela;
using namespace vela::trace;

static APInt fromBigEndian(ArrayRef<uint8_t> bytes) {
  APInt number(8 * bytes.size(), 0);
  for (uint8_t byte : bytes)
    number = number.shl(8) | byte;
  return number;
}

static std::optional<APInt> parseMacAddress(StringRef text) {
  SmallVector<uint8_t> bytes;
  for (StringRef part : split(text, ':'))
    if (part.size() > 2 || part.getAsInteger(16, bytes.emplace_back()))
      return std::nullopt;
  return bytes.size() == 6 ? std::optional(fromBigEndian(bytes)) : std::nullopt;
}

std::optional<APInt> trace::parseNumber(StringRef text) {
  if (text.size() > maxNumberBits + 2 || text.contains('\0'))
    return std::nullopt;
  std::array<uint8_t, 16> address{};
  if (inet_pton(AF_INET, text.str().c_str(), address.data()) == 1)
    return fromBigEndian(ArrayRef(address).take_front(4));
  if (inet_pton(AF_INET6, text.str().c_str(), address.data()) == 1)
    return fromBigEndian(address);
  if (text.contains(':'))
    return parseMacAddress(text);

  unsigned radix = 10;
  if (text.consume_front_insensitive("0x"))
    radix = 16;
  else if (text.consume_front_insensitive("0b"))
    radix = 2;
  else if (text.consume_front_insensitive("0o"))
    radix = 8;
  // Tools disagree on whether 010 is eight or ten.
  else if (text.starts_with('0') && text.ltrim('0').size() > 1)
    return std::nullopt;
  APInt number;
  if (text.getAsInteger(radix, number) ||
      number.getActiveBits() > maxNumberBits)
    return std::nullopt;
  return number;
}

Expected<APInt> trace::expectNumber(StringRef text) {
  if (std::optional<APInt> number = parseNumber(text))
    return *number;
  if (text.starts_with('-') && !text.contains('.') && !text.contains(':'))
    if (std::optional<APInt> magnitude = parseNumber(text.drop_front()))
      return -magnitude->zextOrTrunc(maxNumberBits + 1);
  constexpr size_t shownCharacters = 60;
  return makeError("'{0}' is not a number or an address{1}",
                   text.take_front(shownCharacters),
                   text.starts_with('0') && all_of(text, isDigit)
                       ? "; drop its leading zeros"
                       : "");
}

Expected<Argument> trace::parseArgument(StringRef text) {
  using Form = Argument::Form;
  Argument argument;
  for (auto [separator, form] :
       {std::pair("&&&", Form::Masked), std::pair("->", Form::Range),
        std::pair("/", Form::Prefix)}) {
    if (!text.contains(separator))
      continue;
    argument.form = form;
    if (Error error = expectNumber(text.split(separator).second)
                          .moveInto(argument.second))
      return error;
    text = text.split(separator).first;
    break;
  }
  if (Error error = expectNumber(text).moveInto(argument.first))
    return error;
  return argument;
}

Error trace::forEachLine(
    StringRef text, StringRef path,
    function_ref<Error(StringRef, const std::string &)> visit) {
  for (uint64_t number = 1; !text.empty(); ++number) {
    StringRef line = takeLine(text);
    line = line.split('#').first.split("//").first.trim();
    if (line.empty())
      continue;
    std::string where = (path + ":" + Twine(number)).str();
    if (Error error = visit(line, where))
      return locateError(where, std::move(error));
  }
  return Error::success();
}

Error trace::parseEntries(StringRef text, StringRef path, Entries &entries) {
  StringRef start = text.ltrim();
  while (start.starts_with('#') || start.starts_with("//"))
    start = start.substr(start.find_first_of("\r\n")).ltrim();
  if (isHexDump(start))
    return readHexDumps(text, path, entries);
  if (!start.starts_with('{') && !start.starts_with('['))
    return forEachLine(text, path,
                       [&](StringRef line, const std::string &where) {
                         return parseCliCommand(line, where)
                             .moveInto(entries.commands.emplace_back());
                       });

  auto value =
      start.starts_with('[') ? parseJson(repairMapDump(text)) : parseJson(text);
  if (!value)
    return locateError(path, value.takeError());
  JsonReader::Document document(*value);
  JsonReader json = document.getRoot();
  if (value->getAsArray() || json["elements"])
    readMapDumps(json, path, entries);
  else
    readRuntimeJson(json, path, entries);
  return locateError(path, document.takeError());
}

Error trace::readEntries(StringRef argument, Entries &entries) {
  StringRef map;
  StringRef path = argument;
  if (argument.contains('=') && !sys::fs::exists(argument))
    std::tie(map, path) = argument.split('=');
  auto text = readTextFile(path);
  if (!text)
    return text.takeError();
  size_t mapsBefore = entries.maps.size();
  if (Error error = parseEntries(*text, path, entries))
    return error;
  if (map.empty())
    return Error::success();
  if (entries.maps.size() != mapsBefore + 1)
    return makeError("{0}: '{1}=' goes with a bpftool dump of one map", path,
                     map);
  entries.maps.back().name = map;
  return Error::success();
}
