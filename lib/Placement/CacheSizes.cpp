// Finds good sizes for the caches of a layout. The rate rises with one cache's
// size and may then fall, so halving steps find its peak. Several caches trade
// room and load, which takes a search over pairs.

#include "Search.h"
#include "llvm/Support/MathExtras.h"

using namespace llvm;
using namespace vela;
using namespace vela::placement;

namespace {
/// The best sizes that have been tried for one choice of options.
class CacheSizer {
public:
  CacheSizer(Search &search, Assignment start)
      : search(search), layout(std::move(start)),
        score(search.evaluate(layout)) {}

  /// Moves all caches by ever smaller steps.
  void descend(ArrayRef<unsigned> caches);
  /// Tries sizes of one cache on an ever finer grid, each with the best size of
  /// another.
  void scanPair(unsigned outer, unsigned inner);
  const Search::Score &getScore() const { return score; }
  bool offer() const { return search.offer(layout, score); }

private:
  double getSlotBytes(unsigned block) const {
    return double(
        search.getProblem().getOption(layout, block).cache.value().slotBytes);
  }
  uint64_t getLeastSlots(unsigned block) const {
    return search.getSmallest(block, layout[block].option).slots;
  }
  /// By about so many bytes, as far as there is room.
  void resize(Assignment &candidate, unsigned block, double bytes) const;
  bool tryOut(const Assignment &candidate);
  bool tryMoves(ArrayRef<unsigned> caches, double bytes);

  Search &search;
  Assignment layout;
  Search::Score score;
};
} // namespace

void CacheSizer::resize(Assignment &candidate, unsigned block,
                        double bytes) const {
  Choice &choice = candidate[block];
  double change = std::ceil(std::abs(bytes) / getSlotBytes(block));
  choice.slots =
      uint64_t(std::clamp(double(choice.slots) + std::copysign(change, bytes),
                          double(getLeastSlots(block)),
                          double(search.getMostSlots(candidate, block))));
}

bool CacheSizer::tryOut(const Assignment &candidate) {
  if (candidate == layout || !search.hasBudget())
    return false;
  Search::Score own = search.evaluate(candidate);
  if (own <= score)
    return false;
  layout = candidate;
  score = std::move(own);
  return true;
}

/// Grows or shrinks one cache, and may give what it frees to another.
bool CacheSizer::tryMoves(ArrayRef<unsigned> caches, double bytes) {
  bool improved = false;
  for (unsigned block : caches) {
    for (double change : {bytes, -bytes}) {
      Assignment candidate = layout;
      resize(candidate, block, change);
      improved |= tryOut(candidate);
    }
    for (unsigned other : caches) {
      if (other == block || !search.hasBudget())
        continue;
      Assignment candidate = layout;
      resize(candidate, block, -bytes);
      resize(candidate, other, 2 * bytes);
      improved |= tryOut(candidate);
    }
  }
  return improved;
}

void CacheSizer::descend(ArrayRef<unsigned> caches) {
  double widest = 1;
  double narrowest = HUGE_VAL;
  for (unsigned block : caches) {
    widest = std::max(widest, getSlotBytes(block) *
                                  double(search.getMostSlots(layout, block)));
    narrowest = std::min(narrowest, getSlotBytes(block));
  }
  constexpr unsigned maxRounds = 8;
  for (int octave = std::ilogb(widest) + 1; octave >= std::ilogb(narrowest);
       --octave)
    for (unsigned round = 0;
         round < maxRounds && tryMoves(caches, std::exp2(octave));)
      ++round;
}

void CacheSizer::scanPair(unsigned outer, unsigned inner) {
  constexpr uint64_t points = 16;
  Assignment start = layout;
  start[inner].slots = getLeastSlots(inner);
  uint64_t from = getLeastSlots(outer);
  uint64_t to = search.getMostSlots(start, outer);
  for (uint64_t step = 2; step > 1;) {
    step = divideCeil(to - from + 1, points);
    for (uint64_t slots = from; slots < to + step; slots += step) {
      start[outer].slots = std::min(slots, to);
      CacheSizer line(search, start);
      line.descend(inner);
      tryOut(line.layout);
    }
    uint64_t best = std::clamp(layout[outer].slots, from, to);
    from = best - std::min(step, best - from);
    to = std::min(to, best + step);
  }
}

bool placement::offerWithSizedCaches(Search &search, const Assignment &layout,
                                     ArrayRef<unsigned> caches) {
  // Pairs take thousands of predictions each.
  constexpr size_t mostScanned = 3;
  CacheSizer sizer(search, layout);
  sizer.descend(caches);
  if (caches.size() <= mostScanned && search.isNearBest(sizer.getScore()))
    for (auto [index, outer] : enumerate(caches))
      for (unsigned inner : caches.drop_front(index + 1))
        sizer.scanPair(outer, inner);
  return sizer.offer();
}
