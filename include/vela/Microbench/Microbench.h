#ifndef VELA_MICROBENCH_MICROBENCH_H
#define VELA_MICROBENCH_MICROBENCH_H

#include "mlir/IR/BuiltinOps.h"
#include "vela/Model/DeviceProfile.h"
#include "vela/Support/Files.h"

namespace vela {

using Folders = std::map<std::string, FileSet>;

/// A folder of generated C for each primitive of the card, the list of them,
/// and a script that measures them all; docs/measuring.md describes these. The
/// last two are in the folder with the empty name. Problems are reported as
/// diagnostics of `context`.
mlir::FailureOr<Folders>
generateMicrobenchmarks(const model::DeviceProfile &profile,
                        mlir::MLIRContext *context);

} // namespace vela

#endif // VELA_MICROBENCH_MICROBENCH_H
