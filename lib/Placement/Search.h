#ifndef VELA_LIB_PLACEMENT_SEARCH_H
#define VELA_LIB_PLACEMENT_SEARCH_H

#include "vela/Placement/Algorithms.h"

namespace vela::placement {

/// What the algorithms share: the problems, the way to compare layouts, and the
/// best layout offered so far.
class Search {
public:
  /// Scores compare lexicographically, and higher is better.
  using Score = std::vector<double>;

  Search(llvm::ArrayRef<Scenario> scenarios,
         const model::DeviceProfile &profile, const Goal &goal);

  /// For whatever does not depend on the workload.
  const Problem &getProblem() const { return *scenarios.front().problem; }
  /// Its weighted mean over the scenarios, but for a common factor.
  double getWork(unsigned block) const;
  /// `option` with its smallest cache, if it has one.
  Choice getSmallest(unsigned block, unsigned option) const {
    return {option, leastSlots[block][option]};
  }
  bool fits(const Assignment &assignment) const;
  /// Leaves out the blocks that are not `decided`.
  bool fits(const Assignment &assignment,
            llvm::ArrayRef<unsigned> decided) const;
  /// The most slots that the cache of `block` has room for, or 0.
  uint64_t getMostSlots(const Assignment &assignment, unsigned block) const;

  Score evaluate(const Assignment &assignment);
  /// No layout scores higher that takes these options for the `decided`
  /// blocks, whatever the others take and however large its caches.
  Score bound(const Assignment &assignment, llvm::ArrayRef<unsigned> decided);
  /// Returns whether `candidate` took over.
  bool offer(const Assignment &candidate, const Score &score);
  bool offer(const Assignment &candidate) {
    return offer(candidate, evaluate(candidate));
  }

  /// Whether it is within a quarter of the best in what counts most.
  bool isNearBest(const Score &score) const;
  const Assignment &getBest() const { return best; }
  const Score &getBestScore() const { return bestScore; }
  /// Allows one stage of the search its share of evaluations. That is a count
  /// and not a time, so that the result is the same everywhere.
  void renewBudget() { lastEvaluation = evaluations + getBudget(); }
  bool hasBudget() const { return evaluations < lastEvaluation; }
  uint64_t getBudget() const;

private:
  /// A scenario's problem, and a copy of it that is quicker to predict for.
  struct Prepared {
    Problem whole;
    Problem condensed;
  };

  Score evaluate(llvm::ArrayRef<Prepared> all, const Assignment &assignment,
                 size_t caches);
  Prepared prepare(Problem problem) const;
  Problem relax(Problem problem) const;

  llvm::ArrayRef<Scenario> scenarios;
  model::Predictor predictor;
  Goal goal;
  std::vector<uint64_t> room;
  /// By block and option.
  std::vector<std::vector<uint64_t>> leastSlots;
  /// For each scenario, once they are needed.
  std::vector<Prepared> exact;
  std::vector<Prepared> relaxed;
  Assignment best;
  Score bestScore;
  uint64_t evaluations = 0;
  uint64_t lastEvaluation = 0;
};

/// The blocks that are not pinned, those that measure most first.
llvm::SmallVector<unsigned>
sortFreeBlocks(const Problem &problem,
               llvm::function_ref<double(unsigned)> measure);

/// Hardware tables first, and all else as slow as it can be.
llvm::Expected<Assignment> findStart(const Search &search);
/// Promotes whole blocks by density.
Assignment placeStatically(const Search &search, Assignment start);
/// Offers the layouts that Algorithm 1 passes through.
void orderGlobally(Search &search, Assignment start);
/// Finds sizes for the caches of some blocks, starting from the smallest.
/// Returns whether the result took over.
bool offerWithSizedCaches(Search &search, const Assignment &layout,
                          llvm::ArrayRef<unsigned> caches);
/// Improves the search's best layout.
void refine(Search &search);

} // namespace vela::placement

#endif // VELA_LIB_PLACEMENT_SEARCH_H
