#ifndef VELA_EXECUTION_JIT_H
#define VELA_EXECUTION_JIT_H

#include "mlir/IR/BuiltinOps.h"
#include "vela/Pipelines/Pipelines.h"
#include "vela/Trace/Workload.h"

#include <memory>

namespace vela {

/// A network function compiled for this machine, with its state.
class JitProgram {
public:
  /// Compiles a copy of `module`, which is in the state and packet dialects.
  /// Problems are reported as diagnostics; null on an error.
  static std::unique_ptr<JitProgram> compile(mlir::ModuleOp module,
                                             JitOptions options);
  virtual ~JitProgram() = default;

  /// Runs `traffic`, numbering its packets on from any earlier call. `sink` may
  /// be null; it is called from another thread, and an outcome's bytes last
  /// only for the call. Fails, naming the packet and the line, if the program
  /// faults.
  virtual llvm::Error run(trace::FrameSource traffic,
                          trace::OutcomeSink sink) = 0;

  /// Carries on where `earlier`, the same program with other table entries,
  /// left off: with its arrays that packets write, and its count of packets.
  /// Elements that commands have written since then keep their new values.
  virtual void continueFrom(const JitProgram &earlier) = 0;

  /// Answers the `get` commands of docs/runtime.md, which must all follow a
  /// line `finish`. It refuses every other command.
  virtual llvm::Expected<std::string>
  answer(llvm::StringRef commands) const = 0;

  /// What has been counted so far, with `JitOptions::count`.
  virtual trace::Profile getProfile() = 0;
  /// Likewise, how often each `packet.event` has run, in the program's order.
  virtual std::vector<uint64_t> getEventCounts() const { return {}; }
};

} // namespace vela

#endif // VELA_EXECUTION_JIT_H
