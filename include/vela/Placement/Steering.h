#ifndef VELA_PLACEMENT_STEERING_H
#define VELA_PLACEMENT_STEERING_H

#include "vela/Placement/Problem.h"

namespace vela::placement {

/// Which threads serve which locks of one family.
struct ThreadGroups {
  /// The size of each group.
  std::vector<uint64_t> threads;
  /// The group of each lock.
  std::vector<uint64_t> groupOfInstance;

  /// For each group, the share of packets that it is sent.
  std::vector<double> getRates(const Lock &lock) const;
  /// The packet rate at which the busiest group or lock saturates, if the card
  /// as a whole sustains `lockFreeMpps`.
  double getLimitMpps(const Lock &lock, const model::LockPrediction &predicted,
                      double lockFreeMpps) const;
  /// The groups as the predictor takes them.
  std::vector<model::ThreadGroup> describe(const Lock &lock) const;
  /// The same groups, with the locks dealt out in turn.
  ThreadGroups dealInTurn() const;
};

/// Of the families that packets can be steered by, the one with the lowest
/// limit, as an index into `Problem::getLocks`.
std::optional<unsigned> findSteeringLock(const Problem &problem,
                                         const Assignment &assignment,
                                         const model::Prediction &prediction);

/// Makes groups of at least `criticalThreads`, and gives each lock, the busiest
/// first, to the group that has least to do (Graham, 1969).
ThreadGroups formThreadGroups(const Lock &lock, double criticalThreads,
                              uint64_t threads);

} // namespace vela::placement

#endif // VELA_PLACEMENT_STEERING_H
