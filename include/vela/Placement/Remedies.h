#ifndef VELA_PLACEMENT_REMEDIES_H
#define VELA_PLACEMENT_REMEDIES_H

#include "vela/Placement/Algorithms.h"

namespace vela::placement {

/// A change to the card or the program, and the rate of the best layout then.
struct Remedy {
  std::string change;
  double rateMpps = 0;
};

/// Tries more SRAM, less contention at the tightest locks, fewer accesses to
/// the busiest blocks, and fewer instructions. Gives those that beat
/// `assignment`, the one that helps most first. Pins are ignored.
llvm::Expected<std::vector<Remedy>>
findRemedies(Problem problem, const Assignment &assignment,
             const model::DeviceProfile &profile);

} // namespace vela::placement

#endif // VELA_PLACEMENT_REMEDIES_H
