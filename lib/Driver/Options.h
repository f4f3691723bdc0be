#ifndef VELA_LIB_DRIVER_OPTIONS_H
#define VELA_LIB_DRIVER_OPTIONS_H

#include "vela/Frontend/XdpImporter.h"
#include "vela/Placement/Algorithms.h"

namespace vela::driver {

enum class Command : uint8_t {
  Analyze,
  Profile,
  Plan,
  Compile,
  Run,
  Microbench,
  Fit,
  Curves,
  Predict
};

/// A command line that has been checked for consistency.
struct Options {
  Command command = Command::Analyze;
  /// Or the CSV file of `fit` and `predict`.
  std::string program;
  XdpImportOptions xdp;
  /// Each names objects that are to be one atomic block.
  std::vector<std::vector<std::string>> groups;

  std::vector<std::string> entries;
  bool learn = false;
  std::string stf;
  std::vector<std::string> traces;
  std::vector<std::string> workloads;
  std::optional<double> zipfSkew;

  std::string target;
  std::optional<uint64_t> sramBytes;
  placement::Algorithm algorithm = placement::Algorithm::Best;
  unsigned threads = 1;

  std::string source;
  std::optional<uint64_t> sampledThreads;
  bool fitsBaseRate = false;

  bool json = false;
  std::string output;
  std::string log;
};

/// Nothing on bad usage, which has been reported. `--help` and `--version` end
/// the process.
std::optional<Options> parseCommandLine(int argc, char **argv);

} // namespace vela::driver

#endif // VELA_LIB_DRIVER_OPTIONS_H
