// Reads the parts of a device profile that describe its cores and threads.

#ifndef VELA_LIB_MODEL_TIMINGREADER_H
#define VELA_LIB_MODEL_TIMINGREADER_H

#include "vela/Model/DeviceProfile.h"

namespace vela::model {

double readCycles(const JsonReader &json);
/// Leaves the engine to the caller.
Compute readCompute(const JsonReader &json);
/// The profile must have its tiers and its `compute` already.
Timing readTiming(const JsonReader &json, const DeviceProfile &profile);
std::map<LimitKind, ObservedError> readObservedErrors(const JsonReader &json);

} // namespace vela::model

#endif // VELA_LIB_MODEL_TIMINGREADER_H
