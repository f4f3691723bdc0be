#ifndef VELA_LIB_EXECUTION_COPYQUEUE_H
#define VELA_LIB_EXECUTION_COPYQUEUE_H

#include "jit/vela_jit.h"

#include <algorithm>
#include <cstddef>
#include <vector>

namespace vela {

/// The copies that `packet.fork` has made of one packet, waiting for their
/// turn.
class CopyQueue {
public:
  /// Clones that clone themselves would otherwise never end.
  static constexpr size_t maxCopies = 16384;

  CopyQueue() {
    boundary.owner = this;
    boundary.fork = [](void *owner, const vela_jit_packet *copy,
                       const uint32_t *carried, uint32_t words) {
      auto *queue = static_cast<CopyQueue *>(owner);
      if (queue->hasOverflowed())
        return;
      std::vector<uint8_t> bytes(copy->length + VELA_JIT_COPY_BYTES);
      std::copy_n(copy->bytes, copy->length, bytes.begin());
      queue->copies.push_back(
          {*copy, std::move(bytes), {carried, carried + words}});
    };
  }
  CopyQueue(const CopyQueue &) = delete;
  CopyQueue &operator=(const CopyQueue &) = delete;

  vela_jit_copies *getBoundary() { return &boundary; }
  bool hasOverflowed() const { return copies.size() > maxCopies; }

  /// Sets `packet` to the next copy. If there is none, makes ready for a new
  /// packet.
  bool takeNext(vela_jit_packet &packet) {
    if (copies.empty())
      return false;
    if (taken == copies.size()) {
      copies.clear();
      taken = boundary.carried_words = boundary.pass = 0;
      return false;
    }
    const Copy &copy = copies[taken++];
    packet = copy.packet;
    packet.bytes = copy.bytes.data();
    boundary.carried = copy.carried.data();
    boundary.carried_words = copy.carried.size();
    boundary.pass = 1;
    return true;
  }

private:
  struct Copy {
    vela_jit_packet packet;
    std::vector<uint8_t> bytes;
    std::vector<uint32_t> carried;
  };

  vela_jit_copies boundary{};
  std::vector<Copy> copies;
  size_t taken = 0;
};

} // namespace vela

#endif // VELA_LIB_EXECUTION_COPYQUEUE_H
