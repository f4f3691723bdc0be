// What `best` adds to the paper's algorithms.

#include "Search.h"
#include "llvm/ADT/Sequence.h"
#include "llvm/ADT/SmallVectorExtras.h"

#include <set>

using namespace llvm;
using namespace vela;
using namespace vela::placement;

namespace {
class Refiner {
public:
  explicit Refiner(Search &search);
  void climb();
  void branchAndBound();

private:
  bool hasBudget() const { return search.hasBudget(); }
  /// Tries the options of `layout`, whose caches are as small as they can be.
  bool tryOptions(const Assignment &layout);
  Assignment shrinkCaches(Assignment layout) const;
  bool tryChanging(unsigned first, unsigned second);
  void branch(Assignment &layout, size_t depth);

  Search &search;
  const Problem &problem;
  /// The pinned blocks, then the others with the busiest first.
  SmallVector<unsigned> order;
  size_t pinned = 0;
  std::set<std::vector<unsigned>> tried;
};
} // namespace

Refiner::Refiner(Search &search)
    : search(search), problem(search.getProblem()) {
  for (auto [index, block] : enumerate(problem.blocks))
    if (block.pin)
      order.push_back(index);
  pinned = order.size();
  append_range(order, sortFreeBlocks(problem, [&](unsigned block) {
                 return search.getWork(block);
               }));
}

bool Refiner::tryOptions(const Assignment &layout) {
  std::vector<unsigned> options;
  for (Choice choice : layout)
    options.push_back(choice.option);
  if (!search.fits(layout) || !tried.insert(options).second)
    return false;
  auto caches =
      filter_to_vector(drop_begin(order, pinned),
                       [&](unsigned block) { return layout[block].slots > 0; });
  if (caches.empty())
    return search.offer(layout);
  return search.bound(layout, order) > search.getBestScore() &&
         offerWithSizedCaches(search, layout, caches);
}

Assignment Refiner::shrinkCaches(Assignment layout) const {
  for (unsigned block : drop_begin(order, pinned))
    layout[block] = search.getSmallest(block, layout[block].option);
  return layout;
}

bool Refiner::tryChanging(unsigned first, unsigned second) {
  bool improved = false;
  for (unsigned one : seq<unsigned>(problem.blocks[first].options.size()))
    for (unsigned other :
         seq<unsigned>(problem.blocks[second].options.size())) {
      Assignment layout = search.getBest();
      layout[first].option = one;
      layout[second].option = other;
      improved |= hasBudget() && tryOptions(shrinkCaches(layout));
    }
  return improved;
}

/// Changes one block at a time for as long as that helps, and then two.
void Refiner::climb() {
  search.renewBudget();
  ArrayRef<unsigned> free = ArrayRef(order).drop_front(pinned);
  for (bool improved = true; improved && hasBudget();) {
    improved = false;
    for (unsigned block : free)
      improved |= tryChanging(block, block);
    for (size_t first = 1; first < free.size() && !improved && hasBudget();
         ++first)
      for (unsigned second : free.take_front(first))
        improved |= tryChanging(free[first], second);
  }
}

void Refiner::branch(Assignment &layout, size_t depth) {
  if (depth == order.size()) {
    tryOptions(layout);
    return;
  }
  unsigned block = order[depth];
  ArrayRef<unsigned> decided = ArrayRef(order).take_front(depth + 1);
  for (unsigned option : seq<unsigned>(problem.blocks[block].options.size())) {
    layout[block] = search.getSmallest(block, option);
    if (hasBudget() && search.fits(layout, decided) &&
        search.bound(layout, decided) > search.getBestScore())
      branch(layout, depth + 1);
  }
}

void Refiner::branchAndBound() {
  search.renewBudget();
  Assignment layout = search.getBest();
  branch(layout, pinned);
}

void placement::refine(Search &search) {
  Refiner refiner(search);
  refiner.climb();
  refiner.branchAndBound();
}
