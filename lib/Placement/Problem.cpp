#include "vela/Placement/Problem.h"

#include "vela/Support/Error.h"

using namespace llvm;
using namespace vela;
using namespace vela::placement;

static bool areValid(ArrayRef<model::Load> loads, size_t tierCount) {
  return all_of(loads, [&](const model::Load &load) {
    return load.primitive.tier < tierCount && std::isfinite(load.count) &&
           load.count >= 0;
  });
}

static bool isValid(const Option &option, const Problem &problem) {
  size_t tierCount = problem.capacityBytes.size();
  return areValid(option.loads, tierCount) &&
         all_of(option.locks, [&](const Lock &lock) {
           return areValid(lock.section, tierCount) &&
                  all_of(lock.guests, [&](const Lock::Guest &guest) {
                    return guest.block < problem.blocks.size();
                  });
         });
}

Error Problem::check(const model::DeviceProfile &profile) const {
  if (capacityBytes.size() != profile.tiers.size())
    return makeError("the problem has {0} tiers, but '{1}' has {2}",
                     capacityBytes.size(), profile.name, profile.tiers.size());
  for (const Block &block : blocks) {
    if (block.options.size() != capacityBytes.size())
      return makeError("'{0}' needs one option, or none, for each tier",
                       block.name);
    for (const std::optional<Option> &option : block.options)
      if (option && !isValid(*option, *this))
        return makeError("'{0}' has an unknown tier or block, or a rate that "
                         "is negative or not finite",
                         block.name);
  }
  return Error::success();
}

Error Problem::verify(const Assignment &assignment) const {
  if (assignment.size() != blocks.size())
    return makeError("{0} blocks are placed, but there are {1}",
                     assignment.size(), blocks.size());
  for (auto [block, tier] : zip(blocks, assignment))
    if (tier >= block.options.size() || !block.options[tier])
      return makeError("'{0}' may not go to tier {1}", block.name, tier);
  for (auto [tier, used] : enumerate(getUsedBytes(assignment)))
    if (used > capacityBytes[tier])
      return makeError("tier {0} is given {1} bytes but holds {2}", tier, used,
                       capacityBytes[tier]);
  return Error::success();
}

const Option &Problem::getOption(const Assignment &assignment,
                                 unsigned block) const {
  return blocks[block].options[assignment[block]].value();
}

std::vector<uint64_t>
Problem::getUsedBytes(const Assignment &assignment) const {
  std::vector<uint64_t> used(capacityBytes.size());
  for (unsigned block = 0; block < blocks.size(); ++block)
    used[assignment[block]] += getOption(assignment, block).bytes;
  return used;
}

model::Demand Problem::getDemand(const Assignment &assignment) const {
  model::Demand demand{{}, {}, instructions, frameBytes};
  for (unsigned block = 0; block < blocks.size(); ++block) {
    const Option &option = getOption(assignment, block);
    append_range(demand.loads, option.loads);
    for (const Lock &lock : option.locks) {
      model::LockDemand &family =
          demand.locks.emplace_back(lock.section, lock.hottestRate);
      for (const Lock::Guest &guest : lock.guests)
        for (const model::Load &load : getOption(assignment, guest.block).loads)
          family.section.push_back({load.primitive, load.count * guest.share});
    }
  }
  return demand;
}
