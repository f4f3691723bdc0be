// The output of `bpftool map dump --json`: the elements of one map, or a list
// of maps that each have a name and elements.

#include "EntryFormats.h"

using namespace llvm;
using namespace vela;
using namespace vela::trace;

static std::vector<uint8_t> readBytes(const JsonReader &json) {
  std::vector<uint8_t> bytes;
  if (!json.getValue().getAsArray()) {
    json.fail(
        "expected bytes such as [\"0x01\", \"0xff\"]; run bpftool with --json");
    return bytes;
  }
  for (const JsonReader &item : json.getItems()) {
    std::string text = item.getString();
    StringRef digits = text;
    if (!digits.consume_front_insensitive("0x") ||
        digits.getAsInteger(16, bytes.emplace_back()))
      item.fail("expected a byte such as \"0x1f\"");
  }
  return bytes;
}

static void readElement(const JsonReader &json, MapDump &dump) {
  MapDump::Element element{readBytes(json["key"]), {}};
  if (json["values"]) {
    std::vector<JsonReader> processors = json["values"].getItems();
    if (processors.empty())
      return json["values"].fail("expected a value for each processor");
    element.value = readBytes(processors.front()["value"]);
    for (const JsonReader &processor : processors)
      dump.differsByProcessor |= readBytes(processor["value"]) != element.value;
  } else if (json["value"].getValue().getAsObject() && json["value"]["error"]) {
    // This is how bpftool shows an empty slot.
    return;
  } else if (!json["inner_map_id"]) {
    element.value = readBytes(json["value"]);
  }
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
