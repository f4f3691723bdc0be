#ifndef VELA_ANALYSIS_STORAGELAYOUT_H
#define VELA_ANALYSIS_STORAGELAYOUT_H

#include "vela/Dialect/State/StateInterfaces.h"

namespace vela {

/// How the runtime lays out an object, in 32-bit words. Placement counts bytes
/// with it and the back ends declare storage with it, so the two agree.
/// lib/Runtime/common/vela_table.h explains a table's parts.
struct StorageLayout {
  /// `granuleBytes` aligns whatever may be written; `spares` are a table's
  /// elements beyond its capacity. `ownBuckets`, a power of two, is for a table
  /// that does not evict.
  StorageLayout(const ObjectShape &shape, uint64_t granuleBytes,
                uint64_t spares, std::optional<uint64_t> ownBuckets = {});

  static uint64_t getBucketCount(const ObjectShape &shape);

  uint64_t getElementWords() const { return slots * elementStride; }
  /// Zero unless the object is a table.
  uint64_t getKeyWords() const {
    return buckets * bucketStride + slots * nodeStride;
  }
  uint64_t getBytes() const {
    return getAllocatedBytes(getElementWords()) +
           getAllocatedBytes(getKeyWords()) + getAllocatedBytes(maskWords);
  }
  /// Of one thread's copy of the elements, and of the copies for so many
  /// threads; see lib/Runtime/common/vela_copies.h.
  uint64_t getCopyWords() const { return llvm::alignTo(getElementWords(), 16); }
  uint64_t getAllCopiesWords(uint64_t threads) const {
    return (threads + 1) * getCopyWords() + 1;
  }
  /// An atomic burst may not cross a line. This gives the sizes, in words, of
  /// pieces of a burst in which no element does.
  static llvm::SmallVector<uint64_t> splitBurst(const ObjectShape &shape,
                                                const ByteRange &burst);
  /// Of a mutex; see lib/Runtime/common/vela_mutex.h.
  static uint64_t getLockWords(uint64_t instances, bool locksCapacity,
                               uint32_t features);
  /// Every piece of storage starts on a line of its own.
  static uint64_t getAllocatedBytes(uint64_t words) {
    return llvm::alignTo(4 * words, 64);
  }

  uint64_t slots = 0;
  uint64_t elementStride = 0;
  uint64_t buckets = 0;
  uint64_t bucketStride = 0;
  uint64_t nodeStride = 0;
  /// A rule's key ends in the number of its mask.
  uint64_t storedKeyWords = 0;
  uint64_t maskWords = 0;
  /// How many masks those can hold.
  uint64_t maskRoom = 0;
};

/// Likewise for a software cache; lib/Runtime/common/vela_cache.h explains it.
struct CacheLayout {
  /// A promotion copies a whole element.
  static constexpr uint64_t maxElementBytes = 4096;

  /// Whether an object of this shape can be cached, and might gain by it.
  static bool suits(const ObjectShape &shape) {
    return shape.elementCount > 1 && shape.masks == 0 &&
           shape.elementBytes <= maxElementBytes;
  }

  CacheLayout(const ObjectShape &shape, const StorageLayout &store);

  /// Of the index, and of all that a slot has besides its element.
  uint64_t getControlWords(uint64_t slots) const;
  /// A cache takes at most the one, and the other for each slot.
  uint64_t getFixedBytes() const;
  uint64_t getSlotBytes() const {
    return 4 * (slotStride + controlWordsPerSlot);
  }

  uint64_t entries = 0;
  uint64_t slotStride = 0;
  uint64_t controlWordsPerSlot = 0;
};

} // namespace vela

#endif // VELA_ANALYSIS_STORAGELAYOUT_H
