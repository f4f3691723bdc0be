#ifndef VELA_SUPPORT_SUGGEST_H
#define VELA_SUPPORT_SUGGEST_H

#include "llvm/ADT/StringRef.h"

#include <string>

namespace vela {

/// "; did you mean 'x'?" for the known name that `name` may be a slip for, or
/// nothing.
template <typename Names>
std::string suggest(llvm::StringRef name, const Names &known) {
  std::string suggestion;
  size_t tooFar = 2 + name.size() / 5;
  for (llvm::StringRef other : known)
    if (size_t distance = name.edit_distance_insensitive(other);
        distance < tooFar) {
      tooFar = distance;
      suggestion = "; did you mean '" + other.str() + "'?";
    }
  return suggestion;
}

} // namespace vela

#endif // VELA_SUPPORT_SUGGEST_H
