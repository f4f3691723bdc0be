#include "vela/Analysis/StorageLayout.h"

#include "common/vela_constants.h"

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

llvm::SmallVector<uint64_t> StorageLayout::splitBurst(const ObjectShape &shape,
                                                      const ByteRange &burst) {
  uint64_t unit = llvm::MinAlign(getElementStride(shape), 8);
  llvm::SmallVector<uint64_t> pieces;
  uint64_t word = burst.offset.value_or(0) / 4;
  for (uint64_t end = word + burst.size / 4; word < end; word += pieces.back())
    pieces.push_back(std::min(end - word, unit - word % unit));
  return pieces;
}

uint64_t StorageLayout::getLockWords(uint64_t instances, bool locksCapacity,
                                     uint32_t features) {
  uint64_t part = VELA_LOCK_PART_WORDS(instances - 1);
  if ((features & VELA_STAMPS) != 0)
    return 2 * part + 2 * instances;
  return (features & VELA_SHARERS) != 0 ? part + instances
                                        : instances + locksCapacity;
}

StorageLayout::StorageLayout(const ObjectShape &shape, uint64_t granuleBytes,
                             uint64_t spares,
                             std::optional<uint64_t> ownBuckets)
    : slots(shape.elementCount) {
  uint64_t granule = granuleBytes / 4;
  elementStride = llvm::alignTo(getElementStride(shape), granule);
  if (!shape.isTable())
    return;
  buckets = ownBuckets && !shape.evicts ? *ownBuckets : getBucketCount(shape);
  // A key whose chain is empty has no victim, and is let in all the same.
  // The control plane has a spare of its own.
  slots += spares + 1 + (shape.evicts ? buckets : 0);
  bucketStride = granule;
  storedKeyWords = shape.getKeyWords() + (shape.masks > 0);
  bool hasNote = shape.evicts || shape.masks > 0;
  nodeStride = llvm::alignTo(1 + storedKeyWords + hasNote, granule);
  if (shape.masks == 0)
    return;
  // The control plane can add a mask for every length of prefix.
  maskRoom = std::min(shape.masks + 32 * shape.getKeyWords() + 1,
                      shape.elementCount + 1);
  maskWords = 1 + maskRoom * (2 + shape.getKeyWords());
}

CacheLayout::CacheLayout(const ObjectShape &shape, const StorageLayout &store)
    : entries(store.slots), slotStride(getElementStride(shape)) {
  // A ticket, a tag, its uses and two words of the sketch; a hash and a key.
  controlWordsPerSlot = 5 + (shape.isTable() ? 1 + shape.getKeyWords() : 0);
}

uint64_t CacheLayout::getControlWords(uint64_t slots) const {
  return VELA_CACHE_CLOCK_WORDS + llvm::alignTo(entries, 8) +
         controlWordsPerSlot * llvm::alignTo(slots, 8);
}

uint64_t CacheLayout::getFixedBytes() const {
  // The slots' parts are padded, and the two arrays are aligned.
  return 4 * getControlWords(1) + 2 * StorageLayout::getAllocatedBytes(1);
}
