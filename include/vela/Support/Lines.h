#ifndef VELA_SUPPORT_LINES_H
#define VELA_SUPPORT_LINES_H

#include "llvm/ADT/StringRef.h"

namespace vela {

/// Removes the first line of `text` and gives it without its LF, CRLF or CR.
inline llvm::StringRef takeLine(llvm::StringRef &text) {
  llvm::StringRef line = text.take_front(text.find_first_of("\r\n"));
  text = text.drop_front(line.size());
  if (!text.consume_front("\r\n"))
    text = text.substr(1);
  return line;
}

} // namespace vela

#endif // VELA_SUPPORT_LINES_H
