#include "TrafficRates.h"

#include "Coverage.h"
#include "WorkloadMigration.h"
#include "common/vela_constants.h"
#include "mlir/Interfaces/FunctionInterfaces.h"
#include "vela/Analysis/InstructionCount.h"
#include "vela/Analysis/Revisits.h"
#include "vela/Analysis/SourceLocation.h"
#include "vela/Analysis/StorageLayout.h"
#include "vela/Support/Error.h"
#include "vela/Support/Units.h"

using namespace mlir;
using namespace vela;
using llvm::Error;

static Error checkSameProgram(const StateInventory &inventory,
                              const trace::Profile &profile) {
  auto isSameAccess = [](StateAccessOpInterface op,
                         const trace::AccessCount &count) {
    return getName(op.getAccessKind()) == count.operation;
  };
  for (auto [object, counts] :
       llvm::zip(inventory.getObjects(), profile.objects))
    if (object.name != counts.name ||
        !llvm::equal(object.accesses, counts.accesses, isSameAccess))
      return makeError(
          "the workload was profiled from a different program: it does "
          "not have this program's accesses to '{0}'",
          object.name);
  if (inventory.getObjects().size() != profile.objects.size())
    return makeError("the workload was profiled from a different program: it "
                     "has {0}, not {1}",
                     formatCount(profile.objects.size(), "state object"),
                     inventory.getObjects().size());
  return Error::success();
}

static uint64_t countAll(const trace::Histogram &histogram) {
  return llvm::sum_of(llvm::make_second_range(histogram), uint64_t(0));
}

/// How often a key of a table was added, on average.
static double getAddsPerElement(const trace::ObjectCounts &counts) {
  auto adds = double(countAll(counts.elements));
  for (const trace::AccessCount &access : counts.accesses)
    adds -= double(access.hits);
  return std::max(adds, 0.0) /
         double(std::max<size_t>(counts.elements.size(), 1));
}

static ObjectRate getObjectRate(const StateObject &object,
                                const trace::ObjectCounts &counts,
                                double packets, double visitRate) {
  auto total = double(countAll(counts.elements) + countAll(counts.misses));
  ObjectRate rate{counts.entries};
  if (total == 0) {
    assumePopularity(
        object, model::Ranking::fromZipf(object.shape.elementCount, 0), rate);
    return rate;
  }
  rate.keysPerPacket = total / packets;
  rate.lockShares.resize(VELA_MAX_LOCKS);
  for (const trace::Histogram *histogram : {&counts.elements, &counts.misses})
    for (auto [id, count] : *histogram)
      rate.lockShares[id % VELA_MAX_LOCKS] += double(count) / total;
  // Several searches by one packet are no evidence that a key will come again.
  double visits = packets * visitRate;
  double eachVisit =
      object.shape.isTable() && visits > 0 ? std::max(total / visits, 1.0) : 1;
  // The access that adds an entry finds none, and is paid for as such.
  double eachAdded = object.shape.isTable() ? getAddsPerElement(counts) : 0;
  std::vector<uint64_t> sample;
  sample.reserve(counts.elements.size());
  for (auto [id, count] : counts.elements) {
    double finds = double(count) - eachAdded;
    sample.push_back(
        finds < 0.5 ? 0 : uint64_t(std::max(finds / eachVisit + 0.5, 1.0)));
  }
  rate.popularity =
      model::Ranking::fromSample(sample, object.shape.elementCount);
  return rate;
}

static void warnIfNeverHit(const StateObject &table,
                           const trace::ObjectCounts &counts,
                           std::vector<report::Warning> &warnings) {
  uint64_t searches = 0;
  for (auto [op, count] : llvm::zip(table.accesses, counts.accesses)) {
    if (count.hits + count.stores > 0)
      return;
    searches +=
        isKeyed(StateAccessOpInterface(op).getAccessKind()) ? count.count : 0;
  }
  if (searches > 0)
    warnings.push_back(
        {formatLocation(table.accesses.front()->getLoc()),
         llvm::formatv("the table '{0}' never hits in {1}; if a control plane "
                       "fills it, give --entries or --learn",
                       table.name, formatCount(searches, "lookup"))});
}

/// A replayed capture comes again as it is, so its own counts are taken.
static model::Popularity getPopularity(const trace::ObjectCounts &counts,
                                       double visitsPerPacket) {
  model::Popularity popularity;
  // Elements whose counts have as many bits are taken together.
  std::array<std::pair<double, double>, 65> classes;
  double total = 0;
  for (const trace::Histogram *histogram : {&counts.elements, &counts.misses})
    for (auto [id, count] : *histogram) {
      auto &[members, accesses] = classes[llvm::bit_width(count)];
      members += 1;
      accesses += double(count);
      total += double(count);
      popularity.elements += 1;
    }
  for (auto [members, accesses] : classes)
    if (accesses * visitsPerPacket > 0)
      popularity.countsAndRates.emplace_back(
          members, visitsPerPacket * accesses / members / total);
  return popularity;
}

static model::Popularity getPopularity(const model::Ranking &ranking,
                                       double visitsPerPacket) {
  model::Popularity popularity;
  popularity.elements = double(ranking.getElements());
  for (uint64_t ranked = 0; ranked < ranking.getElements();) {
    uint64_t more = std::min(ranked + 1, ranking.getElements() - ranked);
    double share =
        ranking.getShareOfTop(ranked + more) - ranking.getShareOfTop(ranked);
    if (share * visitsPerPacket > 0)
      popularity.countsAndRates.emplace_back(more, visitsPerPacket * share /
                                                       double(more));
    ranked += more;
  }
  return popularity;
}

/// `profile` is null unless it tells which elements are popular.
static void addLocality(const AtomicBlocks &blocks,
                        const trace::Profile *profile, TrafficRates &rates) {
  std::vector<model::Popularity> all;
  std::vector<model::ArraySizes *> results;
  for (auto [index, object] :
       llvm::enumerate(blocks.getInventory().getObjects())) {
    all.push_back(
        profile ? getPopularity(profile->objects[index],
                                profile->getVisitRate(uint64_t(index)))
                : getPopularity(rates.objects[index].popularity,
                                rates.blocks[blocks.getBlockOf(index)].visits));
    StorageLayout layout(object.shape, 4, 0);
    all.back().totalBytes = double(layout.getBytes());
    results.push_back(&rates.objects[index].equivalentArrays);
    if (!object.shape.isTable())
      continue;
    // A table hands out its nodes and elements in order, so they lie together.
    auto slots =
        double(profile ? std::max<uint64_t>(rates.objects[index].entries, 1)
                       : layout.slots);
    all.back().totalBytes =
        std::max(4 * slots * double(layout.elementStride), 4.0);
    model::Popularity keys = all.back();
    keys.placesPerElement = 2;
    keys.totalBytes = 4 * (double(layout.buckets * layout.bucketStride) +
                           slots * double(layout.nodeStride));
    all.push_back(std::move(keys));
    results.push_back(&rates.objects[index].equivalentKeyArrays);
  }
  for (auto [result, sizes] :
       llvm::zip(results, findEquivalentArrays(all, rates.frameBytes)))
    *result = sizes;
}

static llvm::Expected<TrafficRates> getRates(const AtomicBlocks &blocks,
                                             const trace::Profile &profile) {
  const StateInventory &inventory = blocks.getInventory();
  if (Error error = checkSameProgram(inventory, profile))
    return error;
  if (profile.packets == 0)
    return makeError("the traffic has no packets");

  TrafficRates rates;
  rates.packets = profile.packets;
  rates.description = formatCount(profile.packets, "packet");
  for (const std::string &warning : profile.warnings)
    rates.warnings.push_back({"", warning});
  auto packets = double(profile.packets);
  rates.frameBytes = double(profile.bytes) / packets;
  rates.instructions = double(profile.instructions) / packets;
  for (const auto &[text, count] : profile.events)
    rates.events[text] = double(count) / packets;
  for (auto [index, object, counts] :
       llvm::enumerate(inventory.getObjects(), profile.objects)) {
    rates.objects.push_back(getObjectRate(
        object, counts, packets, profile.getVisitRate(uint64_t(index))));
    warnIfNeverHit(object, counts, rates.warnings);
    for (auto [op, count] : llvm::zip(object.accesses, counts.accesses))
      rates.accesses[op] = {
          double(count.count) / packets, double(count.hits) / packets,
          double(count.stores) / packets, /*isRevisit=*/false,
          double(count.busiest) / double(std::max<uint64_t>(count.count, 1))};
  }
  for (const AtomicBlock &block : blocks.getBlocks())
    rates.blocks.push_back(
        {profile.getVisitRate(llvm::to_vector_of<uint64_t>(block.objects)),
         std::ranges::max(block.objects, {}, [&](unsigned index) {
           const trace::ObjectCounts &counts = profile.objects[index];
           return countAll(counts.elements) + countAll(counts.misses);
         })});
  return rates;
}

/// Empty if the profile has no counts for this handler's basic blocks.
static DenseMap<Block *, double>
getCountedBlocks(Operation *root, const trace::Profile &profile) {
  SmallVector<Block *> blocks;
  root->walk([&](FunctionOpInterface function) {
    llvm::append_range(blocks,
                       llvm::make_pointer_range(function.getFunctionBody()));
  });
  DenseMap<Block *, double> rates;
  if (blocks.size() == profile.basicBlocks.size())
    for (auto [block, count] : llvm::zip(blocks, profile.basicBlocks))
      rates[block] = double(count) / double(profile.packets);
  return rates;
}

static double getSentShare(const trace::Profile *profile) {
  if (!profile)
    return 1;
  uint64_t sent = 0;
  for (const auto &[path, packets] : profile->paths)
    sent += path.verdict >= trace::Verdict::Pass ? packets : 0;
  return double(sent) / double(profile->packets);
}

/// Without `counted` basic blocks, their rates are guessed from the accesses.
static void addWork(Operation *root, const trace::Profile *profile,
                    DenseMap<Block *, double> counted, TrafficRates &rates) {
  DenseMap<Operation *, double> runs;
  for (const auto &[access, rate] : rates.accesses)
    runs[access] = rate.runs;
  double guessed = estimateInstructionsPerPacket(root, runs);
  if (rates.instructions == 0)
    rates.instructions = guessed;
  // A counted total says how often the guess's loops really ran.
  double factor = 1;
  const WorkCounter &counter = rates.workCounter.emplace(root);
  if (counted.empty()) {
    counted = estimateBlockRates(root, runs);
    factor = guessed > 0 ? rates.instructions / guessed : 1;
    if (counter.isStated())
      rates.warnings.push_back(
          {"", "the paths through the BPF code are guessed; give --trace to "
               "have them counted"});
  }
  root->walk([&](Operation *op) {
    if (double rate = counted.lookup(op->getBlock()); rate > 0)
      rates.work.add(counter.count(op), factor * rate);
  });
  rates.work[WorkClass::Send] = getSentShare(profile);
}

llvm::Expected<TrafficRates> TrafficRates::get(Operation *root,
                                               const AtomicBlocks &blocks,
                                               const trace::Workload &workload,
                                               std::optional<double> zipfSkew,
                                               bool locksOnly) {
  const auto *profile = std::get_if<trace::Profile>(&workload);
  std::optional<trace::Profile> migrated;
  if (profile &&
      (profile->revision < trace::currentRevision ||
       profile->isForLocks != locksOnly) &&
      llvm::errorToBool(checkSameProgram(blocks.getInventory(), *profile)))
    migrated = migrate(*profile, blocks.getInventory());
  if (migrated)
    profile = &*migrated;
  auto rates = profile
                   ? getRates(blocks, *profile)
                   : guessRates(blocks, std::get<trace::Estimate>(workload));
  if (!rates)
    return rates;
  const StateInventory &inventory = blocks.getInventory();
  for (auto [object, rate] : llvm::zip(inventory.getObjects(), rates->objects))
    if (zipfSkew)
      assumePopularity(
          object,
          model::Ranking::fromZipf(object.shape.elementCount, *zipfSkew), rate);
  rates->hasMeasuredKeys = profile && !zipfSkew;
  rates->hasCountedEntries = profile != nullptr;
  DenseMap<Block *, double> counted;
  if (profile && !migrated && profile->isForLocks == locksOnly)
    counted = getCountedBlocks(root, *profile);
  rates->basicBlocks = counted;
  if (counted.empty())
    inferBasicBlocks(blocks, *rates);
  if (profile)
    rates->coverage =
        findCoverage(root, inventory, *profile, counted, rates->warnings);
  addLocality(blocks, rates->hasMeasuredKeys ? profile : nullptr, *rates);
  for (Operation *access : findRevisits(inventory))
    rates->accesses[access].isRevisit = true;
  addWork(root, profile, std::move(counted), *rates);
  return rates;
}

void TrafficRates::scale(double factor) {
  share *= factor;
  instructions *= factor;
  work = work.scale(factor);
  for (AccessRate &rate : llvm::make_second_range(accesses))
    rate.scale(factor);
  for (double &rate : llvm::make_second_range(basicBlocks))
    rate *= factor;
  for (BlockRate &rate : blocks)
    rate.visits *= factor;
  for (ObjectRate &rate : objects)
    if (rate.keysPerPacket)
      *rate.keysPerPacket *= factor;
  for (double &rate : llvm::make_second_range(events))
    rate *= factor;
}
