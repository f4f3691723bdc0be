// The output of `bpftool map dump` that is JSON: the elements of one map, or a
// list of maps that each have a name and elements. With --json it has bytes,
// and also typed values if the map has BTF. Without, it has only the typed
// values.

#include "EntryFormats.h"
#include "llvm/Support/FormatVariadic.h"

using namespace llvm;
using namespace vela;
using namespace vela::trace;

std::string trace::repairMapDump(StringRef text) {
  std::string repaired;
  repaired.reserve(text.size());
  for (uint64_t anonymous = 0; !text.empty();) {
    size_t length = 1;
    if (text.starts_with('#') || text.starts_with("//")) {
      length = text.find_first_of("\r\n");
    } else if (text.starts_with("\"\"") &&
               text.drop_front(2).ltrim().starts_with(':')) {
      repaired +=
          formatv("\"{0}{1:12}\"", MapDump::anonymousPrefix, anonymous++);
      text = text.drop_front(2);
      continue;
    } else if (text.starts_with('"')) {
      while (length < text.size() && text[length] != '"')
        length += text[length] == '\\' ? 2 : 1;
      ++length;
    } else if (text.starts_with("0x") || text.starts_with("(nil)")) {
      // These are bit-fields and pointers.
      StringRef word = text.take_while(
          [](char c) { return isAlnum(c) || c == '(' || c == ')'; });
      repaired += word == "(nil)" ? "0" : '"' + word.str() + '"';
      text = text.drop_front(word.size());
      continue;
    }
    repaired += text.take_front(length);
    text = text.substr(length);
  }
  return repaired;
}

static bool isBytes(const JsonReader &json) {
  const json::Array *items = json.getValue().getAsArray();
  return items &&
         (items->empty() ||
          items->front().getAsString().value_or("").starts_with_insensitive(
              "0x"));
}

static std::vector<uint8_t> readBytes(const JsonReader &json) {
  std::vector<uint8_t> bytes;
  for (const JsonReader &item : json.getItems()) {
    std::string text = item.getString();
    StringRef digits = text;
    if (!digits.consume_front_insensitive("0x") ||
        digits.getAsInteger(16, bytes.emplace_back()))
      item.fail("expected a byte such as \"0x1f\"");
  }
  return bytes;
}

static void readPart(const JsonReader &json, std::vector<uint8_t> &bytes,
                     std::optional<json::Value> &typed) {
  if (isBytes(json))
    bytes = readBytes(json);
  else if (json)
    typed = json.getValue();
  else
    json.fail("expected a value, or bytes such as [\"0x01\", \"0xff\"]");
}

static void readElement(const JsonReader &json, MapDump &dump) {
  MapDump::Element element;
  // Only the typed dump of a section has no key.
  if (json["key"] || !json["value"].getValue().getAsObject())
    readPart(json["key"], element.key, element.typedKey);
  if (json["values"]) {
    std::vector<JsonReader> processors = json["values"].getItems();
    if (processors.empty())
      return json["values"].fail("expected a value for each processor");
    readPart(processors.front()["value"], element.value, element.typedValue);
    for (const JsonReader &processor : processors)
      dump.differsByProcessor |= processor["value"].getValue() !=
                                 processors.front()["value"].getValue();
  } else if (json["value"].getValue().getAsObject() &&
             json["value"]["error"].getValue().getAsString()) {
    // This is how bpftool shows an empty slot.
    return;
  } else if (!json["inner_map_id"]) {
    readPart(json["value"], element.value, element.typedValue);
  }
  // A section's variables are found by name, since their order may differ.
  if (json["formatted"] && !json["formatted"]["key"] &&
      json["formatted"]["value"])
    element.typedValue = json["formatted"]["value"].getValue();
  dump.elements.push_back(std::move(element));
}

void trace::readMapDumps(const JsonReader &json, StringRef path,
                         Entries &entries) {
  auto readMap = [&](const std::string &name, const JsonReader &elements) {
    MapDump &dump =
        entries.maps.emplace_back(MapDump{path.str(), name, {}, false});
    for (const JsonReader &element : elements.getItems())
      readElement(element, dump);
  };
  std::vector<JsonReader> items =
      json.getValue().getAsArray() ? json.getItems() : std::vector{json};
  if (items.empty() || !items.front()["elements"])
    return readMap("", json);
  for (const JsonReader &map : items)
    readMap(map["name"] ? map["name"].getString() : "", map["elements"]);
}
