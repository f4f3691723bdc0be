#include "vela/Analysis/SourceLocation.h"

#include "mlir/IR/BuiltinAttributes.h"
#include "llvm/Support/FormatVariadic.h"

using namespace mlir;

std::string vela::formatLocation(Location loc) {
  std::string text;
  // Code that an optimiser merged has line 0, and gives way to its caller.
  loc->walk([&](Location part) {
    auto place = dyn_cast<FileLineColLoc>(part);
    if (!place)
      return WalkResult::advance();
    if (place.getLine() == 0) {
      if (text.empty())
        text = place.getFilename().str();
      return WalkResult::advance();
    }
    text = llvm::formatv("{0}:{1}", place.getFilename().getValue(),
                         place.getLine());
    if (place.getColumn() != 0)
      text += ":" + std::to_string(place.getColumn());
    return WalkResult::interrupt();
  });
  return text;
}
