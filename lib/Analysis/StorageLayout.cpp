#include "vela/Analysis/StorageLayout.h"

using namespace vela;

uint64_t StorageLayout::getBucketCount(const ObjectShape &shape) {
  // A victim comes from the new key's own chain, which must offer some choice.
  constexpr uint64_t evictingChainLength = 4;
  return llvm::PowerOf2Ceil(llvm::divideCeil(
      shape.elementCount, shape.evicts ? evictingChainLength : 1));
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
  buckets = shape.evicts ? getBucketCount(shape)
                         : std::min(getBucketCount(shape), maxBuckets);
  // A key whose chain is empty has no victim, and is let in all the same.
  slots += spares + (shape.evicts ? buckets : 0);
  bucketStride = granule;
  storedKeyWords = shape.getKeyWords() + (shape.masks > 0);
  nodeStride = llvm::alignTo(1 + storedKeyWords + shape.evicts, granule);
  maskWords = shape.masks > 0 ? 1 + shape.masks * (1 + shape.getKeyWords()) : 0;
}
