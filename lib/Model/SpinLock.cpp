#include "vela/Model/SpinLock.h"

#include <algorithm>
#include <cmath>

using namespace vela::model;

/// Each waiter has one attempt in flight. Once attempts come faster than they
/// are served, the excess is a queue in front of the lock's word.
double SpinLock::getTurnTime(double waiters) const {
  double queueTime = std::max(waiters * attemptServiceTime - attemptTime, 0.0);
  return holdTime + delayedOperations * queueTime + attemptTime / (waiters + 1);
}

/// By Little's law, the threads that the packet rate does not keep busy are
/// waiting. This finds the number of waiters that agrees with the rate.
double SpinLock::getSaturatedMpps(double threads, double share,
                                  double hottestShare) const {
  if (share <= 0)
    return HUGE_VAL;
  auto getThreadsMpps = [&](double waiters) {
    return (threads - waiters) / (share * packetTime);
  };
  auto keepsUp = [&](double waiters) {
    return getThreadsMpps(waiters) * hottestShare * getTurnTime(waiters) <= 1;
  };
  if (threads <= 1 || keepsUp(0))
    return getThreadsMpps(0);
  // There may be several solutions. The queue grows from nothing, and so stops
  // at the first.
  constexpr int steps = 32, bitsOfPrecision = 24;
  double step = threads / steps;
  double waiters = 0;
  while (!keepsUp(waiters + step))
    waiters += step;
  for (int bit = 1; bit <= bitsOfPrecision; ++bit)
    if (double more = waiters + std::ldexp(step, -bit); !keepsUp(more))
      waiters = more;
  return 1 / (hottestShare * getTurnTime(waiters));
}
