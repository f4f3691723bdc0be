#include "vela/Model/Ranking.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/bit.h"

#include <array>
#include <cmath>
#include <numeric>

using namespace llvm;
using namespace vela::model;

static double getShareOfEach(const Ranking::Run &run) {
  return run.share / double(run.elements);
}

Ranking::Ranking(std::vector<Run> given) : tops{{0, 0}}, recents{{0, 0}} {
  double total = 0;
  for (Run &run : given) {
    total += run.share;
    // A run that beats the one before it shows only noise; they are pooled.
    while (!runs.empty() &&
           (run.elements == 0 ||
            getShareOfEach(run) > getShareOfEach(runs.back()))) {
      run = {run.elements + runs.back().elements,
             run.share + runs.back().share};
      runs.pop_back();
    }
    if (run.elements > 0)
      runs.push_back(run);
  }
  if (runs.empty())
    runs.push_back({1, 0});
  for (Run &run : runs) {
    run.share = total > 0 ? run.share / total : 1.0 / double(runs.size());
    tops.emplace_back(tops.back().first + double(run.elements),
                      tops.back().second + run.share);
  }

  // An element is in such a cache if it was used within the last so many
  // accesses (Che, Tung and Wang, 2002).
  constexpr unsigned stepsPerOctave = 4, octaves = 48;
  for (unsigned step = 0;
       step < stepsPerOctave * octaves && recents.back().second < 1 - 1e-9;
       ++step) {
    double accesses = std::exp2(double(step) / stepsPerOctave);
    auto &[held, hits] = recents.emplace_back();
    for (const Run &run : runs) {
      double chance = -std::expm1(-getShareOfEach(run) * accesses);
      held += chance * double(run.elements);
      hits += chance * run.share;
    }
  }
  recents.emplace_back(tops.back());
}

Ranking Ranking::fromZipf(uint64_t elements, double skew) {
  std::vector<Run> runs;
  for (uint64_t ranked = 0; ranked < elements;) {
    constexpr uint64_t singleRanks = 64, growth = 16;
    uint64_t length =
        std::min(ranked < singleRanks ? 1 : ranked / growth, elements - ranked);
    // That far down, the integral is as good as the sum.
    double from = double(ranked) + 0.5;
    double span = std::log1p(double(length) / from);
    double power = 1 - skew;
    double integral =
        power == 0 ? span
                   : std::pow(from, power) * std::expm1(power * span) / power;
    ranked += length;
    runs.push_back(
        {length, length == 1 ? std::pow(double(ranked), -skew) : integral});
  }
  return Ranking(std::move(runs));
}

Ranking Ranking::fromHotSet(uint64_t elements, double fraction, double share) {
  auto hot = uint64_t(std::ceil(fraction * double(elements)));
  return Ranking({{hot, share}, {elements - hot, 1 - share}});
}

/// Counts up to 16 have a class each, and larger ones 8 to an octave.
static unsigned getClass(uint64_t count) {
  unsigned dropped = std::max(llvm::bit_width(count), 4) - 4;
  return 8 * dropped + unsigned(count >> dropped);
}

Ranking Ranking::fromSample(ArrayRef<uint64_t> visits, uint64_t elements) {
  // Had any one visit been left out of the sample, it would have gone to an
  // element that was seen once less.
  std::array<Run, 512> classes;
  for (uint64_t count : visits) {
    ++classes[getClass(count)].elements;
    classes[getClass(count - (count > 0))].share += double(count);
  }
  classes.front().elements += elements - std::min(elements, visits.size());
  std::vector<Run> runs;
  for (const Run &run : reverse(classes))
    if (run.elements > 0 || run.share > 0)
      runs.push_back(run);
  return Ranking(std::move(runs));
}

static double interpolate(ArrayRef<std::pair<double, double>> points,
                          double at) {
  const auto *above = partition_point(
      points, [&](const auto &point) { return point.first <= at; });
  if (above == points.end())
    return 1;
  const auto *below = std::prev(above);
  return std::min(
      1.0, std::lerp(below->second, above->second,
                     (at - below->first) / (above->first - below->first)));
}

double Ranking::getShareOfTop(uint64_t elements) const {
  return interpolate(tops, double(elements));
}

double Ranking::getHitRatio(uint64_t slots) const {
  // Calibrated on the runtime's policy; see bench/cache-hits.py.
  constexpr double towardsIdeal = 2.0 / 3;
  return std::lerp(interpolate(recents, double(slots)), getShareOfTop(slots),
                   towardsIdeal);
}

uint64_t Ranking::getSlotsFor(double hitRatio) const {
  uint64_t tooFew = 0;
  uint64_t enough = getElements();
  while (enough - tooFew > 1) {
    uint64_t middle = std::midpoint(tooFew, enough);
    (getHitRatio(middle) < hitRatio ? tooFew : enough) = middle;
  }
  return enough;
}
