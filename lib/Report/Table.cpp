#include "Table.h"

#include "vela/Support/Units.h"
#include "llvm/Support/FormatVariadic.h"

#include <cmath>

using namespace llvm;

void vela::report::printTable(raw_ostream &os, StringRef alignments,
                              ArrayRef<Row> rows, unsigned indent) {
  std::vector<size_t> widths(alignments.size());
  for (const Row &row : rows)
    for (auto [width, cell] : zip(widths, row))
      width = std::max(width, cell.size());
  for (const Row &row : rows) {
    std::string line;
    for (auto [cell, width, alignment] : zip(row, widths, alignments)) {
      std::string padding(width - cell.size(), ' ');
      line += (alignment == 'r' ? padding + cell : cell + padding) + "  ";
    }
    os.indent(indent) << StringRef(line).rtrim() << '\n';
  }
}

std::string vela::report::formatMpps(double rate) {
  return std::isfinite(rate) ? formatNumber(rate) + " Mpps" : "none";
}

std::string vela::report::formatPercent(double share) {
  return llvm::formatv("{0:P1}", share);
}
