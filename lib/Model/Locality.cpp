#include "vela/Model/Locality.h"

#include <cmath>

using namespace vela;
using namespace vela::model;

/// Elements are taken to lie at random, so some share their lines.
static double getFootprint(const Popularity &object, double packets) {
  double touched = 0;
  for (auto [count, rate] : object.countsAndRates)
    touched -= count * std::expm1(-rate * packets);
  return -object.totalBytes *
         std::expm1(-touched * object.bytesPerElement / object.totalBytes);
}

std::vector<ArraySizes>
model::findEquivalentArrays(const std::vector<Popularity> &objects) {
  // A uniform array has 1 - 1/e of its lines touched between two uses of one.
  const double touchedShare = -std::expm1(-1);
  std::vector<ArraySizes> all;
  for (const Popularity &object : objects) {
    double accesses = 0;
    for (auto [count, rate] : object.countsAndRates)
      accesses += count * rate;
    ArraySizes &sizes = all.emplace_back();
    for (auto [count, rate] : object.countsAndRates) {
      // A line is also kept warm by the other elements in it.
      double lineRate =
          rate +
          accesses * object.bytesPerElement / object.totalBytes *
              (1 - std::min(1.0, object.totalBytes / (object.bytesPerElement *
                                                      object.elements)));
      double bytes = 0;
      for (const Popularity &other : objects)
        bytes += getFootprint(other, 1 / lineRate) / touchedShare;
      // Half an octave is finer than any sweep.
      double rounded = std::exp2(std::round(2 * std::log2(bytes + 1)) / 2);
      sizes[uint64_t(rounded)] += count * rate / accesses;
    }
  }
  return all;
}
