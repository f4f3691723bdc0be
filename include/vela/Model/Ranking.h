#ifndef VELA_MODEL_RANKING_H
#define VELA_MODEL_RANKING_H

#include "llvm/ADT/ArrayRef.h"

#include <cstdint>
#include <vector>

namespace vela::model {

/// How popular the elements of an object are. It keeps a few hundred runs of
/// about equally popular elements, however many elements there are.
class Ranking {
public:
  struct Run {
    uint64_t elements = 0;
    /// Of all accesses, for the run as a whole.
    double share = 0;
  };

  /// One element, which gets every access.
  Ranking() : Ranking({{1, 1}}) {}
  /// The most popular come first. Shares are scaled to add up to 1.
  explicit Ranking(std::vector<Run> runs);

  static Ranking fromZipf(uint64_t elements, double skew);
  /// This fraction of the elements evenly gets that share of the accesses.
  static Ranking fromHotSet(uint64_t elements, double fraction, double share);
  /// What the elements that a sample visited so often, and the others of the
  /// object's `elements`, will get of the next sample (Good, 1953).
  static Ranking fromSample(llvm::ArrayRef<uint64_t> visits, uint64_t elements);

  llvm::ArrayRef<Run> getRuns() const { return runs; }
  uint64_t getElements() const { return uint64_t(tops.back().first); }
  /// The hit ratio of a cache that holds the most popular elements for good.
  double getShareOfTop(uint64_t elements) const;
  /// What a cache that has to find them out is expected to reach: a third of
  /// the way from that to one that admits every element and evicts the least
  /// recently used.
  double getHitRatio(uint64_t slots) const;
  /// The fewest slots that reach a hit ratio.
  uint64_t getSlotsFor(double hitRatio) const;

private:
  /// Numbers of elements with their hit ratios, both rising.
  using Points = std::vector<std::pair<double, double>>;

  std::vector<Run> runs;
  Points tops;
  Points recents;
};

} // namespace vela::model

#endif // VELA_MODEL_RANKING_H
