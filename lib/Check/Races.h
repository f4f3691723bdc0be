// Chooses the packets that are to meet on the same state.

#ifndef VELA_LIB_CHECK_RACES_H
#define VELA_LIB_CHECK_RACES_H

#include "Interpreter.h"

namespace vela::checker {

/// A few packets that arrive together, after the first packets of the traffic.
struct Race {
  uint64_t firstSeed = 0;
  uint64_t schedules = 0;
  /// How many packets have run before.
  uint64_t position = 0;
  /// Indices into the traffic; one may be there twice.
  std::vector<uint64_t> packets;
  /// The elements that are compared afterwards.
  std::vector<Place> queries;
};

/// The races that the request's seeds belong to, in order of position. A seed
/// has the same race whichever others are asked for. The last race has no
/// packets, and only asks for the final state. It leaves `reference` reset.
llvm::Expected<std::vector<Race>> chooseRaces(Reference &reference,
                                              const Request &request);

} // namespace vela::checker

#endif // VELA_LIB_CHECK_RACES_H
