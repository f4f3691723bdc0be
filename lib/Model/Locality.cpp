#include "vela/Model/Locality.h"

#include <algorithm>
#include <cmath>

using namespace vela;
using namespace vela::model;

/// Elements are taken to lie at random, so some share their lines or pages.
static double getFootprint(const Popularity &object, double packets,
                           double unitBytes) {
  double touched = 0;
  for (auto [count, rate] : object.countsAndRates)
    touched -= count * std::expm1(-rate * packets);
  return -object.totalBytes * std::expm1(-touched * object.placesPerElement *
                                         unitBytes / object.totalBytes);
}

std::vector<ArraySizes>
model::findEquivalentArrays(const std::vector<Popularity> &objects,
                            double frameBytes) {
  // A uniform array has 1 - 1/e of its lines touched between two uses of one.
  const double touchedShare = -std::expm1(-1);
  std::vector<ArraySizes> all;
  for (const Popularity &object : objects) {
    double accesses = 0;
    for (auto [count, rate] : object.countsAndRates)
      accesses += count * rate;
    auto getEquivalent = [&](double rate, double unitBytes) {
      // A line or a page is also kept warm by the other elements in it.
      double fraction = object.placesPerElement * unitBytes / object.totalBytes;
      double packets =
          1 / (rate +
               accesses * std::clamp(fraction - 1 / object.elements, 0.0, 1.0));
      double bytes = packets * frameBytes;
      for (const Popularity &other : objects)
        bytes += getFootprint(other, packets, unitBytes);
      // Half an octave is finer than any sweep.
      return uint64_t(std::exp2(std::min(
          std::round(2 * std::log2(bytes / touchedShare + 1)) / 2, 62.0)));
    };
    ArraySizes &sizes = all.emplace_back();
    for (auto [count, rate] : object.countsAndRates)
      sizes[{getEquivalent(rate, lineBytes), getEquivalent(rate, pageBytes)}] +=
          count * rate / accesses;
  }
  return all;
}
