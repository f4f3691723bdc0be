#include "vela/Placement/Problem.h"

#include "llvm/ADT/STLExtras.h"
#include "llvm/Support/MathExtras.h"

using namespace llvm;
using namespace vela;
using namespace vela::placement;
using model::Load;

void Problem::addUsage(unsigned block, Choice choice,
                       MutableArrayRef<uint64_t> used) const {
  auto add = [&](size_t at, uint64_t more) {
    used[at] = SaturatingAdd(used[at], more);
  };
  const Option &option = blocks[block].options[choice.option];
  add(option.tier, option.bytes);
  add(0, option.pinnedBytes);
  if (option.cache)
    add(option.cache->tier, option.cache->getBytes(choice.slots));
  if (option.lookup)
    add(capacityBytes.size() + option.lookup->table, option.hardwareEntries);
}

std::vector<uint64_t>
Problem::getUsage(const Assignment &assignment,
                  const model::DeviceProfile &profile) const {
  std::vector<uint64_t> used(capacityBytes.size() +
                             profile.hardwareTables.size());
  for (auto [block, choice] : enumerate(assignment))
    addUsage(block, choice, used);
  return used;
}

void Cache::addLoads(std::vector<Load> &loads, uint64_t hitSlots,
                     uint64_t missSlots) const {
  double hitRatio = popularity.getHitRatio(hitSlots);
  size_t first = loads.size();
  for (Load hit : hitLoads) {
    hit.count *= hitRatio;
    if (hit.primitive.tier == tier)
      hit.primitive.arrayBytes =
          std::min(hit.primitive.arrayBytes, hitSlots * slotBytes);
    if (loads.size() > first && loads.back().primitive == hit.primitive)
      loads.back().count += hit.count;
    else
      loads.push_back(hit);
  }
  model::addScaled(loads, missLoads, 1 - popularity.getHitRatio(missSlots));
}

std::vector<uint64_t>
Problem::getRoom(const model::DeviceProfile &profile) const {
  std::vector<uint64_t> room = capacityBytes;
  for (const model::HardwareTable &table : profile.hardwareTables)
    room.push_back(table.capacityEntries);
  return room;
}

std::vector<Load> Problem::getLoads(const Assignment &assignment,
                                    unsigned block) const {
  const Option &option = getOption(assignment, block);
  std::vector<Load> loads = option.loads;
  uint64_t slots = assignment[block].slots;
  if (option.cache)
    option.cache->addLoads(loads, slots, slots);
  return loads;
}

std::vector<std::pair<unsigned, const Lock *>>
Problem::getLocks(const Assignment &assignment) const {
  std::vector<std::pair<unsigned, const Lock *>> locks;
  for (unsigned block = 0; block < assignment.size(); ++block)
    for (const Lock &lock : getOption(assignment, block).locks)
      locks.emplace_back(block, &lock);
  return locks;
}

model::Demand Problem::getDemand(const Assignment &assignment,
                                 ArrayRef<double> kept) const {
  auto getKept = [&](unsigned branch) {
    return kept.empty() ? 1 : kept[branch];
  };
  model::Demand demand;
  demand.frameBytes = frameBytes;
  demand.steers = steers;
  for (auto [index, branch] : enumerate(branches)) {
    demand.instructions += getKept(index) * branch.instructions;
    demand.work.add(branch.work, getKept(index));
  }
  for (unsigned block = 0; block < assignment.size(); ++block) {
    double fraction = getKept(blocks[block].branch);
    model::addScaled(demand.loads, getLoads(assignment, block), fraction);
    demand.work.add(getOption(assignment, block).retryWork, fraction);
    const auto &lookup = getOption(assignment, block).lookup;
    if (lookup && fraction * lookup->count > 0)
      demand.lookups.emplace_back(*lookup).count *= fraction;
  }
  for (auto [block, lock] : getLocks(assignment)) {
    model::LockDemand &family = demand.locks.emplace_back(
        lock->section, getKept(blocks[block].branch) * lock->hottestRate,
        lock->isOwned, !lock->instanceRates.empty());
    family.rate = getKept(blocks[block].branch) * lock->rate;
    for (const Lock::Guest &guest : lock->guests)
      model::addScaled(family.section, getLoads(assignment, guest.block),
                       guest.share);
  }
  return demand;
}
