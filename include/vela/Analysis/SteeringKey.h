#ifndef VELA_ANALYSIS_STEERINGKEY_H
#define VELA_ANALYSIS_STEERINGKEY_H

#include "vela/Analysis/CriticalSections.h"

namespace vela {

/// The fields of a plain IPv4 packet that a card's switch can match, as bits.
enum FlowField : uint8_t {
  Protocol = 1,
  SourceAddress = 2,
  DestinationAddress = 4,
  SourcePort = 8,
  DestinationPort = 16
};

/// How to tell from a packet alone, as it arrives, which lock it would take.
struct SteeringKey {
  FlowGroupKey key;
  /// Once control is here, the key needs no further branch.
  mlir::Block *point = nullptr;
  /// The blocks that lead there.
  llvm::SetVector<mlir::Block *> before;
  /// What computes the key and the branches of those blocks.
  llvm::DenseSet<mlir::Operation *> ops;
  /// The `FlowField`s that the key is made from, if it is from nothing else.
  std::optional<unsigned> flowFields;
};

/// Nothing if `key` or the way to it depends on anything but the frame. Given a
/// block that `key` dominates, only the packets that get there have the key.
std::optional<SteeringKey> findFrameKey(const FlowGroupKey &key,
                                        FlowFacts &facts,
                                        mlir::Block *needed = nullptr);

/// Nothing if there is only one lock, if sections have different keys, or if
/// the key or the way to it depends on anything but the frame.
std::optional<SteeringKey> findSteeringKey(const BlockLocking &locking,
                                           FlowFacts &facts);

} // namespace vela

#endif // VELA_ANALYSIS_STEERINGKEY_H
