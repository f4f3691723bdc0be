#ifndef VELA_PLACEMENT_PROBLEM_H
#define VELA_PLACEMENT_PROBLEM_H

#include "vela/Model/Predictor.h"
#include "vela/Model/Ranking.h"

#include <optional>
#include <string>
#include <vector>

/// Placement as plain data. It knows nothing of MLIR, so any compiler can fill
/// in a problem. Counts and rates are for each packet that reaches the card.
namespace vela::placement {

/// A family of locks that one way of placing a block needs.
struct Lock {
  std::string name;
  /// How many locks the family has.
  uint64_t instances = 1;
  /// Acquisitions of all of them, and of the busiest.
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
  std::vector<Guest> guests = {};
  /// The acquisitions of each lock, if packets can be steered by which one they
  /// take.
  std::vector<double> instanceRates = {};
  /// As in `model::LockDemand`.
  bool isOwned = false;
};

/// A software cache in front of a block, whose size is still open.
struct Cache {
  unsigned tier = 0;
  /// The index, the sketch and the locks.
  uint64_t fixedBytes = 0;
  /// An element group with its tag.
  uint64_t slotBytes = 0;
  model::Ranking popularity;
  /// What is added to the option's loads if every visit hits, and if every one
  /// misses. A hit's array is no larger than the slots.
  std::vector<model::Load> hitLoads;
  std::vector<model::Load> missLoads;

  uint64_t getBytes(uint64_t slots) const {
    return fixedBytes + slots * slotBytes;
  }
  /// Adds the hits of a cache of one size and the misses of one of another.
  void addLoads(std::vector<model::Load> &loads, uint64_t hitSlots,
                uint64_t missSlots) const;
};

/// One way to keep a block, and what it costs.
struct Option {
  /// Where all its elements are.
  unsigned tier = 0;
  uint64_t bytes = 0;
  /// With the operations on locks.
  std::vector<model::Load> loads;
  std::vector<Lock> locks = {};
  std::optional<Cache> cache = {};
  /// If a hardware table does the searches, they and the entries that it holds.
  std::optional<model::Lookup> lookup = {};
  uint64_t hardwareEntries = 0;
  /// The caller's own notes, which no solver reads: a number, and the part of
  /// the loads that comes from restarts and polling.
  uint32_t tag = 0;
  std::vector<model::Load> retries = {};
  /// What it keeps in the fastest tier although `tier` is another, such as its
  /// locks. A cache is not part of this.
  uint64_t pinnedBytes = 0;
  /// The work that restarts add to that of the block's branch.
  Work retryWork = {};

  bool isPlain() const { return !cache && !lookup; }
};

/// Which of its options a block takes.
struct Choice {
  unsigned option = 0;
  /// Zero unless that option has a cache.
  uint64_t slots = 0;

  friend bool operator==(const Choice &, const Choice &) = default;
};

/// A choice for each block.
using Assignment = std::vector<Choice>;

/// State whose element groups stay together.
struct Block {
  std::string name;
  /// Its memory operations when it is kept in plain memory, which is the
  /// paper's measure of computation.
  double work = 0;
  std::vector<Option> options;
  /// What it must take, if that is not left to the solver.
  std::optional<Choice> pin = {};
  /// Into `Problem::branches`.
  unsigned branch = 0;
};

/// A program, or a chain of them, that some of the packets go through.
struct Branch {
  double share = 1;
  /// 0 if they are not known.
  double instructions = 0;
  /// What one of its packets takes on one of the host's cores.
  double hostMicroseconds = 0;
  /// As in `model::Demand`.
  Work work = {};
};

/// Blocks to be placed in tiers of limited size.
struct Problem {
  /// By tier, fastest first.
  std::vector<uint64_t> capacityBytes;
  std::vector<Block> blocks;
  std::vector<Branch> branches{Branch()};
  /// As in `model::Demand`.
  double frameBytes = 0;
  std::optional<bool> steers = {};

  /// Checks that the problem is well formed for `profile`.
  llvm::Error check(const model::DeviceProfile &profile) const;
  /// Checks that `assignment` takes options that exist, keeps to the pins, and
  /// fits every tier and hardware table.
  llvm::Error verify(const Assignment &assignment,
                     const model::DeviceProfile &profile) const;

  const Option &getOption(const Assignment &assignment, unsigned block) const {
    return blocks[block].options[assignment[block].option];
  }
  /// The bytes in each tier, and then the entries in each hardware table.
  std::vector<uint64_t> getUsage(const Assignment &assignment,
                                 const model::DeviceProfile &profile) const;
  void addUsage(unsigned block, Choice choice,
                llvm::MutableArrayRef<uint64_t> used) const;
  std::vector<uint64_t> getRoom(const model::DeviceProfile &profile) const;
  std::vector<model::Load> getLoads(const Assignment &assignment,
                                    unsigned block) const;
  /// In the order of the blocks, each with its block.
  std::vector<std::pair<unsigned, const Lock *>>
  getLocks(const Assignment &assignment) const;
  /// The predictor's input; its locks are those of `getLocks`. `kept` gives the
  /// fraction of each branch's packets that the card handles; all by default.
  model::Demand getDemand(const Assignment &assignment,
                          llvm::ArrayRef<double> kept = {}) const;
};

} // namespace vela::placement

#endif // VELA_PLACEMENT_PROBLEM_H
