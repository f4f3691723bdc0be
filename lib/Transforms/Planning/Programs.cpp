#include "Programs.h"

#include "BlockOptions.h"
#include "vela/Support/Error.h"

using namespace vela;
using placement::Problem;

Programs::Programs(llvm::ArrayRef<mlir::Operation *> roots) : roots(roots) {
  for (mlir::Operation *root : roots)
    ways.emplace_back(analyses.emplace_back(root));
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

llvm::Expected<Programs::Rates> Programs::getRates(const Traffic &traffic,
                                                   bool locksOnly) const {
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
                                   traffic.zipfSkew, locksOnly);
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

/// The methods that the stored plan has for any of these objects.
static Methods findStoredMethods(const report::StoredPlan &stored,
                                 unsigned program,
                                 llvm::ArrayRef<std::string> names) {
  Methods methods = Methods::None;
  for (const report::StoredBlock &block : stored.blocks)
    if (block.branch == program &&
        std::ranges::find_first_of(block.objects, names) != block.objects.end())
      for (const std::string &name : block.methods)
        methods = methods | symbolizeMethods(name).value_or(Methods::None);
  return methods;
}

std::vector<const Synchronization *>
Programs::chooseMethods(unsigned program, unsigned block, bool isCached,
                        unsigned tier, llvm::ArrayRef<Rates> rates,
                        const PlanRequest &request) const {
  Ways &own = ways[program];
  std::vector<std::string> names =
      analyses[program].getSourceNames(analyses[program].getBlocks()[block]);
  Methods methods = own.getRequired(block);
  if (std::ranges::find_first_of(names, request.assumedRelaxed) != names.end())
    methods = Methods::Relaxed;
  auto dropUselessOwnership = [&] {
    if (!own.canBeOwned(own.get(block, methods, isCached), request))
      methods = bitEnumClear(methods, Methods::Ownership);
  };
  if (request.ownedBlock == getFirstBlock(program) + block) {
    methods = methods | Methods::Ownership;
    dropUselessOwnership();
  }
  if (!request.stored && !request.locksOnly)
    return own.findCheapest(block, methods, isCached, request.profile, tier,
                            llvm::map_to_vector(rates, [&](const Rates &all) {
                              return &all[program];
                            }));
  if (request.stored) {
    methods = findStoredMethods(*request.stored, program, names);
    dropUselessOwnership();
  }
  const Synchronization &way = own.get(block, methods, isCached);
  if (own.works(way, &request.profile.tiers[tier]))
    return {&own.get(block, way.getMethods(), isCached)};
  if (request.stored)
    return {};
  return {&own.get(block, Methods::None, isCached)};
}

Programs::Candidates Programs::chooseMethods(llvm::ArrayRef<Rates> rates,
                                             const PlanRequest &request) const {
  Candidates all;
  for (auto [program, blocks] : llvm::enumerate(analyses))
    for (auto [block, own] : llvm::enumerate(blocks.getBlocks())) {
      std::vector<Candidate> &candidates = all.emplace_back();
      for (unsigned tier = 0; tier < request.profile.tiers.size(); ++tier)
        for (bool isCached : {false, true}) {
          if (isCached && (!request.allowsCaches || tier == 0))
            continue;
          for (const Synchronization *way :
               chooseMethods(program, block, isCached, tier, rates, request))
            candidates.push_back({tier, way});
        }
    }
  return all;
}

Programs::Candidate
Programs::getCandidate(const Problem &problem,
                       const placement::Assignment &assignment,
                       unsigned block) const {
  const placement::Option &option = problem.getOption(assignment, block);
  unsigned program = problem.blocks[block].branch;
  return {option.tier,
          &ways[program].get(block - getFirstBlock(program),
                             Methods(option.tag), option.cache.has_value())};
}

static void addOptions(const BlockOptions &ways, const Synchronization &way,
                       const PlanRequest &request,
                       std::vector<placement::Option> &options) {
  if (auto option = way.isCached() ? ways.getCached() : ways.getPlain())
    options.push_back(std::move(*option));
  if (auto option = ways.getWithScalarsInSram())
    options.push_back(std::move(*option));
  if (way.isCached() || (way.uses(Methods::Copies)))
    return;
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
               (option.pinnedBytes > 0 && !allows(0)) ||
               (option.cache && !allows(option.cache->tier));
      });
  }
}

void Programs::addBlocks(unsigned program, const TrafficRates &rates,
                         const PlanRequest &request,
                         const Candidates &candidates,
                         llvm::ArrayRef<Candidate> assumed,
                         Problem &problem) const {
  const AtomicBlocks &blocks = analyses[program];
  const model::DeviceProfile &profile = request.profile;
  unsigned first = getFirstBlock(program);
  auto isLocked = [&](const Candidate &candidate) {
    return takesLock(*candidate.way, &profile.tiers[candidate.tier]);
  };
  auto numbers = llvm::seq<unsigned>(blocks.getBlocks().size());
  std::vector<const Synchronization *> assumedWays(numbers.size());
  for (unsigned block : numbers) {
    llvm::ArrayRef<Candidate> own =
        assumed.empty() ? llvm::ArrayRef(candidates[first + block])
                        : assumed.slice(first + block, 1);
    if (!own.empty() && isLocked(own.front()))
      assumedWays[block] = own.front().way;
  }
  std::map<const Synchronization *, BlockLocking> lockings;
  for (BlockLocking &locking : findCriticalSections(
           blocks, llvm::filter_to_vector(assumedWays, std::identity())))
    lockings[assumedWays[locking.block]] = std::move(locking);

  for (unsigned block : numbers) {
    placement::Block &item = problem.blocks.emplace_back();
    item.name = blocks.getName(blocks.getBlocks()[block]);
    item.branch = program;
    for (const Candidate &candidate : candidates[first + block]) {
      const BlockLocking *locking = nullptr;
      if (isLocked(candidate))
        locking = lockings.contains(candidate.way)
                      ? &lockings[candidate.way]
                      : ways[program].getLocking(*candidate.way);
      addOptions({*candidate.way, locking, rates, profile, candidate.tier},
                 *candidate.way, request, item.options);
    }
    if (!item.options.empty())
      item.work = model::countOperations(item.options.front().loads);
    applyPins(blocks.getSourceNames(blocks.getBlocks()[block]), request, item);
    for (placement::Option &option : item.options)
      for (placement::Lock &lock : option.locks)
        for (placement::Lock::Guest &guest : lock.guests)
          guest.block += first;
  }
}

Problem Programs::buildProblem(const Rates &rates, const PlanRequest &request,
                               const Candidates &candidates,
                               llvm::ArrayRef<Candidate> assumed) const {
  Problem problem{{}, {}, {}};
  for (const model::Tier &tier : request.profile.tiers)
    problem.capacityBytes.push_back(tier.capacityBytes);
  if (request.sramBytes && request.profile.tiers.size() > 1)
    problem.capacityBytes.front() = *request.sramBytes;
  problem.steers = request.steers;
  if (!request.steers && request.stored)
    problem.steers =
        request.stored->steering && request.stored->steering->isEnabled;
  double sharesOfKnownSize = 0;
  for (auto [program, own] : llvm::enumerate(rates)) {
    problem.branches.push_back({own.share, own.instructions, 0, own.work});
    problem.frameBytes += own.share * own.frameBytes;
    sharesOfKnownSize += own.frameBytes > 0 ? own.share : 0;
    addBlocks(program, own, request, candidates, assumed, problem);
  }
  if (sharesOfKnownSize > 0)
    problem.frameBytes /= sharesOfKnownSize;
  return problem;
}
