// What makes a problem well formed, and an assignment a solution of it.

#include "vela/Placement/Problem.h"
#include "vela/Support/Error.h"
#include "vela/Support/Units.h"

using namespace llvm;
using namespace vela;
using namespace vela::placement;
using model::DeviceProfile;

static bool isRate(double rate) { return std::isfinite(rate) && rate >= 0; }

static StringRef findFault(ArrayRef<model::Load> loads,
                           const DeviceProfile &profile) {
  for (const model::Load &load : loads) {
    if (!isRate(load.count))
      return "a rate that is negative or not finite";
    if (load.primitive.tier >= profile.tiers.size() ||
        profile.findCurves(load.primitive).empty())
      return "an operation that the profile has no curve for";
  }
  return {};
}

static StringRef findFault(const Lock &lock, const Problem &problem,
                           const DeviceProfile &profile) {
  if (!isRate(lock.rate) || !isRate(lock.hottestRate) ||
      !all_of(lock.instanceRates, isRate))
    return "a rate that is negative or not finite";
  if (lock.instances == 0 || (!lock.instanceRates.empty() &&
                              lock.instanceRates.size() != lock.instances))
    return "a lock without instances, or without a rate for each";
  for (const Lock::Guest &guest : lock.guests)
    if (guest.block >= problem.blocks.size() || !isRate(guest.share))
      return "a lock with an unknown guest";
  return findFault(lock.section, profile);
}

static StringRef findFault(const Option &option, const Problem &problem,
                           const DeviceProfile &profile) {
  if (option.tier >= profile.tiers.size())
    return "an unknown tier";
  if (const auto &lookup = option.lookup;
      lookup && (lookup->table >= profile.hardwareTables.size() ||
                 lookup->fields == 0 || !isRate(lookup->count) ||
                 !isRate(lookup->missRatio) || lookup->missRatio > 1))
    return "an unknown hardware table, or impossible lookups";
  SmallVector<StringRef> faults{findFault(option.loads, profile)};
  for (const Lock &lock : option.locks)
    faults.push_back(findFault(lock, problem, profile));
  if (const std::optional<Cache> &cache = option.cache) {
    if (cache->tier >= option.tier || cache->slotBytes == 0)
      return "a cache without slots, or no faster than its store";
    append_values(faults, findFault(cache->hitLoads, profile),
                  findFault(cache->missLoads, profile));
  }
  erase(faults, "");
  return faults.empty() ? "" : faults.front();
}

static Error checkChoice(const Block &block, Choice choice) {
  if (choice.option >= block.options.size())
    return makeError("'{0}' has no option {1}", block.name, choice.option);
  const std::optional<Cache> &cache = block.options[choice.option].cache;
  if (choice.slots > (cache ? cache->popularity.getElements() : 0) ||
      (cache && choice.slots == 0))
    return makeError("'{0}' cannot have a cache of {1}", block.name,
                     formatCount(choice.slots, "slot"));
  return Error::success();
}

Error Problem::check(const DeviceProfile &profile) const {
  if (capacityBytes.size() != profile.tiers.size())
    return makeError("the problem has {0} tiers, but '{1}' has {2}",
                     capacityBytes.size(), profile.name, profile.tiers.size());
  for (const Branch &branch : branches)
    if (!isRate(branch.share) || !isRate(branch.instructions) ||
        !isRate(branch.hostMicroseconds))
      return makeError("a branch has a figure that is negative or not finite");
  for (const Block &block : blocks) {
    if (block.branch >= branches.size() || !isRate(block.work) ||
        none_of(block.options, std::mem_fn(&Option::isPlain)))
      return makeError("'{0}' needs a branch, work that is not negative, and "
                       "an option in plain memory",
                       block.name);
    for (const Option &option : block.options)
      if (StringRef fault = findFault(option, *this, profile); !fault.empty())
        return makeError("'{0}' has {1}", block.name, fault);
    if (Error error =
            block.pin ? checkChoice(block, *block.pin) : Error::success())
      return error;
  }
  return Error::success();
}

Error Problem::verify(const Assignment &assignment,
                      const DeviceProfile &profile) const {
  if (assignment.size() != blocks.size())
    return makeError("{0} blocks are placed, but there are {1}",
                     assignment.size(), blocks.size());
  for (auto [block, choice] : zip(blocks, assignment)) {
    if (Error error = checkChoice(block, choice))
      return error;
    if (block.pin && choice != *block.pin)
      return makeError("'{0}' is not where it is pinned", block.name);
  }
  for (auto [index, used, room] :
       enumerate(getUsage(assignment, profile), getRoom(profile))) {
    size_t tiers = profile.tiers.size();
    if (used > room)
      return makeError("{0} is given {1} {2} but holds {3}",
                       index < tiers
                           ? profile.tiers[index].name
                           : profile.hardwareTables[index - tiers].name,
                       used, index < tiers ? "bytes" : "entries", room);
  }
  return Error::success();
}
