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
  /// The cache lines that touching one element brings in, in bytes.
  double bytesPerElement = 0;
  double totalBytes = 0;
  /// How many elements are ever touched.
  double elements = 0;
};

/// The share of an object's accesses that behave like those to a uniformly
/// accessed array of each size.
using ArraySizes = std::map<uint64_t, double>;

/// Curves are measured on uniform accesses to one array, but a program's are
/// skewed and its objects share the caches. An access is matched with the array
/// in which as many bytes are touched between two uses of an element (after
/// Che, Tung and Wang, 2002).
std::vector<ArraySizes>
findEquivalentArrays(const std::vector<Popularity> &objects);

} // namespace vela::model

#endif // VELA_MODEL_LOCALITY_H
