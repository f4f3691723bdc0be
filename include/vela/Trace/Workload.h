#ifndef VELA_TRACE_WORKLOAD_H
#define VELA_TRACE_WORKLOAD_H

#include "vela/Trace/Packet.h"

#include <map>
#include <string>
#include <variant>
#include <vector>

namespace vela::trace {

/// How often one op of the program ran.
struct AccessCount {
  /// Its kind, such as "lookup".
  std::string operation;
  uint64_t count = 0;
  /// For an op that takes a key: how often the key was there, and how often an
  /// element was stored.
  uint64_t hits = 0;
  uint64_t stores = 0;
  /// For a write by index: at least so many went to one element.
  uint64_t busiest = 0;
  /// How often it was skipped, because its index was out of range. `count`
  /// leaves these out.
  uint64_t outside = 0;
};

/// Accesses by id, in rising order of id.
using Histogram = std::vector<std::pair<uint64_t, uint64_t>>;

struct ObjectCounts {
  std::string name;
  /// In the order of the program.
  std::vector<AccessCount> accesses;
  /// An element's id is its index or, in a table, a hash of its key. In an
  /// array, a packet's further accesses to the same element are not counted.
  Histogram elements;
  /// Keys that a table lacked, folded into a fixed number of ids.
  Histogram misses;
  /// How many entries a table held at the end.
  uint64_t entries = 0;
};

/// The packets that touched the same objects and ended alike.
struct Path {
  /// Indices into `Profile::objects`, in rising order.
  std::vector<uint64_t> objects;
  Verdict verdict = Verdict::Aborted;

  friend bool operator<(const Path &left, const Path &right) {
    return std::tie(left.objects, left.verdict) <
           std::tie(right.objects, right.verdict);
  }
};

/// Rises with each release that may compile a program to other accesses.
constexpr uint64_t currentRevision = 3;

/// What the profiler counted while a program ran on captured traffic.
struct Profile {
  /// Of the compiler whose accesses were counted.
  uint64_t revision = currentRevision;
  /// Whether it was compiled for locks only, which changes its accesses too.
  bool isForLocks = false;
  uint64_t packets = 0;
  /// Of all frames, each padded to 60 bytes; 0 if that is not known.
  uint64_t bytes = 0;
  /// Of all packets, by the compiler's estimate for each op; 0 if not known.
  uint64_t instructions = 0;
  /// How often each basic block of the handler ran; empty if that is not known.
  std::vector<uint64_t> basicBlocks;
  std::vector<ObjectCounts> objects;
  std::map<Path, uint64_t> paths;
  /// How often each `packet.event` ran, by its text.
  std::map<std::string, uint64_t> events;
  /// What the capture reader had to say.
  std::vector<std::string> warnings;

  /// Adds the counts of `other`, which must come from the same program.
  llvm::Error merge(const Profile &other);
  /// The fraction of packets that touch at least one of `objectIndices`.
  double getVisitRate(llvm::ArrayRef<uint64_t> objectIndices) const;
};

/// What a person expects of the traffic to one object.
struct ObjectEstimate {
  /// The share of packets that visit its block.
  std::optional<double> rate;
  std::optional<double> zipfSkew;
  /// This fraction of its elements evenly gets that share of its accesses.
  std::optional<std::pair<double, double>> hotFractionAndShare;
};

constexpr double defaultNewFlows = 0.01;

/// Traffic that is described, not captured.
struct Estimate {
  /// The popularity of elements, where `objects` does not give it.
  double zipfSkew = 0;
  std::map<std::string, ObjectEstimate> objects = {};
  /// The mean; 0 if it is not known.
  double frameBytes = 0;
  /// The share of lookups that miss in a table that the program fills itself.
  double newFlows = defaultNewFlows;
};

using Workload = std::variant<Profile, Estimate>;

constexpr uint64_t workloadFormatVersion = 1;

/// The JSON format of docs/inputs.md.
llvm::Expected<Workload> parseWorkload(llvm::StringRef text);
llvm::Expected<Workload> readWorkload(llvm::StringRef path);
void printWorkload(llvm::raw_ostream &os, const Workload &workload);

} // namespace vela::trace

#endif // VELA_TRACE_WORKLOAD_H
