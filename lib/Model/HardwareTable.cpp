#include "vela/Model/HardwareTable.h"

#include "vela/Support/Error.h"

#include <cmath>

using namespace llvm;
using namespace vela;
using namespace vela::model;

Expected<LookupTime> LookupTime::fit(ArrayRef<Sample> samples) {
  std::map<uint64_t, double> byTables;
  LookupTime result;
  for (const Sample &sample : samples) {
    if (sample.fields == 1)
      byTables[sample.tables] = 1 / sample.packetRateMpps;
    if (sample.tables == 1)
      result.microsecondsByFields[sample.fields] = 1 / sample.packetRateMpps;
  }
  if (!byTables.contains(1) || byTables.size() < 2)
    return makeError("expected the rates of one table with one field, and of "
                     "several such tables");
  auto [most, longest] = *byTables.rbegin();
  double each = (longest - byTables[1]) / double(most - 1);
  result.fixedMicroseconds = byTables[1] - std::clamp(each, 0.0, byTables[1]);
  double narrower = 0;
  for (auto &[fields, microseconds] : result.microsecondsByFields)
    narrower = microseconds =
        std::max(microseconds - result.fixedMicroseconds, narrower);
  return result;
}

double LookupTime::getMicroseconds(ArrayRef<Lookup> lookups) const {
  double total = fixedMicroseconds;
  for (const Lookup &lookup : lookups) {
    auto above = microsecondsByFields.upper_bound(lookup.fields);
    auto [fields, each] = *std::prev(above);
    // Beyond the samples, time is taken to grow with the number of fields.
    double slope = above == microsecondsByFields.end()
                       ? each / double(fields)
                       : (above->second - each) / double(above->first - fields);
    total += lookup.count * (each + slope * double(lookup.fields - fields));
  }
  return total;
}

double HardwareTable::getLimitMpps(ArrayRef<Lookup> lookups) const {
  if (!time || lookups.empty())
    return HUGE_VAL;
  double searching = time->getMicroseconds(lookups);
  if (!cachedTime)
    return 1 / searching;
  // The cache's key is all the tables' keys together.
  double missRatio =
      std::ranges::max(lookups, {}, &Lookup::missRatio).missRatio;
  double cached = cachedTime->getMicroseconds(lookups);
  return 1 / std::lerp(cached, std::max(searching, cached), missRatio);
}
