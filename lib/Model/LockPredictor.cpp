// The part of `Predictor` that deals with locks.

#include "vela/Model/Predictor.h"

#include <limits>

using namespace llvm;
using namespace vela;
using namespace vela::model;

constexpr double unlimited = std::numeric_limits<double>::infinity();

/// The atomic that takes or releases one of the family's locks.
static Primitive getLockAccess(const DeviceProfile &profile,
                               const LockDemand &lock) {
  auto own = find_if(reverse(lock.section), [](const Load &load) {
    return load.primitive.operation == Operation::Update && load.count >= 1;
  });
  const Load &load = own == lock.section.rend() ? lock.section.front() : *own;
  return {profile.tiers[load.primitive.tier].lockTier, Engine::Atomic,
          Operation::Update, 4, 4};
}

/// The paper's model, for a profile that has no `timing`.
LockPrediction Predictor::predictFromCurves(const LockDemand &lock,
                                            const Mix &section,
                                            double lockFreeMpps) const {
  // The holder's operations add up, each to 1/a of a packet's fixed work.
  double aLock = 1 / (getMicroseconds(section) * profile.basePacketRateMpps);
  // This is 1 + 1/a_total, with a_total taken at the operating point.
  double totalOverFixedWork = profile.basePacketRateMpps / lockFreeMpps;

  LockPrediction result;
  result.criticalThreads = aLock * totalOverFixedWork;
  result.maxRateMpps = lockFreeMpps * result.criticalThreads /
                       static_cast<double>(profile.threads);
  result.limitMpps =
      lock.hottestRate > 0 ? result.maxRateMpps / lock.hottestRate : unlimited;

  // A waiting thread keeps one atomic in flight on the lock's word. Taking and
  // releasing the lock each queue behind all of those.
  for (CurveShare share : findCurves(getLockAccess(profile, lock)))
    result.microsecondsPerWaiter +=
        2 * share.weight / profile.curves[share.curve].curve.capMops;
  return result;
}

SpinLock Predictor::getSpinLock(const LockDemand &lock, const Mix &section,
                                const Prediction &lockFree) const {
  const Timing &timing = profile.timing.value();
  double accessCycles = profile.compute.value().accessInstructions;
  Primitive access = getLockAccess(profile, lock);
  double latencyCycles = 0;
  double engineCycles = 0;
  for (CurveShare share : findCurves(access)) {
    latencyCycles += share.weight * profile.curves[share.curve].waitCycles;
    engineCycles += share.weight * profile.curves[share.curve].serviceCycles;
  }
  // The lock is held only while the first atomic returns and the last one
  // travels, which together make one round trip.
  double holdCycles = std::max(getWaitCycles(section) - latencyCycles, 0.0) +
                      sum_of(make_second_range(section), -1.0) * accessCycles +
                      timing.handOverCycles;
  SpinLock spinLock{
      std::max(holdCycles, 1.0) / timing.clockMhz,
      (latencyCycles + accessCycles + timing.backOffCycles) / timing.clockMhz,
      std::max(engineCycles, timing.contendedAtomicCycles) / timing.clockMhz, 1,
      lockFree.packetMicroseconds};
  // If the attempts saturate the engine, and not just the line, then all that
  // the holder asks of that engine waits too.
  if (engineCycles >= timing.contendedAtomicCycles) {
    double onEngine = 0;
    for (const Load &load : lock.section)
      if (profile.getBottleneck(load.primitive) ==
          profile.getBottleneck(access))
        onEngine += load.count;
    spinLock.delayedOperations = std::max(onEngine - 1, 1.0);
  }
  return spinLock;
}

/// Packets that take none of the family's locks go to any thread.
static double getSteeredMpps(const SpinLock &spinLock,
                             ArrayRef<ThreadGroup> groups, double allThreads) {
  double others = std::max(
      1 - sum_of(map_range(groups, std::mem_fn(&ThreadGroup::rate)), 0.0), 0.0);
  double limitMpps = unlimited;
  for (const ThreadGroup &group : groups)
    limitMpps = std::min(limitMpps,
                         spinLock.getSaturatedMpps(
                             group.threads,
                             group.rate + others * group.threads / allThreads,
                             group.hottestRate));
  return limitMpps;
}

Expected<LockPrediction>
Predictor::predictLock(const LockDemand &lock, bool isSteered,
                       const Prediction &lockFree) const {
  auto threads = static_cast<double>(profile.threads);
  if (lock.isOwned) {
    double eachMpps = lockFree.threadsMpps / threads;
    return LockPrediction{1, eachMpps,
                          lock.hottestRate > 0 ? eachMpps / lock.hottestRate
                                               : unlimited};
  }
  Mix section;
  for (const Load &load : lock.section)
    if (Error error = addToMix(load, section))
      return error;
  if (section.empty())
    return LockPrediction{unlimited, unlimited, unlimited};
  if (!profile.timing)
    return predictFromCurves(lock, section, lockFree.threadsMpps);

  LockPrediction result;
  const SpinLock &spinLock =
      result.spinLock.emplace(getSpinLock(lock, section, lockFree));
  result.maxRateMpps = spinLock.getMaxRateMpps();
  result.criticalThreads =
      spinLock.packetTime * result.maxRateMpps + SpinLock::usefulWaiters;
  result.limitMpps = lock.hottestRate > 0 && threads > 1
                         ? result.maxRateMpps / lock.hottestRate
                         : unlimited;
  // Threads pile up only at a lock that cannot keep up with them.
  if (isSteered && !lock.groups.empty())
    result.limitMpps = std::min(result.limitMpps,
                                getSteeredMpps(spinLock, lock.groups, threads));
  else if (!isSteered && result.limitMpps < lockFree.lockFreeMpps)
    result.limitMpps =
        std::min(result.limitMpps,
                 spinLock.getSaturatedMpps(threads, 1, lock.hottestRate));
  return result;
}

double LockPrediction::getGroupRateMpps(double threads) const {
  if (spinLock)
    return std::min(spinLock->getSaturatedMpps(threads, 1, 1), maxRateMpps);
  if (threads <= criticalThreads)
    return maxRateMpps * threads / criticalThreads;
  double waiters = threads - std::max(criticalThreads, 1.0);
  return 1 / (1 / maxRateMpps + std::max(waiters, 0.0) * microsecondsPerWaiter);
}
