#ifndef VELA_PLACEMENT_PROBLEM_H
#define VELA_PLACEMENT_PROBLEM_H

#include "vela/Model/Predictor.h"

#include <optional>
#include <string>
#include <vector>

namespace vela::placement {

/// A family of locks that one way of placing a block needs.
struct Lock {
  std::string name;
  /// How many locks the family has.
  uint64_t instances = 1;
  /// Acquisitions per packet, of all of them and of the busiest.
  double rate = 0;
  double hottestRate = 0;
  /// The block's own operations in one acquisition, lock and unlock included.
  std::vector<model::Load> section;

  /// Another block whose operations run while this lock is held.
  struct Guest {
    unsigned block = 0;
    /// How many packets' worth of that block's work one acquisition covers.
    double share = 0;
  };
  std::vector<Guest> guests;
};

/// What it costs to keep a block in one tier.
struct Option {
  uint64_t bytes = 0;
  /// Per packet, with the operations on locks.
  std::vector<model::Load> loads;
  std::vector<Lock> locks;
};

/// State that is placed as one.
struct Block {
  std::string name;
  /// By tier; nothing where the block may not go.
  std::vector<std::optional<Option>> options;
};

/// The tier of each block.
using Assignment = std::vector<unsigned>;

/// Blocks to be placed in tiers of limited size. It knows nothing of MLIR, so
/// any compiler can fill one in.
struct Problem {
  /// By tier, fastest first.
  std::vector<uint64_t> capacityBytes;
  std::vector<Block> blocks;
  /// As in `model::Demand`.
  double instructions = 0;
  double frameBytes = 0;

  /// Checks that the problem is well formed for `profile`.
  llvm::Error check(const model::DeviceProfile &profile) const;
  /// Checks that `assignment` uses options that exist and fits every tier.
  llvm::Error verify(const Assignment &assignment) const;

  const Option &getOption(const Assignment &assignment, unsigned block) const;
  std::vector<uint64_t> getUsedBytes(const Assignment &assignment) const;
  /// The predictor's input. Its locks are in the order of the blocks.
  model::Demand getDemand(const Assignment &assignment) const;
};

} // namespace vela::placement

#endif // VELA_PLACEMENT_PROBLEM_H
