// The paper's two algorithms, which promote state in order of density.

#include "Search.h"
#include "vela/Support/Error.h"
#include "vela/Support/Units.h"
#include "llvm/ADT/Sequence.h"
#include "llvm/ADT/SmallVectorExtras.h"

using namespace llvm;
using namespace vela;
using namespace vela::placement;

SmallVector<unsigned>
placement::sortFreeBlocks(const Problem &problem,
                          function_ref<double(unsigned)> measure) {
  auto order = filter_to_vector(
      seq<unsigned>(problem.blocks.size()),
      [&](unsigned block) { return !problem.blocks[block].pin; });
  stable_sort(order, [&](unsigned left, unsigned right) {
    return measure(left) > measure(right);
  });
  return order;
}

/// The options without a cache that are, or are not, in hardware; the fastest
/// tier first.
static SmallVector<unsigned> listOptions(const Block &block, bool inHardware) {
  auto options = filter_to_vector(
      seq<unsigned>(block.options.size()), [&](unsigned index) {
        const Option &option = block.options[index];
        return !option.cache && option.lookup.has_value() == inHardware;
      });
  std::ranges::stable_sort(
      options, {}, [&](unsigned index) { return block.options[index].tier; });
  return options;
}

static uint64_t getPlainBytes(const Block &block) {
  return block.options[listOptions(block, false).front()].bytes;
}

static double getDensity(const Search &search, unsigned block) {
  return search.getWork(block) /
         std::max(double(getPlainBytes(search.getProblem().blocks[block])),
                  1.0);
}

Expected<Assignment> placement::findStart(const Search &search) {
  const Problem &problem = search.getProblem();
  Assignment assignment;
  SmallVector<unsigned> placed;
  for (auto [index, block] : enumerate(problem.blocks)) {
    assignment.push_back(block.pin.value_or(Choice()));
    if (block.pin)
      placed.push_back(index);
  }
  auto place = [&](unsigned block, bool inHardware) {
    placed.push_back(block);
    SmallVector<unsigned> options =
        listOptions(problem.blocks[block], inHardware);
    std::ranges::stable_sort(options, std::greater(), [&](unsigned index) {
      return problem.blocks[block].options[index].tier;
    });
    for (unsigned option : options) {
      assignment[block] = {option};
      if (search.fits(assignment, placed))
        return true;
    }
    placed.pop_back();
    return false;
  };
  for (unsigned block : sortFreeBlocks(
           problem, [&](unsigned index) { return getDensity(search, index); }))
    place(block, /*inHardware=*/true);
  for (unsigned block : sortFreeBlocks(problem, [&](unsigned index) {
         return double(getPlainBytes(problem.blocks[index]));
       }))
    if (!is_contained(placed, block) && !place(block, /*inHardware=*/false))
      return makeError("'{0}' needs {1}, and no tier that can hold it has that "
                       "much left",
                       problem.blocks[block].name,
                       formatBytes(getPlainBytes(problem.blocks[block])));
  return assignment;
}

/// Moves all of `block` to the fastest tier that has room, if that is faster
/// than the one that it is in or, given a limit, takes no more than that.
static bool promote(const Search &search, Assignment &assignment,
                    unsigned block, uint64_t limitBytes = UINT64_MAX) {
  const Block &own = search.getProblem().blocks[block];
  Choice before = assignment[block];
  const Option &current = own.options[before.option];
  unsigned fastest = current.cache ? current.cache->tier + 1 : current.tier;
  for (unsigned option : listOptions(own, current.lookup.has_value())) {
    assignment[block] = {option};
    if (own.options[option].tier < fastest &&
        own.options[option].bytes <= limitBytes && search.fits(assignment))
      return true;
  }
  assignment[block] = before;
  return false;
}

Assignment placement::placeStatically(const Search &search, Assignment start) {
  for (unsigned block :
       sortFreeBlocks(search.getProblem(), [&](unsigned index) {
         return getDensity(search, index);
       }))
    promote(search, start, block);
  return start;
}

namespace {
/// The promotion of some element groups that are about equally dense.
struct Step {
  double density = 0;
  unsigned block = 0;
  /// The cache that they fill so far; none if the whole block is to move.
  std::optional<Choice> cached;
};
} // namespace

static void addSteps(const Search &search, const Assignment &start,
                     unsigned block, std::vector<Step> &steps) {
  // Predictions change little within a step of this share of the accesses.
  constexpr double finestShare = 0.01;
  const Block &own = search.getProblem().blocks[block];
  const Option &home = own.options[start[block].option];
  auto option = find_if(own.options, [&](const Option &other) {
    return other.cache && other.tier == home.tier && !home.lookup;
  });
  double density = getDensity(search, block);
  if (option == own.options.end())
    return steps.push_back({density, block, std::nullopt});
  const model::Ranking &popularity = option->cache->popularity;
  uint64_t promoted = 0;
  for (const model::Ranking::Run &run : popularity.getRuns()) {
    auto parts = std::min(uint64_t(run.share / finestShare) + 1, run.elements);
    for (uint64_t part = 1; part <= parts; ++part)
      steps.push_back({density * run.share / double(run.elements) *
                           double(popularity.getElements()),
                       block,
                       Choice{unsigned(option - own.options.begin()),
                              promoted + run.elements * part / parts}});
    promoted += run.elements;
  }
  steps.push_back({steps.back().density, block, std::nullopt});
}

/// Returns whether the layout has changed.
static bool take(const Search &search, const Step &step, Assignment &layout) {
  const Problem &problem = search.getProblem();
  if (!step.cached)
    return promote(search, layout, step.block);
  const Option &wanted =
      problem.blocks[step.block].options[step.cached->option];
  uint64_t least = search.getSmallest(step.block, step.cached->option).slots;
  uint64_t slots = std::max(step.cached->slots, least);
  if (problem.getOption(layout, step.block).tier != wanted.tier)
    return false;
  // A block that is wholly in SRAM needs no index, and may so take less.
  if (promote(search, layout, step.block, wanted.cache.value().getBytes(slots)))
    return true;
  Choice before = std::exchange(layout[step.block], *step.cached);
  layout[step.block].slots = 0;
  layout[step.block].slots =
      std::min(slots, search.getMostSlots(layout, step.block));
  if (layout[step.block].slots < least || !search.fits(layout))
    layout[step.block] = before;
  return layout[step.block] != before;
}

void placement::orderGlobally(Search &search, Assignment start) {
  std::vector<Step> steps;
  for (unsigned block :
       sortFreeBlocks(search.getProblem(), [](unsigned) { return 0; }))
    addSteps(search, start, block, steps);
  std::ranges::stable_sort(steps, std::greater(), &Step::density);
  std::vector<Assignment> layouts{start};
  for (const Step &step : steps)
    if (take(search, step, start))
      layouts.push_back(start);
  // Of too many layouts, a sample is tried, and then those around its best.
  size_t stride = divideCeil(layouts.size(), search.getBudget());
  size_t best = layouts.size() - 1;
  // Backwards, so that a tie goes to the faster tiers.
  for (size_t at : reverse(seq(layouts.size())))
    if ((at == 0 || (layouts.size() - 1 - at) % stride == 0) &&
        search.offer(layouts[at]))
      best = at;
  for (size_t at : reverse(seq(best - std::min(best, stride - 1),
                               std::min(best + stride, layouts.size()))))
    search.offer(layouts[at]);
}
