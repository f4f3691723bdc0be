#include "Programs.h"

#include "BlockOptions.h"
#include "vela/Support/Error.h"

using namespace vela;
using placement::Problem;

Programs::Programs(llvm::ArrayRef<mlir::Operation *> roots) : roots(roots) {
  for (mlir::Operation *root : roots)
    analyses.emplace_back(root);
}

unsigned Programs::getFirstBlock(unsigned program) const {
  unsigned first = 0;
  for (unsigned earlier = 0; earlier < program; ++earlier)
    first += analyses[earlier].getBlocks().size();
  return first;
}

llvm::SmallVector<llvm::StringRef> Programs::getSourceNames() const {
  llvm::SmallVector<llvm::StringRef> names;
  for (const AtomicBlocks &blocks : analyses)
    llvm::append_range(names, blocks.getInventory().getSourceNames());
  return names;
}

llvm::Expected<Programs::Rates>
Programs::getRates(const Traffic &traffic) const {
  if (traffic.workloads.size() != roots.size() ||
      (!traffic.shares.empty() && traffic.shares.size() != roots.size()))
    return makeError("expected a workload and a share for each of {0} programs",
                     roots.size());
  llvm::SmallVector<llvm::StringRef> objects = getSourceNames();
  Rates all;
  for (auto [index, workload] : llvm::enumerate(traffic.workloads)) {
    if (const auto *estimate = std::get_if<trace::Estimate>(workload.get()))
      for (const std::string &name : llvm::make_first_range(estimate->objects))
        if (!llvm::is_contained(objects, name))
          return makeError("the workload names '{0}', but the program uses no "
                           "such state",
                           name);
    auto rates = TrafficRates::get(roots[index], analyses[index], *workload,
                                   traffic.zipfSkew);
    if (!rates)
      return rates.takeError();
    double share = traffic.shares.empty() ? 1 / double(roots.size())
                                          : traffic.shares[index];
    if (std::isnan(share) || share < 0 || share > 1)
      return makeError("a share must be from 0 to 1, not {0}", share);
    all.push_back(std::move(*rates));
    all.back().scale(share);
  }
  return all;
}

static void addOptions(const BlockOptions &ways, const PlanRequest &request,
                       std::vector<placement::Option> &options) {
  options.push_back(ways.getPlain());
  if (auto cached = request.allowsCaches ? ways.getCached() : std::nullopt)
    options.push_back(std::move(*cached));
  for (unsigned table = 0; request.allowsHardwareTables &&
                           table < request.profile.hardwareTables.size();
       ++table)
    if (auto option = request.isForCode ? ways.getWithRules(table)
                                        : ways.getInHardware(table))
      options.push_back(std::move(*option));
}

static void applyPins(llvm::ArrayRef<std::string> names,
                      const PlanRequest &request, placement::Block &block) {
  for (const auto &[name, tiers] : request.pins) {
    auto allows = [&](unsigned tier) {
      return llvm::is_contained(tiers, request.profile.tiers[tier].name);
    };
    if (llvm::is_contained(names, name))
      std::erase_if(block.options, [&](const placement::Option &option) {
        return !allows(option.tier) || option.lookup ||
               (option.cache && !allows(option.cache->tier));
      });
  }
}

void Programs::addBlocks(unsigned program, const TrafficRates &rates,
                         const PlanRequest &request,
                         llvm::ArrayRef<unsigned> assumed,
                         Problem &problem) const {
  const AtomicBlocks &blocks = analyses[program];
  const model::DeviceProfile &profile = request.profile;
  unsigned first = getFirstBlock(program);
  auto isLocked = [&](unsigned block, unsigned tier) {
    return !getLockReason(blocks.getBlocks()[block], &profile.tiers[tier])
                .empty();
  };
  auto numbers = llvm::seq<unsigned>(blocks.getBlocks().size());
  std::map<unsigned, BlockLocking> lockings;
  for (BlockLocking &locking : findCriticalSections(
           blocks, llvm::filter_to_vector(numbers, [&](unsigned block) {
             return isLocked(block,
                             assumed.empty() ? 0 : assumed[first + block]);
           })))
    lockings[locking.block] = std::move(locking);

  for (unsigned block : numbers) {
    placement::Block &item = problem.blocks.emplace_back();
    item.name = blocks.getName(blocks.getBlocks()[block]);
    item.branch = program;
    for (unsigned tier = 0; tier < profile.tiers.size(); ++tier) {
      if (isLocked(block, tier) && !lockings.contains(block))
        lockings[block] = findCriticalSections(blocks, block).front();
      addOptions({blocks, block,
                  isLocked(block, tier) ? &lockings[block] : nullptr, rates,
                  profile, tier},
                 request, item.options);
    }
    item.work = model::countOperations(item.options.front().loads);
    applyPins(blocks.getSourceNames(blocks.getBlocks()[block]), request, item);
    for (placement::Option &option : item.options)
      for (placement::Lock &lock : option.locks)
        for (placement::Lock::Guest &guest : lock.guests)
          guest.block += first;
  }
}

Problem Programs::buildProblem(const Rates &rates, const PlanRequest &request,
                               llvm::ArrayRef<unsigned> assumed) const {
  Problem problem{{}, {}, {}};
  for (const model::Tier &tier : request.profile.tiers)
    problem.capacityBytes.push_back(tier.capacityBytes);
  if (request.sramBytes && request.profile.tiers.size() > 1)
    problem.capacityBytes.front() = *request.sramBytes;
  double sharesOfKnownSize = 0;
  for (auto [program, own] : llvm::enumerate(rates)) {
    problem.branches.push_back({own.share, own.instructions});
    problem.frameBytes += own.share * own.frameBytes;
    sharesOfKnownSize += own.frameBytes > 0 ? own.share : 0;
    addBlocks(program, own, request, assumed, problem);
  }
  if (sharesOfKnownSize > 0)
    problem.frameBytes /= sharesOfKnownSize;
  return problem;
}
