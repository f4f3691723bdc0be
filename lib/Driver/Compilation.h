#ifndef VELA_LIB_DRIVER_COMPILATION_H
#define VELA_LIB_DRIVER_COMPILATION_H

#include "Diagnostics.h"
#include "Options.h"
#include "mlir/Pass/PassManager.h"
#include "vela/Support/Files.h"
#include "vela/Trace/Capture.h"
#include "vela/Transforms/Planner.h"

namespace vela::driver {

/// The steps that the commands are made of, on the programs given. A step that
/// fails has told the user why.
class Compilation {
public:
  explicit Compilation(const Options &options);

  const Options &getOptions() const { return options; }
  mlir::MLIRContext *getContext() { return &context; }
  mlir::ModuleOp getModule() const { return *module; }

  /// Settles whether the plan has locks only, as --sync or the stored plan
  /// says.
  mlir::LogicalResult chooseDesign();
  bool isForLocks() const { return locksOnly.value_or(false); }

  /// Prepares for a card that runs the programs' BPF code as it is, with no
  /// synchronisation but their own. It must come before `load`.
  mlir::LogicalResult keepBpfCode();

  /// Reads the programs and brings them into the form that is planned: one
  /// module for a chain, or a nested one for each branch. `commands` come after
  /// those of the files of entries.
  mlir::LogicalResult load(llvm::ArrayRef<trace::SwitchCommand> commands = {});
  /// For `check`, the programs as they were before any optimisation.
  mlir::ModuleOp getReference() const { return *reference; }
  mlir::FailureOr<model::DeviceProfile> loadProfile();
  /// Profiles `branch` on the traces among `inputs`, and adds them all up.
  mlir::FailureOr<trace::Workload> getWorkload(mlir::ModuleOp branch,
                                               llvm::ArrayRef<Input> inputs);
  /// Writes tiers onto the program.
  mlir::FailureOr<report::Plan> place(const PlanRequest &request);
  /// Lowers a placed branch, and gives all the files that it builds from.
  /// With --fallback, that project's files go to `fallback`.
  mlir::FailureOr<FileSet> generateC(mlir::ModuleOp branch,
                                     const model::DeviceProfile &profile,
                                     FileSet *fallback = nullptr);

  /// Streams a capture, showing progress and warnings; gives the warnings too.
  llvm::Expected<trace::CaptureSummary> readCapture(const Input &capture,
                                                    trace::FrameSink sink);

private:
  mlir::OwningOpRef<mlir::ModuleOp>
  import(size_t index, llvm::ArrayRef<trace::SwitchCommand> commands);
  /// Keeps a warning for the report. Succeeds if the user has seen it already.
  mlir::LogicalResult keepWarning(const mlir::Diagnostic &diagnostic);
  /// Joins the imported programs, and runs `passes` on a chain of them.
  mlir::OwningOpRef<mlir::ModuleOp>
  join(std::vector<mlir::OwningOpRef<mlir::ModuleOp>> programs,
       llvm::function_ref<void(mlir::PassManager &)> passes);
  mlir::LogicalResult groupObjects(mlir::ModuleOp whole);
  mlir::FailureOr<trace::Workload> profile(mlir::ModuleOp branch,
                                           const Input &capture);

  const Options &options;
  std::optional<bool> locksOnly;
  bool keepsBpfCode = false;
  /// The warnings about P4 programs, their commands and their ports.
  std::vector<report::Warning> inputWarnings;
  mlir::MLIRContext context;
  mlir::OwningOpRef<mlir::ModuleOp> module;
  mlir::OwningOpRef<mlir::ModuleOp> reference;
};

} // namespace vela::driver

#endif // VELA_LIB_DRIVER_COMPILATION_H
