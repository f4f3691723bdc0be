#ifndef VELA_LIB_REPORT_TABLE_H
#define VELA_LIB_REPORT_TABLE_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/Support/raw_ostream.h"

namespace vela::report {

using Row = std::vector<std::string>;

/// `alignments` has an 'l' or an 'r' for each column.
void printTable(llvm::raw_ostream &os, llvm::StringRef alignments,
                llvm::ArrayRef<Row> rows, unsigned indent = 2);

std::string formatMpps(double rate);
std::string formatPercent(double share);

} // namespace vela::report

#endif // VELA_LIB_REPORT_TABLE_H
