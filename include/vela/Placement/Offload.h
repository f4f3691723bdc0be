#ifndef VELA_PLACEMENT_OFFLOAD_H
#define VELA_PLACEMENT_OFFLOAD_H

#include "vela/Placement/Problem.h"

namespace vela::placement {

/// How an offered load is split between the card and the host.
struct Offload {
  /// For each branch, the fraction of its packets that stays on the card.
  std::vector<double> kept;
  /// The share of the memory operations that the card does.
  double ratio = 0;
  double hostCores = 0;
  /// The share of the packets that nothing handles.
  double dropped = 0;
  /// Locks that are taken too often for the card, whose packets all leave it.
  uint64_t hotLocks = 0;
};

/// Whether each lock has a thread group of its own, or any thread may wait for
/// it.
enum class Contention : uint8_t { Steered, Unsteered };

/// Keeps as much work on the card as it is predicted to sustain. With one
/// branch that is the optimum; with more, the best of several greedy fills.
Offload splitLoad(const Problem &problem, const Assignment &assignment,
                  const model::Predictor &predictor, double offeredMpps,
                  Contention contention);

/// The card takes every packet unsteered, and drops what it cannot handle.
Offload keepAll(const Problem &problem, const Assignment &assignment,
                const model::Predictor &predictor, double offeredMpps);

/// The host takes every packet.
Offload keepNone(const Problem &problem, double offeredMpps);

} // namespace vela::placement

#endif // VELA_PLACEMENT_OFFLOAD_H
