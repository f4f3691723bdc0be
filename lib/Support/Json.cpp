#include "vela/Support/Json.h"

#include "vela/Support/Error.h"
#include "vela/Support/Files.h"
#include "vela/Support/Suggest.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Format.h"

#include <cmath>

using namespace llvm;
using namespace vela;

/// Comments become spaces, so that errors keep their places.
static Error blankCommentsAndCheckDepth(std::string &text) {
  unsigned depth = 0;
  bool inString = false;
  for (size_t i = 0; i < text.size(); ++i) {
    char c = text[i];
    if (inString && c == '\\')
      ++i;
    else if (c == '"')
      inString = !inString;
    else if (!inString && (c == '#' || (c == '/' && text[i + 1] == '/')))
      for (size_t at = i;
           at < text.size() && text[at] != '\n' && text[at] != '\r'; ++at)
        text[at] = ' ';
    else if (!inString && (c == ']' || c == '}') && depth > 0)
      --depth;
    else if (!inString && (c == '[' || c == '{') && ++depth > maxJsonDepth)
      return makeError("line {0}: JSON is nested more than {1} levels deep",
                       StringRef(text).take_front(i).count('\n') + 1,
                       maxJsonDepth);
  }
  return Error::success();
}

Expected<json::Value> vela::parseJson(StringRef original) {
  std::string text = original.str();
  if (Error error = blankCommentsAndCheckDepth(text))
    return error;
  auto value = json::parse(text);
  if (!value)
    return makeError("not valid JSON: {0}", toString(value.takeError()));
  return value;
}

Error JsonReader::Document::takeError() {
  return error ? createStringError(*error) : Error::success();
}

void JsonReader::fail(const Twine &problem) const {
  if (!document->error)
    document->error = (path.empty() ? problem : path + ": " + problem).str();
}

void JsonReader::failExpecting(StringRef kind) const {
  fail(value ? "expected " + kind : "is missing; expected " + kind);
}

const json::Value &JsonReader::getValue() const {
  static const json::Value null(nullptr);
  return value ? *value : null;
}

JsonReader::operator bool() const { return !getValue().getAsNull(); }

JsonReader JsonReader::operator[](StringRef key) const {
  const json::Object *object = getValue().getAsObject();
  if (!object)
    failExpecting("an object");
  return {document, object ? object->get(key) : nullptr,
          path.empty() ? key.str() : path + "." + key.str()};
}

std::string JsonReader::getString() const {
  if (auto text = getValue().getAsString())
    return text->str();
  failExpecting("a string");
  return {};
}

bool JsonReader::getBool() const {
  if (auto truth = getValue().getAsBoolean())
    return *truth;
  failExpecting("true or false");
  return false;
}

uint64_t JsonReader::getUnsigned(uint64_t limit) const {
  std::optional<uint64_t> number = getValue().getAsUINT64();
  if (!number)
    failExpecting("a whole number, at least 0");
  else if (*number > limit)
    fail(Twine(*number) + " is above the limit of " + Twine(limit));
  else
    return *number;
  return 0;
}

double JsonReader::getNumber() const {
  std::optional<double> number = getValue().getAsNumber();
  if (number && std::isfinite(*number) && *number >= 0)
    return *number;
  failExpecting("a number, at least 0");
  return 0;
}

double JsonReader::getPositiveNumber() const {
  std::optional<double> number = getValue().getAsNumber();
  if (number && std::isfinite(*number) && *number > 0)
    return *number;
  failExpecting("a number above 0");
  return 1;
}

std::vector<JsonReader> JsonReader::getItems() const {
  std::vector<JsonReader> items;
  const json::Array *array = getValue().getAsArray();
  if (!array) {
    failExpecting("an array");
    return items;
  }
  for (const json::Value &item : *array)
    items.push_back({document, &item, path + "[" + utostr(items.size()) + "]"});
  return items;
}

std::vector<JsonReader> JsonReader::getOptionalItems() const {
  return *this ? getItems() : std::vector<JsonReader>();
}

std::vector<uint64_t> JsonReader::getUnsignedArray() const {
  std::vector<uint64_t> numbers;
  const json::Array *array = getValue().getAsArray();
  if (!array) {
    failExpecting("an array");
    return numbers;
  }
  // These arrays run to millions, so no cursor is made for a good element.
  for (const json::Value &item : *array) {
    std::optional<uint64_t> number = item.getAsUINT64();
    if (!number) {
      getItems()[numbers.size()].getUnsigned();
      return {};
    }
    numbers.push_back(*number);
  }
  return numbers;
}

std::vector<std::string> JsonReader::getKeys() const {
  std::vector<std::string> keys;
  if (const json::Object *object = getValue().getAsObject())
    for (const auto &member : *object)
      keys.push_back(member.first.str());
  else
    failExpecting("an object");
  sort(keys);
  return keys;
}

void JsonReader::allowOnly(ArrayRef<StringRef> known) const {
  for (const std::string &key : getKeys())
    if (!is_contained(known, key))
      fail("unknown key '" + key + "'; the keys are " + join(known, ", ") +
           suggest(key, known));
}

void JsonReader::checkVersion(uint64_t newest) const {
  JsonReader member = (*this)["version"];
  uint64_t version = member.getUnsigned();
  if (version == 0 || version > newest)
    member.fail("this release reads versions up to " + Twine(newest) +
                ", not " + Twine(version));
}

void vela::writeRounded(json::OStream &json, StringRef key, double number) {
  if (!std::isfinite(number))
    return json.attribute(key, nullptr);
  json.attributeBegin(key);
  json.rawValue([&](raw_ostream &os) { os << format("%.6g", number); });
  json.attributeEnd();
}

json::Value vela::toJsonString(StringRef text) {
  return json::isUTF8(text) ? text.str() : json::fixUTF8(text);
}
