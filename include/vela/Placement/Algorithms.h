#ifndef VELA_PLACEMENT_ALGORITHMS_H
#define VELA_PLACEMENT_ALGORITHMS_H

#include "vela/Placement/Problem.h"

namespace vela::placement {

enum class Algorithm : uint8_t {
  /// The paper's Static Offload: the densest blocks go to the fastest tier
  /// that has room. It never asks the predictor.
  Static,
  /// The paper's Algorithm 1: promotes blocks in the same order, and keeps the
  /// best layout that it passes through.
  GlobalOrdering,
  /// Global Ordering, then single moves and swaps for as long as one helps. It
  /// is never worse, but may stop at a local optimum.
  Best,
};

llvm::StringRef getName(Algorithm algorithm);
std::optional<Algorithm> parseAlgorithm(llvm::StringRef name);

/// Chooses tiers so as to raise the predicted ceiling, locks included. Between
/// layouts with the same ceiling, the next limits decide. Fails if the problem
/// is malformed, or if a block finds no room when blocks are packed largest
/// first into the slowest tiers.
llvm::Expected<Assignment> solve(const Problem &problem,
                                 const model::DeviceProfile &profile,
                                 Algorithm algorithm);

} // namespace vela::placement

#endif // VELA_PLACEMENT_ALGORITHMS_H
