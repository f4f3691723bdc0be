#include "vela/Placement/Steering.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/ADT/Sequence.h"

#include <ranges>

using namespace llvm;
using namespace vela;
using namespace vela::placement;

std::vector<double> ThreadGroups::getRates(const Lock &lock) const {
  std::vector<double> rates(threads.size());
  for (auto [group, rate] : zip(groupOfInstance, lock.instanceRates))
    rates[group] += rate;
  return rates;
}

double ThreadGroups::getLimitMpps(const Lock &lock,
                                  const model::LockPrediction &predicted,
                                  double lockFreeMpps) const {
  double eachThreadMpps = lockFreeMpps / double(sum_of(threads, uint64_t(0)));
  double limitMpps = std::min(lockFreeMpps, predicted.limitMpps);
  for (auto [size, rate] : zip(threads, getRates(lock)))
    if (rate > 0)
      limitMpps = std::min(limitMpps, eachThreadMpps * double(size) / rate);
  return limitMpps;
}

std::vector<model::ThreadGroup> ThreadGroups::describe(const Lock &lock) const {
  std::vector<model::ThreadGroup> groups;
  for (uint64_t size : threads)
    groups.push_back({double(size)});
  // Only some of a lock's packets may have to take it alone.
  double taking = lock.hottestRate / std::ranges::max(lock.instanceRates);
  for (auto [group, rate] : zip(groupOfInstance, lock.instanceRates)) {
    groups[group].rate += rate;
    if (rate > 0)
      groups[group].hottestRate =
          std::max(groups[group].hottestRate, rate * taking);
  }
  return groups;
}

ThreadGroups ThreadGroups::dealInTurn() const {
  ThreadGroups dealt = *this;
  for (auto [instance, group] : enumerate(dealt.groupOfInstance))
    group = instance % threads.size();
  return dealt;
}

std::optional<unsigned>
placement::findSteeringLock(const Problem &problem,
                            const Assignment &assignment,
                            const model::Prediction &prediction) {
  std::optional<unsigned> found;
  double lowestMpps = HUGE_VAL;
  for (auto [index, owned, predicted] :
       enumerate(problem.getLocks(assignment), prediction.locks))
    if (!owned.second->instanceRates.empty() &&
        predicted.limitMpps < lowestMpps) {
      found = index;
      lowestMpps = predicted.limitMpps;
    }
  return found;
}

ThreadGroups placement::formThreadGroups(const Lock &lock,
                                         double criticalThreads,
                                         uint64_t threads) {
  auto size =
      uint64_t(std::clamp(std::ceil(criticalThreads), 1.0, double(threads)));
  uint64_t count = std::min(threads / size, lock.instances);
  ThreadGroups groups{std::vector<uint64_t>(count, size),
                      std::vector<uint64_t>(lock.instances)};

  auto order = to_vector(seq<uint64_t>(lock.instances));
  stable_sort(order, [&](uint64_t left, uint64_t right) {
    return lock.instanceRates[left] > lock.instanceRates[right];
  });
  // A lock that the sample never took may yet be; it counts for a little.
  double least = 1e-3 * lock.rate / double(lock.instances);
  std::vector<double> rates(count);
  for (uint64_t instance : order) {
    auto idlest = min_element(rates);
    groups.groupOfInstance[instance] = idlest - rates.begin();
    *idlest += std::max(lock.instanceRates[instance], least);
  }
  // Threads that are left over help where each has most to do.
  for (uint64_t given = count * size; given < threads; ++given)
    ++groups.threads[*std::ranges::max_element(
        std::views::iota(uint64_t(0), count), {}, [&](uint64_t group) {
          return rates[group] / double(groups.threads[group]);
        })];
  return groups;
}
