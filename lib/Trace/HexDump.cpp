// The plain output of `bpftool map dump` for maps without BTF. A label such as
// "key:" is followed by bytes in hex, on its own line or on the next ones.

#include "EntryFormats.h"
#include "vela/Support/Error.h"
#include "llvm/Support/Regex.h"

using namespace llvm;
using namespace vela;
using namespace vela::trace;

/// When several maps are dumped, each starts with "12: hash  name flows ...".
static bool isHeading(StringRef line, StringRef *name = nullptr) {
  static const Regex heading("^[0-9]+: [a-z_]+ +(name ([^ ]+) +)?flags ");
  SmallVector<StringRef> parts;
  if (!heading.match(line, &parts))
    return false;
  if (name)
    *name = parts[2];
  return true;
}

bool trace::isHexDump(StringRef text) {
  return text.starts_with("key:") || text.starts_with("Found 0 elements") ||
         isHeading(text.take_front(text.find('\n')));
}

namespace {
class HexDumpReader {
public:
  HexDumpReader(StringRef path, Entries &entries)
      : path(path), entries(entries) {}

  Error readLine(StringRef line);
  Error finish();

private:
  Error readWord(StringRef &line);
  Error startValue();
  Error finishElement();
  MapDump &getDump();

  StringRef path;
  Entries &entries;
  bool isInDump = false;
  std::optional<MapDump::Element> element;
  /// For each processor, or only one.
  std::vector<std::vector<uint8_t>> values;
  /// Where the next bytes go.
  std::vector<uint8_t> *bytes = nullptr;
};
} // namespace

MapDump &HexDumpReader::getDump() {
  if (!std::exchange(isInDump, true))
    entries.maps.push_back({path.str(), "", {}, false});
  return entries.maps.back();
}

Error HexDumpReader::finishElement() {
  bytes = nullptr;
  if (!element)
    return Error::success();
  if (values.empty() || element->key.empty())
    return makeError("the element before this lacks its key or its value");
  getDump().differsByProcessor |= !all_equal(values);
  element->value = std::move(values.front());
  getDump().elements.push_back(std::move(*element));
  element.reset();
  values.clear();
  return Error::success();
}

Error HexDumpReader::startValue() {
  if (!element)
    return makeError("this value has no key");
  bytes = &values.emplace_back();
  return Error::success();
}

Error HexDumpReader::readWord(StringRef &line) {
  if (line.consume_front("key:")) {
    Error error = finishElement();
    bytes = &element.emplace().key;
    return error;
  }
  if (line.consume_front("value:"))
    return startValue();
  if (line.consume_front("value (CPU")) {
    line = line.split("):").second;
    return startValue();
  }
  // The id of an inner map says nothing of its contents.
  if (line.consume_front("inner_map_id:")) {
    line = {};
    return startValue();
  }
  if (line == "<no entry>" || line == "No such file or directory") {
    line = {};
    element.reset();
    values.clear();
    return finishElement();
  }
  StringRef word = line.take_until(isSpace);
  line = line.drop_front(word.size());
  if (!bytes || word.size() != 2 ||
      word.getAsInteger(16, bytes->emplace_back()))
    return makeError(
        "expected 'key:', 'value:' or a byte such as 1f, not '{0}'",
        word.take_front(40));
  return Error::success();
}

Error HexDumpReader::readLine(StringRef line) {
  if (StringRef name; isHeading(line, &name)) {
    Error error = finish();
    getDump().name = name;
    return error;
  }
  if (line.starts_with("Found ")) {
    getDump();
    return finish();
  }
  for (; !line.empty(); line = line.ltrim())
    if (Error error = readWord(line))
      return error;
  return Error::success();
}

Error HexDumpReader::finish() {
  Error error = finishElement();
  isInDump = false;
  return error;
}

Error trace::readHexDumps(StringRef text, StringRef path, Entries &entries) {
  HexDumpReader reader(path, entries);
  if (Error error =
          forEachLine(text, path, [&](StringRef line, const std::string &) {
            return reader.readLine(line);
          }))
    return error;
  return locateError(path + ": at its end", reader.finish());
}
