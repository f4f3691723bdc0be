#include "Diagnostics.h"

#include "mlir/IR/BuiltinAttributes.h"
#include "vela/Analysis/SourceLocation.h"
#include "vela/Support/Files.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/WithColor.h"

using namespace mlir;
using namespace vela;
using llvm::WithColor;

static void printSourceLine(FileLineColLoc place) {
  constexpr size_t maxShownColumns = 200;
  if (!llvm::sys::fs::is_regular_file(place.getFilename().getValue()))
    return;
  std::string text =
      llvm::expectedToOptional(readTextFile(place.getFilename())).value_or("");
  SmallVector<StringRef> lines;
  StringRef(text).split(lines, '\n');
  if (place.getLine() == 0 || place.getLine() > lines.size())
    return;
  StringRef line = lines[place.getLine() - 1].rtrim();
  if (line.size() > maxShownColumns || line.contains('\0'))
    return;
  llvm::errs() << line << '\n';
  for (char c : line.take_front(std::max(place.getColumn(), 1U) - 1))
    llvm::errs() << (c == '\t' ? c : ' ');
  llvm::errs() << "^\n";
}

void driver::printDiagnostic(const Diagnostic &diagnostic) {
  std::string where = formatLocation(diagnostic.getLocation());
  StringRef prefix = where.empty() ? StringRef("vela") : where;
  if (diagnostic.getSeverity() == DiagnosticSeverity::Error)
    WithColor::error(llvm::errs(), prefix);
  else if (diagnostic.getSeverity() == DiagnosticSeverity::Warning)
    WithColor::warning(llvm::errs(), prefix);
  else
    WithColor::note(llvm::errs(), prefix);
  llvm::errs() << diagnostic << '\n';
  if (auto place = diagnostic.getLocation()->findInstanceOf<FileLineColLoc>())
    printSourceLine(place);
  for (const Diagnostic &note : diagnostic.getNotes())
    printDiagnostic(note);
}

LogicalResult driver::check(llvm::Error error) {
  if (!error)
    return success();
  WithColor::error(llvm::errs(), "vela")
      << llvm::toString(std::move(error)) << '\n';
  return failure();
}
