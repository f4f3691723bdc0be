#ifndef VELA_MODEL_SPINLOCK_H
#define VELA_MODEL_SPINLOCK_H

namespace vela::model {

/// A spin lock and the threads that compete for it. Times are in microseconds.
struct SpinLock {
  /// How many waiters keep a lock busy without slowing it down.
  static constexpr double usefulWaiters = 3;

  /// From one thread's taking the lock to its release taking effect.
  double holdTime = 0;
  /// Between two attempts of one waiter, if nothing queues.
  double attemptTime = 0;
  /// How long one attempt occupies the lock's line or its engine.
  double attemptServiceTime = 0;
  /// The holder's operations that queue behind the attempts, with the release.
  double delayedOperations = 1;
  /// What a packet takes of its thread if it never waits for the lock.
  double packetTime = 0;

  /// The time from one holder to the next while so many threads wait.
  double getTurnTime(double waiters) const;
  /// The highest rate at which the lock can be taken, in millions a second.
  double getMaxRateMpps() const { return 1 / getTurnTime(usefulWaiters); }

  /// The card's packet rate if a group of `threads` is never short of packets.
  /// It gets `share` of them, and `hottestShare` of all take its busiest lock.
  double getSaturatedMpps(double threads, double share,
                          double hottestShare) const;
};

} // namespace vela::model

#endif // VELA_MODEL_SPINLOCK_H
