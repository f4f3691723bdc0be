#ifndef VELA_EXECUTION_JIT_H
#define VELA_EXECUTION_JIT_H

#include "mlir/IR/BuiltinOps.h"
#include "vela/Trace/Workload.h"

#include <memory>

namespace vela {

/// A network function compiled for this machine, with its state.
class JitProgram {
public:
  enum class Mode : uint8_t { Run, Profile };

  /// Compiles a copy of `module`, which is in the state and packet dialects.
  /// Problems are reported as diagnostics; null on an error.
  static std::unique_ptr<JitProgram> compile(mlir::ModuleOp module, Mode mode);
  virtual ~JitProgram() = default;

  /// Runs `traffic`, numbering its packets on from any earlier call. `sink` may
  /// be
  /// null; it is called from another thread, and an outcome's bytes last only
  /// for the call. Fails, naming the packet and the line, if the program
  /// faults.
  virtual llvm::Error run(trace::FrameSource traffic,
                          trace::OutcomeSink sink) = 0;

  /// What has been counted so far, in `Mode::Profile`.
  virtual trace::Profile getProfile() = 0;
};

} // namespace vela

#endif // VELA_EXECUTION_JIT_H
