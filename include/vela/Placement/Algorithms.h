#ifndef VELA_PLACEMENT_ALGORITHMS_H
#define VELA_PLACEMENT_ALGORITHMS_H

#include "vela/Placement/Problem.h"

namespace vela::placement {

enum class Algorithm : uint8_t {
  /// The paper's Static Offload: tables go to hardware where they can, and the
  /// densest blocks whole to the fastest tier that has room. It never asks the
  /// predictor.
  Static,
  /// The paper's Algorithm 1: after the hardware tables, promotes element
  /// groups by density, and keeps the best layout that it passes through.
  GlobalOrdering,
  /// Improves on both by local search and then by branch and bound. The choice
  /// of options is optimal unless the search runs out of its fixed budget; the
  /// sizes of caches are a local optimum.
  Best,
};

llvm::StringRef getName(Algorithm algorithm);
std::optional<Algorithm> parseAlgorithm(llvm::StringRef name);

/// How the results under several workloads make one.
enum class Robustness : uint8_t { Mean, Worst };

std::optional<Robustness> parseRobustness(llvm::StringRef name);

/// What a layout is to be good at.
struct Goal {
  Algorithm algorithm = Algorithm::Best;
  Robustness robustness = Robustness::Mean;
  /// With a load, the share of it that is offloaded counts before the ceiling.
  std::optional<double> offeredMpps = {};
};

/// The same blocks and options under one of several workloads.
struct Scenario {
  const Problem *problem = nullptr;
  double weight = 1;
};

/// Chooses options so as to raise the predicted ceiling, locks included. A
/// cache must raise it; otherwise the next limits decide between equal
/// ceilings. Fails if a problem is malformed, or if a block finds no room when
/// blocks are packed largest first into the slowest tiers.
llvm::Expected<Assignment> solve(llvm::ArrayRef<Scenario> scenarios,
                                 const model::DeviceProfile &profile,
                                 const Goal &goal);

inline llvm::Expected<Assignment> solve(const Problem &problem,
                                        const model::DeviceProfile &profile,
                                        const Goal &goal) {
  return solve(Scenario{&problem}, profile, goal);
}

/// No smaller cache is considered: one that misses more often would mostly be
/// busy replacing its contents.
constexpr double leastHitRatio = 0.125;

} // namespace vela::placement

#endif // VELA_PLACEMENT_ALGORITHMS_H
