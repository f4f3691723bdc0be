#include "vela/Orchestrator/Policy.h"

#include "llvm/ADT/STLExtras.h"

using namespace llvm;
using namespace vela::orchestrator;

/// Shedding aims below the first busy share, and recalling stays below the
/// second, so that neither undoes the other.
constexpr double tooBusy = 0.85;
constexpr double busyEnough = 0.7;

void Monitor::observe(const Period &period) {
  constexpr unsigned periodsToRaise = 2, periodsToClear = 3;
  // Fast threads wait only briefly for each of many packets, even half idle.
  bool speaksForOverload = period.idleNs < (hasAlarm ? 2 : 1) * thresholdNs &&
                           period.busyShare > busyEnough;
  dissent = speaksForOverload == hasAlarm ? 0 : dissent + 1;
  if (dissent == (hasAlarm ? periodsToClear : periodsToRaise)) {
    hasAlarm = !hasAlarm;
    dissent = 0;
  }
}

/// The least busy first.
static std::vector<uint64_t> listShards(const Period &period,
                                        bool areRedirected) {
  std::vector<uint64_t> shards;
  for (auto [number, shard] : enumerate(period.shards))
    if (shard.isRedirected == areRedirected)
      shards.push_back(number);
  std::ranges::stable_sort(shards, {}, [&](uint64_t shard) {
    return period.shards[shard].packetsPerSecond;
  });
  return shards;
}

/// A saturated card does not know how much it drops, so a third goes at a time.
static std::vector<uint64_t> chooseBusiest(const Period &period) {
  std::vector<uint64_t> kept = listShards(period, false);
  std::vector<uint64_t> chosen;
  for (double excess = period.getRate(false) / 3; excess > 0 && !kept.empty();
       kept.pop_back()) {
    excess -= period.shards[kept.back()].packetsPerSecond;
    chosen.push_back(kept.back());
  }
  return chosen;
}

Moves Balancer::decide(const Period &period, bool isOverloaded) {
  constexpr unsigned periodsBeforeRecall = 5;
  if (period.busyShare > tooBusy && period.getRate(false) > 0)
    capacity = period.getRate(false) / period.busyShare;
  calmPeriods = isOverloaded ? 0 : calmPeriods + 1;
  Moves moves;
  if (isOverloaded && period.busyShare > tooBusy)
    moves.redirect = chooseBusiest(period);
  if (calmPeriods < periodsBeforeRecall)
    return moves;
  calmPeriods = 0;
  std::vector<uint64_t> away = listShards(period, true);
  // After a restart, the way to learn the capacity is to try.
  double room =
      capacity ? *capacity *
                     (busyEnough - std::max(period.busyShare,
                                            period.getRate(false) / *capacity))
               : period.getRate(true) / 4;
  for (uint64_t shard : away) {
    room -= period.shards[shard].packetsPerSecond;
    if (room >= 0 || period.shards[shard].packetsPerSecond == 0 ||
        (!capacity && moves.recall.empty()))
      moves.recall.push_back(shard);
  }
  return moves;
}
