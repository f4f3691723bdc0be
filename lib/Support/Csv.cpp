#include "vela/Support/Csv.h"

#include "vela/Support/Error.h"
#include "vela/Support/Lines.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Regex.h"

#include <cmath>

using namespace llvm;
using namespace vela;
using Cells = std::vector<std::string>;

Expected<double> CsvRow::getNumber(StringRef column,
                                   std::optional<double> fallback) const {
  std::string text = cells.lookup(column);
  if (text.empty() && fallback)
    return *fallback;
  std::string digits = text;
  if (mayHaveDecimalComma)
    std::ranges::replace(digits, ',', '.');
  double number = 0;
  if (StringRef(digits).getAsDouble(number) || !std::isfinite(number) ||
      number < 0)
    return makeError("{0} is '{1}'; expected a number, at least 0", column,
                     text);
  return number;
}

/// Without the empty cells at the end.
static Cells splitCells(StringRef line, char separator) {
  Cells cells(1);
  bool isQuoted = false;
  for (char c : line) {
    if (c == '"')
      isQuoted = !isQuoted;
    else if (c == separator && !isQuoted)
      cells.emplace_back();
    else
      cells.back() += c;
  }
  for (std::string &cell : cells)
    cell = StringRef(cell).trim().str();
  while (!cells.empty() && cells.back().empty())
    cells.pop_back();
  return cells;
}

static Error checkHeader(const Cells &header, ArrayRef<StringRef> required,
                         ArrayRef<StringRef> optional) {
  for (StringRef name : required)
    if (!is_contained(header, name))
      return makeError("the column '{0}' is missing", name);
  for (StringRef name : header) {
    if (!name.empty() && !is_contained(required, name) &&
        !is_contained(optional, name))
      return makeError(
          "unknown column '{0}'; the columns are {1}, and perhaps {2}", name,
          join(required, ", "), join(optional, ", "));
    if (!name.empty() && count(header, name) > 1)
      return makeError("the column '{0}' appears twice", name);
  }
  return Error::success();
}

/// Refuses a number such as 3.232 in a file that has decimal commas, since its
/// point may be a thousands separator.
static Error checkDecimalMarks(ArrayRef<CsvRow> rows, const Cells &header) {
  Regex withComma("^[0-9]+,[0-9]+$");
  Regex ambiguous(R"(^[1-9][0-9]{0,2}\.[0-9]{3}$)");
  if (none_of(rows, [&](const CsvRow &row) {
        return any_of(header, [&](StringRef name) {
          return withComma.match(row.cells.lookup(name));
        });
      }))
    return Error::success();
  for (const CsvRow &row : rows)
    for (StringRef name : header)
      if (std::string cell = row.cells.lookup(name); ambiguous.match(cell))
        return makeError("{0}: {1} is '{2}', but other numbers have a decimal "
                         "comma; write it without a thousands separator",
                         row.line, name, cell);
  return Error::success();
}

Expected<std::vector<CsvRow>> vela::parseCsv(StringRef text,
                                             ArrayRef<StringRef> required,
                                             ArrayRef<StringRef> optional) {
  std::vector<CsvRow> rows;
  Cells header;
  char separator = 0;
  for (uint64_t number = 1; !text.empty(); ++number) {
    StringRef line = takeLine(text);
    if (line.ltrim(" \t\"").starts_with('#'))
      continue;
    if (header.empty()) {
      separator = std::ranges::max({',', ';', '\t'}, {},
                                   [&](char c) { return line.count(c); });
      Cells names = splitCells(line.lower(), separator);
      if (count_if(required, [&](StringRef name) {
            return is_contained(names, name);
          }) < 2)
        continue;
      header = names;
      if (Error error = checkHeader(header, required, optional))
        return locateError(Twine(number), std::move(error));
      continue;
    }
    Cells cells = splitCells(line, separator);
    if (cells.empty() || splitCells(line.lower(), separator) == header)
      continue;
    if (cells.size() > header.size())
      return makeError("{0}: there are more cells than columns", number);
    CsvRow &row = rows.emplace_back(CsvRow{number, {}, separator != ','});
    for (auto [name, cell] : zip(header, cells))
      row.cells[name] = cell;
  }
  if (rows.empty())
    return makeError("1: expected a header with {0}, and rows under it",
                     join(required, ", "));
  if (Error error = checkDecimalMarks(rows, header))
    return error;
  return rows;
}
