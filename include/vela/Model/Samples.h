#ifndef VELA_MODEL_SAMPLES_H
#define VELA_MODEL_SAMPLES_H

#include "vela/Model/Predictor.h"

/// From measured samples to a device profile. docs/measuring.md has the
/// formats.
namespace vela::model {

/// A row of a CSV file that names a primitive.
struct PrimitiveRow {
  /// The file and the line.
  std::string where;
  std::string tier;
  /// Its tier is not set.
  Primitive primitive;
  /// Zero in a sample of the base rate, which needs no primitive.
  double intensity = 0;
  double packetRateMpps = 0;
  double instructions = 0;
  /// In a demand, the lock that the operations run under.
  std::string lock;
};

llvm::Expected<std::vector<PrimitiveRow>> parseSamples(llvm::StringRef text,
                                                       llvm::StringRef path);

/// Reads operations per packet. Each lock, whose name is added to `lockNames`,
/// is taken once by every packet, with one atomic, and released with another.
llvm::Expected<Demand> parseDemand(llvm::StringRef text, llvm::StringRef path,
                                   const DeviceProfile &profile,
                                   std::vector<std::string> &lockNames);

/// The measured rate of a whole program that its cores' arithmetic limits.
struct ProgramRow {
  /// The file and the line.
  std::string where;
  std::string program;
  uint64_t threads = 0;
  double packetRateMpps = 0;
  Work work;
};

llvm::Expected<std::vector<ProgramRow>>
parseProgramSamples(llvm::StringRef text, llvm::StringRef path);

struct FitRequest {
  /// A profile's JSON. It may lack the curves that the samples will give.
  std::string card;
  std::vector<PrimitiveRow> samples;
  /// Whose samples they are, and on what they were taken.
  std::string source;
  std::optional<uint64_t> threads;
  /// Whether to find the base rate from the samples of one curve.
  bool fitsBaseRate = false;
  /// If there are any, the costs of the classes of operations are fitted too.
  std::vector<ProgramRow> programs = {};
};

/// The card's JSON with a measured curve for each primitive of the samples, in
/// place of the curves that those cover. It is known to load.
llvm::Expected<std::string> fitProfile(const FitRequest &request);

} // namespace vela::model

#endif // VELA_MODEL_SAMPLES_H
