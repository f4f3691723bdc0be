#ifndef VELA_ORCHESTRATOR_POLICY_H
#define VELA_ORCHESTRATOR_POLICY_H

#include "vela/Orchestrator/Status.h"

namespace vela::orchestrator {

/// Tells overload by the threads' idle time, with hysteresis.
class Monitor {
public:
  explicit Monitor(double thresholdNs) : thresholdNs(thresholdNs) {}

  void observe(const Period &period);
  bool isOverloaded() const { return hasAlarm; }

private:
  double thresholdNs;
  bool hasAlarm = false;
  /// Periods in a row that speak for the other state.
  unsigned dissent = 0;
};

struct Moves {
  std::vector<uint64_t> redirect;
  std::vector<uint64_t> recall;
};

/// Chooses the shards to move. It keeps nothing that it cannot learn again.
class Balancer {
public:
  Moves decide(const Period &period, bool isOverloaded);

private:
  /// Packets a second, as last seen under load.
  std::optional<double> capacity;
  unsigned calmPeriods = 0;
};

} // namespace vela::orchestrator

#endif // VELA_ORCHESTRATOR_POLICY_H
