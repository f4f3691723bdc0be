#ifndef VELA_CONVERSION_PASSES_H
#define VELA_CONVERSION_PASSES_H

#include "mlir/IR/BuiltinOps.h"
#include "mlir/Pass/Pass.h"

namespace vela {

#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "vela/Conversion/Passes.h.inc"

/// With `track-sites`, the module's array of the locations of the numbered ops.
constexpr llvm::StringLiteral sitesAttrName = "vela.sites";

/// With `report-steps`, the module's array of the numbered steps. Each is a
/// location, whose name says what the step does.
constexpr llvm::StringLiteral stepsAttrName = "vela.steps";
/// With `report-work`, the steps are plain locations, and this array has the
/// `Work` of each as an array of f64.
constexpr llvm::StringLiteral stepWorkAttrName = "vela.step_work";

} // namespace vela

#endif // VELA_CONVERSION_PASSES_H
