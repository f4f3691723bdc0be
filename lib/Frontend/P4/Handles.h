#ifndef VELA_FRONTEND_P4_HANDLES_H
#define VELA_FRONTEND_P4_HANDLES_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/Sequence.h"

#include <set>
#include <vector>

namespace vela::p4 {

/// Items that are numbered as BMv2 numbers them: a new item takes the lowest
/// number that is free.
template <typename T>
class Handles {
public:
  uint64_t add(T item) {
    if (unused.empty()) {
      items.push_back(std::move(item));
      return items.size() - 1;
    }
    uint64_t number = unused.extract(unused.begin()).value();
    items[number] = std::move(item);
    return number;
  }
  void erase(uint64_t number) { unused.insert(number); }
  void clear() { *this = {}; }

  bool contains(uint64_t number) const {
    return number < items.size() && !unused.contains(number);
  }
  T &operator[](uint64_t number) { return items[number]; }
  const T &operator[](uint64_t number) const { return items[number]; }
  size_t size() const { return items.size() - unused.size(); }
  bool empty() const { return size() == 0; }

  /// Returns the numbers in use, in ascending order.
  auto getNumbers() const {
    return llvm::make_filter_range(
        llvm::seq<uint64_t>(items.size()),
        [this](uint64_t number) { return contains(number); });
  }
  /// Returns every item at its number. An erased item stays until its number is
  /// taken again.
  llvm::ArrayRef<T> getSlots() const { return items; }

private:
  std::vector<T> items;
  std::set<uint64_t> unused;
};

} // namespace vela::p4

#endif // VELA_FRONTEND_P4_HANDLES_H
