#ifndef VELA_ANALYSIS_SOURCELOCATION_H
#define VELA_ANALYSIS_SOURCELOCATION_H

#include "mlir/IR/Location.h"

#include <string>

namespace vela {

/// "file:line:column" for the innermost place that `loc` names, or nothing.
std::string formatLocation(mlir::Location loc);

} // namespace vela

#endif // VELA_ANALYSIS_SOURCELOCATION_H
