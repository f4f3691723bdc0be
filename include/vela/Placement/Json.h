#ifndef VELA_PLACEMENT_JSON_H
#define VELA_PLACEMENT_JSON_H

#include "vela/Placement/Algorithms.h"

namespace vela::placement {

/// Solves a problem that is written as in docs/embedding.md, and gives the
/// answer as JSON too.
llvm::Expected<std::string> solveJson(llvm::StringRef text,
                                      const model::DeviceProfile &profile);

} // namespace vela::placement

#endif // VELA_PLACEMENT_JSON_H
