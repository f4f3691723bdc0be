// Looks for serial orders that explain what a schedule gave.

#ifndef VELA_LIB_CHECK_SERIALORDERS_H
#define VELA_LIB_CHECK_SERIALORDERS_H

#include "RaceLog.h"

namespace vela::checker {

struct Explanation {
  enum class Kind : uint8_t { Allowed, Forbidden, Undecided };

  Kind kind = Kind::Allowed;
  /// If it is forbidden: why, and how it differs from the nearest serial order.
  std::string summary = {};
  std::vector<std::string> differences = {};
};

/// Looks for an order of the race's packets at each atomic block that gives the
/// outcomes and the state in `seen`, starting from the reference's state.
Explanation explain(const Reference &reference, const Request &request,
                    const Race &race, const Observation &seen);

} // namespace vela::checker

#endif // VELA_LIB_CHECK_SERIALORDERS_H
