#ifndef VELA_SUPPORT_CSV_H
#define VELA_SUPPORT_CSV_H

#include "llvm/ADT/StringMap.h"
#include "llvm/Support/Error.h"

namespace vela {

/// One row of a table, by the lower-case names of its columns.
struct CsvRow {
  uint64_t line = 0;
  llvm::StringMap<std::string> cells;
  /// Semicolons and tabs separate cells where a comma is the decimal sign.
  bool mayHaveDecimalComma = false;

  /// A finite number that is at least zero; `fallback` if the cell is empty.
  llvm::Expected<double> getNumber(llvm::StringRef column,
                                   std::optional<double> fallback = {}) const;
};

/// Reads a table as a person or a spreadsheet writes it: with commas,
/// semicolons or tabs, quotes, blank rows, # comments, and a title above the
/// header. Columns other than these are refused. Errors start with the line.
llvm::Expected<std::vector<CsvRow>>
parseCsv(llvm::StringRef text, llvm::ArrayRef<llvm::StringRef> required,
         llvm::ArrayRef<llvm::StringRef> optional);

} // namespace vela

#endif // VELA_SUPPORT_CSV_H
