#ifndef VELA_SUPPORT_JSON_H
#define VELA_SUPPORT_JSON_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/JSON.h"

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace vela {

/// Deeper documents are refused before they can exhaust the parser's stack.
constexpr unsigned maxJsonDepth = 2000;

/// Parses `text`, which may have comments from # or // to the end of a line. An
/// error gives the line and column.
llvm::Expected<llvm::json::Value> parseJson(llvm::StringRef text);

/// A cursor that reads typed values out of a JSON document. The first thing
/// found wrong is remembered with its path, and every read gives a harmless
/// default from then on, so callers check once, at the end.
class JsonReader {
public:
  /// Holds the first error of the cursors that come from it.
  class Document {
  public:
    explicit Document(const llvm::json::Value &root) : root(root) {}
    JsonReader getRoot() { return {this, &root, ""}; }
    llvm::Error takeError();

  private:
    friend class JsonReader;
    const llvm::json::Value &root;
    std::optional<std::string> error;
  };

  /// The member `key` of this object. It is an error to read a missing one.
  JsonReader operator[](llvm::StringRef key) const;
  /// Whether there is a value here, other than null.
  explicit operator bool() const;
  /// Such as "tiers[0].name".
  const std::string &getPath() const { return path; }
  /// The value, or null if it is missing.
  const llvm::json::Value &getValue() const;

  std::string getString() const;
  bool getBool() const;
  uint64_t getUnsigned(uint64_t limit = UINT64_MAX) const;
  /// A finite number that is at least zero.
  double getNumber() const;
  double getPositiveNumber() const;
  /// The one of `choices` whose `getName` this is.
  template <typename Enum>
  Enum getChoice(std::initializer_list<Enum> choices) const {
    std::string text = getString();
    std::vector<llvm::StringRef> names;
    for (Enum choice : choices)
      if (names.emplace_back(getName(choice)) == text)
        return choice;
    fail("'" + text + "' is not one of " + llvm::join(names, ", "));
    return *choices.begin();
  }
  /// The elements of this array.
  std::vector<JsonReader> getItems() const;
  /// Like `getItems`, but a missing array counts as empty.
  std::vector<JsonReader> getOptionalItems() const;
  std::vector<uint64_t> getUnsignedArray() const;
  /// The names of this object's members, sorted.
  std::vector<std::string> getKeys() const;

  /// Refuses members other than `known`, so that a misspelt one is not ignored.
  void allowOnly(llvm::ArrayRef<llvm::StringRef> known) const;
  /// Checks the "version" member against the newest that can be read.
  void checkVersion(uint64_t newest) const;
  void fail(const llvm::Twine &problem) const;
  bool hasFailed() const { return document->error.has_value(); }

private:
  JsonReader(Document *document, const llvm::json::Value *value,
             std::string path)
      : document(document), value(value), path(std::move(path)) {}
  void failExpecting(llvm::StringRef kind) const;

  Document *document;
  const llvm::json::Value *value;
  std::string path;
};

/// What `read` makes of the document `text`, or the first thing wrong with it.
template <typename Read>
llvm::Expected<std::invoke_result_t<Read, JsonReader>>
readJson(llvm::StringRef text, Read read) {
  auto value = parseJson(text);
  if (!value)
    return value.takeError();
  JsonReader::Document document(*value);
  auto result = read(document.getRoot());
  if (llvm::Error error = document.takeError())
    return error;
  return result;
}

/// `number` rounded to six significant digits, for output that stays the same
/// across math libraries. Infinity, which JSON lacks, becomes null.
void writeRounded(llvm::json::OStream &json, llvm::StringRef key,
                  double number);

/// On one line, since there may be millions.
template <typename Range>
void writeNumbers(llvm::json::OStream &json, llvm::StringRef key,
                  Range &&numbers) {
  json.attributeBegin(key);
  json.rawValue([&](llvm::raw_ostream &os) {
    os << '[';
    llvm::interleave(numbers, os, ",");
    os << ']';
  });
  json.attributeEnd();
}

/// Writes `text`, which may come from a user's file and not be UTF-8.
llvm::json::Value toJsonString(llvm::StringRef text);

} // namespace vela

#endif // VELA_SUPPORT_JSON_H
