#ifndef VELA_SUPPORT_WORK_H
#define VELA_SUPPORT_WORK_H

#include "llvm/ADT/StringRef.h"

#include <array>
#include <optional>

namespace vela {

/// A class of operations that cost a core about the same. docs/model.md defines
/// each class.
enum class WorkClass : uint8_t {
  Simple,
  Wide,
  Multiply,
  WideMultiply,
  Divide,
  TakenBranch,
  ByteAccess,
  PacketRead,
  PacketWrite,
  PayloadRead,
  PayloadWrite,
  Send
};

constexpr size_t workClassCount = size_t(WorkClass::Send) + 1;

/// The names that profiles, reports and IR use, in the order of `WorkClass`.
constexpr std::array<llvm::StringLiteral, workClassCount> workClassNames{
    "simple",       "wide",         "multiply",      "wide_multiply",
    "divide",       "taken_branch", "byte_access",   "packet_read",
    "packet_write", "payload_read", "payload_write", "send"};

inline std::optional<WorkClass> parseWorkClass(llvm::StringRef name) {
  for (size_t index = 0; index < workClassCount; ++index)
    if (workClassNames[index] == name)
      return WorkClass(index);
  return std::nullopt;
}

/// A number for each class: how many operations there are, or what one costs.
struct Work {
  std::array<double, workClassCount> amounts{};

  double &operator[](WorkClass kind) { return amounts[size_t(kind)]; }
  double operator[](WorkClass kind) const { return amounts[size_t(kind)]; }
  friend bool operator==(const Work &, const Work &) = default;

  bool isEmpty() const { return *this == Work(); }

  void add(const Work &other, double factor = 1) {
    for (size_t index = 0; index < workClassCount; ++index)
      amounts[index] += factor * other.amounts[index];
  }

  Work scale(double factor) const {
    Work scaled;
    scaled.add(*this, factor);
    return scaled;
  }

  /// Returns the cost of these operations, given that of one in each class.
  double getCost(const Work &costs) const {
    double sum = 0;
    for (size_t index = 0; index < workClassCount; ++index)
      sum += amounts[index] * costs.amounts[index];
    return sum;
  }
};

} // namespace vela

#endif // VELA_SUPPORT_WORK_H
