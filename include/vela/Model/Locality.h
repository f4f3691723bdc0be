#ifndef VELA_MODEL_LOCALITY_H
#define VELA_MODEL_LOCALITY_H

#include <cstdint>
#include <map>
#include <vector>

namespace vela::model {

/// How the accesses to one object spread over its elements.
struct Popularity {
  /// How many elements are touched how often, per packet.
  std::vector<std::pair<double, double>> countsAndRates;
  /// How many places apart from each other touching one element touches.
  double placesPerElement = 1;
  double totalBytes = 0;
  /// How many elements are ever touched.
  double elements = 0;
};

/// The share of an object's accesses that behave like those to a uniformly
/// accessed array of each size: one for the caches, and one for the pages.
using ArraySizes = std::map<std::pair<uint64_t, uint64_t>, double>;

constexpr uint64_t lineBytes = 64;
constexpr uint64_t pageBytes = 4096;

/// Curves are measured on uniform accesses to one array, but a program's are
/// skewed, and its objects share the caches with each other and the frames. An
/// access is matched with the array in which as many bytes are touched between
/// two uses of an element (after Che, Tung and Wang, 2002).
std::vector<ArraySizes>
findEquivalentArrays(const std::vector<Popularity> &objects, double frameBytes);

} // namespace vela::model

#endif // VELA_MODEL_LOCALITY_H
