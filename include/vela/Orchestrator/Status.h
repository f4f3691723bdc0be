#ifndef VELA_ORCHESTRATOR_STATUS_H
#define VELA_ORCHESTRATOR_STATUS_H

#include "llvm/ADT/StringRef.h"
#include "llvm/Support/Error.h"

#include <optional>
#include <vector>

namespace vela::orchestrator {

/// A reply to nfctl's `status`. Its counters only ever go up, or wrap around.
struct Status {
  struct Queues {
    uint64_t processed = 0;
    uint64_t dropped = 0;
    uint64_t waiting = 0;
  };
  /// What only the software NIC knows.
  struct Wire {
    Queues queues;
    uint64_t offered = 0;
    bool hasEnded = false;
    bool isSampling = false;
  };

  uint64_t timeNs = 0;
  uint64_t threads = 1;
  /// Modulo 2^31.
  uint64_t packets = 0;
  uint64_t idleNs = 0;
  /// Each shard's packets, modulo 2^32.
  std::vector<uint64_t> loads;
  std::vector<uint64_t> redirected;
  bool hasFallback = false;
  Queues fallback;
  std::optional<Wire> wire;

  static llvm::Expected<Status> parse(llvm::StringRef text);
  uint64_t getDropped() const {
    return fallback.dropped + (wire ? wire->queues.dropped : 0);
  }
};

/// What happened between two of those.
struct Period {
  struct Shard {
    double packetsPerSecond = 0;
    bool isRedirected = false;
  };

  double packetsPerSecond = 0;
  /// For each packet; infinite if there was none.
  double idleNs = 0;
  double busyShare = 0;
  std::vector<Shard> shards;

  static Period between(const Status &earlier, const Status &later);
  /// The packets a second of the shards on one side.
  double getRate(bool areRedirected) const;
  double getRedirectedShare() const;
};

} // namespace vela::orchestrator

#endif // VELA_ORCHESTRATOR_STATUS_H
