#ifndef VELA_LIB_DRIVER_COMPILATION_H
#define VELA_LIB_DRIVER_COMPILATION_H

#include "Diagnostics.h"
#include "Options.h"
#include "mlir/Pass/PassManager.h"
#include "vela/Support/Files.h"
#include "vela/Trace/Capture.h"
#include "vela/Transforms/Planner.h"

namespace vela::driver {

/// The steps that the commands are made of, on one program. A step that fails
/// has told the user why.
class Compilation {
public:
  explicit Compilation(const Options &options);

  const Options &getOptions() const { return options; }
  mlir::MLIRContext *getContext() { return &context; }
  mlir::ModuleOp getModule() const { return *module; }

  /// Reads the program and brings it into the form that is planned. `commands`
  /// come after those of the files of entries.
  mlir::LogicalResult load(llvm::ArrayRef<trace::SwitchCommand> commands = {});
  mlir::FailureOr<model::DeviceProfile> loadProfile();
  /// Profiles the traces and merges them with the workloads.
  mlir::FailureOr<trace::Workload> getWorkload();
  /// Writes tiers onto the program.
  mlir::FailureOr<report::Plan> place(const PlanRequest &request);
  /// Lowers the placed program, and gives all the files that it builds from.
  mlir::FailureOr<FileSet> generateC(const model::DeviceProfile &profile);

  /// Streams a capture, showing progress and warnings; gives the warnings too.
  llvm::Expected<trace::CaptureSummary> readCapture(llvm::StringRef path,
                                                    trace::FrameSink sink);

private:
  mlir::FailureOr<trace::Workload> profile(llvm::StringRef path);
  mlir::LogicalResult
  runPasses(llvm::function_ref<void(mlir::PassManager &)> build);

  const Options &options;
  mlir::MLIRContext context;
  mlir::OwningOpRef<mlir::ModuleOp> module;
};

} // namespace vela::driver

#endif // VELA_LIB_DRIVER_COMPILATION_H
