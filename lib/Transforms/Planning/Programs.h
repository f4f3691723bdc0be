#ifndef VELA_LIB_TRANSFORMS_PLANNING_PROGRAMS_H
#define VELA_LIB_TRANSFORMS_PLANNING_PROGRAMS_H

#include "TrafficRates.h"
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

  llvm::Expected<Rates> getRates(const Traffic &traffic) const;
  /// Which blocks are locked shapes their sections, so the problem is exact for
  /// blocks in the `assumed` tiers, by default the fastest, and an estimate for
  /// any layout that locks other blocks.
  placement::Problem buildProblem(const Rates &rates,
                                  const PlanRequest &request,
                                  llvm::ArrayRef<unsigned> assumed = {}) const;

private:
  void addBlocks(unsigned program, const TrafficRates &rates,
                 const PlanRequest &request, llvm::ArrayRef<unsigned> assumed,
                 placement::Problem &problem) const;

  std::vector<mlir::Operation *> roots;
  std::deque<AtomicBlocks> analyses;
};

} // namespace vela

#endif // VELA_LIB_TRANSFORMS_PLANNING_PROGRAMS_H
