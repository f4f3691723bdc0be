// Reads `@atomic` from P4 source, since p4c leaves no trace of it in its JSON.

#include "AtomicSource.h"

#include "llvm/ADT/SetVector.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;
using namespace vela::p4;

namespace {
struct Token {
  StringRef text;
  StringRef file;
  unsigned line = 0;
};

/// The first and the last token of a declaration or a statement.
using Span = std::pair<size_t, size_t>;
} // namespace

static bool isInName(char c) { return isAlnum(c) || c == '_'; }

static size_t getStringLength(StringRef text) {
  size_t end = 1;
  while (end < text.size() && text[end] != '"')
    end += text[end] == '\\' ? 2 : 1;
  return end + 1;
}

static void tokenize(StringRef file, StringRef text,
                     std::vector<Token> &tokens) {
  for (unsigned line = 1; !text.empty();) {
    size_t length = std::max<size_t>(text.take_while(isInName).size(), 1);
    bool isCode = !isSpace(text.front());
    if (text.starts_with("//") || text.starts_with("/*")) {
      StringRef end = text[1] == '/' ? "\n" : "*/";
      length = std::min(text.find(end, 2), text.size()) + end.size();
      isCode = false;
    } else if (text.front() == '"') {
      length = getStringLength(text);
    }
    if (isCode)
      tokens.push_back({text.take_front(length), file, line});
    line += text.take_front(length).count('\n');
    text = text.substr(length);
  }
}

namespace {
class Scanner {
public:
  explicit Scanner(ArrayRef<Token> tokens);

  AtomicSource expand(Span annotated) const;
  /// The block that follows the token at `start`.
  Span findBlockAfter(size_t start) const;

private:
  StringRef at(size_t index) const {
    return index < tokens.size() ? tokens[index].text : "";
  }
  /// The bracket that closes the one at `open`.
  size_t findClose(size_t open) const;
  void noteDeclaration(size_t name);

  ArrayRef<Token> tokens;
  StringMap<std::vector<Span>> declarations;
};
} // namespace

Scanner::Scanner(ArrayRef<Token> tokens) : tokens(tokens) {
  for (size_t index = 1; index < tokens.size(); ++index)
    if (isInName(at(index).front()))
      noteDeclaration(index);
}

size_t Scanner::findClose(size_t open) const {
  StringRef close = at(open) == "(" ? ")" : "}";
  size_t index = open + 1;
  for (unsigned depth = 1; index < tokens.size(); ++index)
    if (at(index) == at(open))
      ++depth;
    else if (at(index) == close && --depth == 0)
      return index;
  return tokens.size() - 1;
}

Span Scanner::findBlockAfter(size_t start) const {
  size_t open = start;
  while (open + 1 < tokens.size() && at(open) != "{")
    ++open;
  return {start, findClose(open)};
}

/// A declaration is `table T {`, `N(...) {` or, for an instance, `N(...) I;`.
void Scanner::noteDeclaration(size_t name) {
  size_t next = name + 1;
  while (at(next) == "(")
    next = findClose(next) + 1;
  bool hasParameters = next > name + 1;
  if (is_contained({"if", "switch", "select", "for"}, at(name)))
    return;
  if (at(next) == "{" && (hasParameters || at(name - 1) == "table"))
    declarations[at(name)].emplace_back(name, findClose(next));
  else if (hasParameters && at(next + 1) == ";")
    declarations[at(next)].emplace_back(name, name);
}

AtomicSource Scanner::expand(Span annotated) const {
  AtomicSource source;
  std::vector<Span> spans{annotated};
  for (size_t next = 0; next < spans.size(); ++next)
    for (size_t index = spans[next].first; index <= spans[next].second;
         ++index) {
      source.lines.emplace(tokens[index].file, tokens[index].line);
      if (source.identifiers.insert(at(index)).second)
        append_range(spans, declarations.lookup(at(index)));
    }
  return source;
}

std::vector<AtomicSource>
vela::p4::findAtomicSources(const std::map<std::string, std::string> &files) {
  std::vector<Token> tokens;
  for (const auto &[name, text] : files)
    tokenize(name, text, tokens);
  Scanner scanner(tokens);
  std::vector<AtomicSource> sources;
  for (size_t index = 1; index < tokens.size(); ++index)
    if (tokens[index - 1].text == "@" && tokens[index].text == "atomic")
      sources.push_back(scanner.expand(scanner.findBlockAfter(index)));
  return sources;
}
