#ifndef VELA_MODEL_HARDWARETABLE_H
#define VELA_MODEL_HARDWARETABLE_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/Support/Error.h"

#include <cstdint>
#include <map>
#include <optional>
#include <string>

namespace vela::model {

/// The searches of one of a program's tables, when hardware does them.
struct Lookup {
  /// Into `DeviceProfile::hardwareTables`.
  unsigned table = 0;
  /// Per packet.
  double count = 0;
  /// The size of the key, in 32-bit words.
  uint64_t fields = 1;
  /// The share of them that the flow cache cannot answer.
  double missRatio = 1;
};

/// A packet's time in a lookup engine: a fixed part, and a part for each table
/// that depends on its number of fields.
class LookupTime {
public:
  struct Sample {
    uint64_t tables = 0;
    uint64_t fields = 0;
    double packetRateMpps = 0;
  };

  /// Samples of one field give the fixed part, and those of one table the rest.
  static llvm::Expected<LookupTime> fit(llvm::ArrayRef<Sample> samples);
  double getMicroseconds(llvm::ArrayRef<Lookup> lookups) const;

private:
  double fixedMicroseconds = 0;
  std::map<uint64_t, double> microsecondsByFields;
};

/// Match-action hardware that can hold tables which a control plane fills.
struct HardwareTable {
  std::string name;
  bool matchesMasks = false;
  /// Whether a key must be bytes of the headers as they arrived.
  bool needsHeaderKey = false;
  /// Of all its tables together.
  uint64_t capacityEntries = UINT64_MAX;
  uint64_t keyFields = UINT64_MAX;
  /// Where it keeps its entries, if a lookup gives the value. Otherwise it
  /// gives an index, and the program reads the value from some tier.
  std::optional<unsigned> tier;
  /// Nothing if no rate is known; it then limits nothing.
  std::optional<LookupTime> time;
  /// How many flows skip the search, and the time that those take.
  uint64_t cachedFlows = 0;
  std::optional<LookupTime> cachedTime;

  /// The packet rate that it allows, or infinity.
  double getLimitMpps(llvm::ArrayRef<Lookup> lookups) const;
};

} // namespace vela::model

#endif // VELA_MODEL_HARDWARETABLE_H
