#ifndef VELA_EXECUTION_SOFTWARENIC_H
#define VELA_EXECUTION_SOFTWARENIC_H

#include "vela/Orchestrator/Connection.h"
#include "vela/Support/Files.h"
#include "vela/Support/Process.h"
#include "vela/Trace/Capture.h"

namespace vela {

/// Builds and runs the `host` target's nfctl, and its fallback if it has one.
class SoftwareNic {
public:
  struct Settings {
    /// Without any it is offered a capture, once it is given a rate.
    std::vector<std::string> interfaces;
    bool loops = false;
    uint32_t serviceNs = 0;
    /// A temporary one by default.
    std::string socket;
    bool records = false;
  };

  explicit SoftwareNic(Settings settings) : settings(std::move(settings)) {}

  llvm::Error build(const FileSet &project, const FileSet &fallbackProject,
                    trace::FrameSource traffic);
  /// Returns once both are ready.
  llvm::Expected<orchestrator::Connection> start();
  /// Waits for both to end, after `quit`. If it records, `sent` gets a capture
  /// of what the NIC sent, and then of what the fallback did.
  llvm::Expected<orchestrator::Status> finish(llvm::raw_ostream *sent);

private:
  std::string getPath(const llvm::Twine &name) const {
    return (folder->getPath() + "/" + name).str();
  }
  std::vector<std::string> getNicCommand() const;
  std::vector<std::string> getFallbackCommand() const;

  Settings settings;
  bool hasFallback = false;
  std::unique_ptr<TemporaryFolder> folder;
  std::unique_ptr<ChildProcess> nic;
  std::unique_ptr<ChildProcess> fallback;
};

} // namespace vela

#endif // VELA_EXECUTION_SOFTWARENIC_H
