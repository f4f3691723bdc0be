#ifndef VELA_LIB_TRANSFORMS_PLANNING_PROGRAMS_H
#define VELA_LIB_TRANSFORMS_PLANNING_PROGRAMS_H

#include "MethodChoice.h"
#include "vela/Transforms/Planner.h"

#include <deque>

namespace vela {

/// The programs that are planned together. Their blocks are numbered through.
class Programs {
public:
  /// For each program.
  using Rates = std::vector<TrafficRates>;

  explicit Programs(llvm::ArrayRef<mlir::Operation *> roots);

  llvm::ArrayRef<mlir::Operation *> getRoots() const { return roots; }
  const AtomicBlocks &getBlocks(unsigned program) const {
    return analyses[program];
  }
  unsigned getFirstBlock(unsigned program) const;
  /// Of all their objects.
  llvm::SmallVector<llvm::StringRef> getSourceNames() const;

  Ways &getWays(unsigned program) const { return ways[program]; }

  /// A way to synchronise a block in one tier.
  struct Candidate {
    unsigned tier = 0;
    const Synchronization *way = nullptr;
  };
  /// For each block.
  using Candidates = std::vector<std::vector<Candidate>>;

  llvm::Expected<Rates> getRates(const Traffic &traffic,
                                 bool locksOnly = false) const;
  /// Chooses the methods that placement is offered for all kinds of traffic.
  Candidates chooseMethods(llvm::ArrayRef<Rates> rates,
                           const PlanRequest &request) const;
  /// Which blocks are locked shapes their sections. So the problem is exact for
  /// the `assumed` candidate of each block, by default its first, and an
  /// estimate for any other layout.
  placement::Problem buildProblem(const Rates &rates,
                                  const PlanRequest &request,
                                  const Candidates &candidates,
                                  llvm::ArrayRef<Candidate> assumed = {}) const;
  /// The candidate that a block's option was made from.
  Candidate getCandidate(const placement::Problem &problem,
                         const placement::Assignment &assignment,
                         unsigned block) const;

private:
  std::vector<const Synchronization *>
  chooseMethods(unsigned program, unsigned block, bool isCached, unsigned tier,
                llvm::ArrayRef<Rates> rates, const PlanRequest &request) const;
  void addBlocks(unsigned program, const TrafficRates &rates,
                 const PlanRequest &request, const Candidates &candidates,
                 llvm::ArrayRef<Candidate> assumed,
                 placement::Problem &problem) const;

  std::vector<mlir::Operation *> roots;
  std::deque<AtomicBlocks> analyses;
  mutable std::deque<Ways> ways;
};

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_PLANNING_PROGRAMS_H
