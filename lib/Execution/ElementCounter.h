#ifndef VELA_LIB_EXECUTION_ELEMENTCOUNTER_H
#define VELA_LIB_EXECUTION_ELEMENTCOUNTER_H

#include "vela/Trace/Workload.h"
#include "llvm/Support/Compiler.h"

namespace vela {

/// Counts by 64-bit id. Unlike a library's map it can be told of an id ahead of
/// time, so that the cache misses of many counts overlap.
class ElementCounter {
public:
  void prefetch(uint64_t id) const { LLVM_PREFETCH(&slots[getHome(id)], 1, 3); }

  void add(uint64_t id, uint64_t count = 1) {
    size_t at = getHome(id);
    while (slots[at].first != id && slots[at].second != 0)
      at = (at + 1) & (slots.size() - 1);
    bool isNew = slots[at].second == 0;
    slots[at] = {id, slots[at].second + count};
    if (isNew && 2 * ++used > slots.size())
      grow();
  }

  /// In rising order of id.
  trace::Histogram getCounts() const {
    trace::Histogram counts;
    std::ranges::copy_if(slots, std::back_inserter(counts),
                         [](const auto &slot) { return slot.second != 0; });
    std::ranges::sort(counts);
    return counts;
  }

private:
  size_t getHome(uint64_t id) const {
    return (id * 0x9e3779b97f4a7c15ULL) >> (64 - logSize);
  }

  void grow() {
    trace::Histogram old =
        std::exchange(slots, trace::Histogram(size_t(1) << ++logSize));
    used = 0;
    for (auto [id, count] : old)
      if (count != 0)
        add(id, count);
  }

  unsigned logSize = 10;
  /// A count of zero marks a free slot.
  trace::Histogram slots = trace::Histogram(size_t(1) << logSize);
  size_t used = 0;
};

} // namespace vela

#endif // VELA_LIB_EXECUTION_ELEMENTCOUNTER_H
