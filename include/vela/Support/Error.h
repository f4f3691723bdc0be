#ifndef VELA_SUPPORT_ERROR_H
#define VELA_SUPPORT_ERROR_H

#include "llvm/Support/Error.h"
#include "llvm/Support/FormatVariadic.h"

namespace vela {

/// An error whose message is `format` filled in as by `llvm::formatv`.
template <typename... Args>
llvm::Error makeError(const char *format, Args &&...args) {
  return llvm::createStringError(
      llvm::formatv(format, std::forward<Args>(args)...).str());
}

/// Puts `where` (a path, or a path and a line) in front of `error`'s message.
inline llvm::Error locateError(const llvm::Twine &where, llvm::Error error) {
  if (!error)
    return error;
  return makeError("{0}: {1}", where.str(), llvm::toString(std::move(error)));
}

} // namespace vela

#endif // VELA_SUPPORT_ERROR_H
