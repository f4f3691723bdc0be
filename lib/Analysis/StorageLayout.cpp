#include "vela/Analysis/StorageLayout.h"

using namespace vela;

uint64_t StorageLayout::getBucketCount(const ObjectShape &shape) {
  return llvm::PowerOf2Ceil(shape.elementCount);
}

/// Eight-byte accesses must be aligned. A table's elements are also written
/// eight words at a time, and such an atomic burst may not cross a line.
static uint64_t getElementStride(const ObjectShape &shape) {
  uint64_t words = shape.getElementWords();
  if (!shape.isTable())
    return words == 1 ? 1 : llvm::alignTo(words, 2);
  return words <= 8 ? llvm::PowerOf2Ceil(words) : llvm::alignTo(words, 8);
}

StorageLayout::StorageLayout(const ObjectShape &shape, uint64_t granuleBytes,
                             uint64_t spares, uint64_t maxBuckets)
    : slots(shape.elementCount) {
  uint64_t granule = granuleBytes / 4;
  elementStride = llvm::alignTo(getElementStride(shape), granule);
  if (!shape.isTable())
    return;
  slots += spares;
  buckets = std::min(getBucketCount(shape), maxBuckets);
  bucketStride = granule;
  nodeStride = llvm::alignTo(1 + shape.getKeyWords(), granule);
}
