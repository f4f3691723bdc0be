#include "TrafficRates.h"

#include "mlir/IR/Matchers.h"
#include "mlir/IR/RegionGraphTraits.h"
#include "vela/Analysis/Reachability.h"
#include "vela/Analysis/SourceLocation.h"
#include "vela/Analysis/StorageLayout.h"
#include "vela/Support/Error.h"
#include "vela/Support/Units.h"
#include "llvm/ADT/PostOrderIterator.h"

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

/// Of the object that is accessed most, since it says most about the key.
static double getHottestShare(const AtomicBlock &block,
                              const trace::Profile &profile) {
  uint64_t mostAccesses = 0;
  double share = 1;
  for (unsigned index : block.objects) {
    const trace::ObjectCounts &object = profile.objects[index];
    uint64_t total = 0;
    uint64_t top = 0;
    for (const trace::Histogram *histogram : {&object.elements, &object.misses})
      for (auto [id, count] : *histogram) {
        total += count;
        top = std::max(top, count);
      }
    if (total > mostAccesses) {
      mostAccesses = total;
      share = double(top) / double(total);
    }
  }
  return share;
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

static model::Popularity getPopularity(const StateObject &object,
                                       const trace::ObjectCounts &counts,
                                       double visitsPerPacket) {
  constexpr double lineBytes = 64;
  StorageLayout layout(object.shape, 4, 0);
  // An entry of a table has a bucket and a node as well.
  model::Popularity popularity{{},
                               object.shape.isTable() ? 3 * lineBytes
                                                      : lineBytes,
                               double(layout.getBytes())};
  // Elements whose counts have as many bits are taken together.
  std::map<unsigned, std::pair<double, double>> classes;
  double total = 0;
  for (const trace::Histogram *histogram : {&counts.elements, &counts.misses})
    for (auto [id, count] : *histogram) {
      auto &[members, accesses] = classes[llvm::bit_width(count)];
      members += 1;
      accesses += double(count);
      total += double(count);
      popularity.elements += 1;
    }
  for (auto [members, accesses] : llvm::make_second_range(classes))
    if (accesses * visitsPerPacket > 0)
      popularity.countsAndRates.emplace_back(
          members, visitsPerPacket * accesses / members / total);
  return popularity;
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
  std::vector<model::Popularity> popularities;
  for (auto [index, object] : llvm::enumerate(inventory.getObjects()))
    popularities.push_back(getPopularity(
        object, profile.objects[index], profile.getVisitRate(uint64_t(index))));
  rates.equivalentArrays = findEquivalentArrays(popularities);
  for (const auto &[text, count] : profile.events)
    rates.events[text] = double(count) / packets;
  for (auto [object, counts] :
       llvm::zip(inventory.getObjects(), profile.objects)) {
    rates.entries.push_back(counts.entries);
    warnIfNeverHit(object, counts, rates.warnings);
    for (auto [op, count] : llvm::zip(object.accesses, counts.accesses))
      rates.accesses[op] = {double(count.count) / packets,
                            double(count.hits) / packets,
                            double(count.stores) / packets};
  }
  for (const AtomicBlock &block : blocks.getBlocks())
    rates.blocks.push_back(
        {profile.getVisitRate(llvm::to_vector_of<uint64_t>(block.objects)),
         getHottestShare(block, profile)});
  return rates;
}

namespace {
/// Guesses how often each block of a function runs. No packet takes a branch
/// that leads away from all state, other branches are taken evenly, and a loop
/// runs once.
class FrequencyGuess {
public:
  explicit FrequencyGuess(const StateInventory &inventory) {
    for (Operation *access : inventory.getAccesses())
      withAccesses.insert(access->getBlock());
  }

  double get(Operation *op) {
    if (!frequencies.contains(op->getBlock()))
      guess(*op->getParentRegion());
    return frequencies[op->getBlock()];
  }

private:
  void guess(Region &region) {
    for (Block &block : region)
      frequencies[&block] = block.isEntryBlock() ? 1 : 0;
    DenseSet<Block *> passed;
    for (Block *block :
         llvm::ReversePostOrderTraversal<Block *>(&region.front())) {
      passed.insert(block);
      auto ahead =
          llvm::filter_to_vector(block->getSuccessors(), [&](Block *next) {
            return !passed.contains(next) && leadsToState(next);
          });
      for (Block *next : ahead)
        frequencies[next] += frequencies[block] / double(ahead.size());
    }
  }

  bool leadsToState(Block *block) {
    return llvm::any_of(withAccesses, [&](Block *target) {
      return target == block || (target->getParent() == block->getParent() &&
                                 reachability.reaches(block, target));
    });
  }

  DenseSet<Block *> withAccesses;
  DenseMap<Block *, double> frequencies;
  Reachability reachability;
};
} // namespace

static BlockRate guessBlockRate(const AtomicBlocks &blocks,
                                const AtomicBlock &block,
                                const TrafficRates &rates,
                                const trace::Estimate &estimate) {
  Reachability reachability;
  double firstAccesses = 0;
  double busiestAccess = 0;
  bool isKeyConstant = true;
  for (StateAccessOpInterface access : block.accesses) {
    double runs = rates.accesses.at(access).runs;
    busiestAccess = std::max(busiestAccess, runs);
    if (llvm::none_of(block.accesses, [&](Operation *earlier) {
          return reachability.reaches(earlier, access);
        }))
      firstAccesses += runs;
    isKeyConstant &= llvm::all_of(access.getSelector(), [](Value part) {
      return matchPattern(part, m_Constant());
    });
  }
  // An object that the estimate names speaks for its block, or else the
  // largest.
  ArrayRef<StateObject> objects = blocks.getInventory().getObjects();
  const StateObject &chosen =
      objects[std::ranges::max(block.objects, {}, [&](unsigned index) {
        auto own = estimate.objects.find(objects[index].name.str());
        return std::pair(
            own != estimate.objects.end() &&
                (own->second.zipfSkew || own->second.hotFractionAndShare),
            objects[index].shape.elementCount);
      })];
  return {std::min(std::max(firstAccesses, busiestAccess), 1.0),
          isKeyConstant
              ? 1
              : estimate.getTopShare(chosen.name, chosen.shape.elementCount)};
}

/// Scales the guessed rates of the blocks whose rate the estimate gives.
static Error applyGivenRates(const AtomicBlocks &blocks,
                             const trace::Estimate &estimate,
                             TrafficRates &rates) {
  ArrayRef<StateObject> objects = blocks.getInventory().getObjects();
  std::map<unsigned, double> given;
  for (const auto &[name, own] : estimate.objects) {
    const auto *object =
        std::ranges::find(objects, StringRef(name), &StateObject::name);
    if (object == objects.end())
      return makeError(
          "the workload names '{0}', but the program uses no such state", name);
    unsigned block = blocks.getBlockOf(object - objects.begin());
    if (own.rate &&
        given.try_emplace(block, *own.rate).first->second != *own.rate)
      return makeError("the workload gives two rates for the block {0}",
                       blocks.getName(blocks.getBlocks()[block]));
  }
  for (auto [block, rate] : given) {
    double guessed = std::exchange(rates.blocks[block].visits, rate);
    double factor = guessed > 0 ? rate / guessed : 0;
    for (Operation *access : blocks.getBlocks()[block].accesses) {
      AccessRate &own = rates.accesses[access];
      own = {own.runs * factor, own.hits * factor, own.stores * factor};
    }
  }
  return Error::success();
}

static llvm::Expected<TrafficRates> getRates(const AtomicBlocks &blocks,
                                             const trace::Estimate &estimate) {
  const StateInventory &inventory = blocks.getInventory();
  TrafficRates rates;
  rates.description =
      llvm::formatv("Zipf {0}, with guessed branches and full tables",
                    llvm::format("%g", estimate.zipfSkew));
  if (!estimate.objects.empty())
    rates.description = "an estimate, with guessed branches and full tables";
  rates.frameBytes = estimate.frameBytes;
  FrequencyGuess frequencies(inventory);
  Reachability reachability;
  for (const StateObject &object : inventory.getObjects()) {
    rates.entries.push_back(object.shape.elementCount);
    Operation *inLoop = nullptr;
    for (StateAccessOpInterface access : object.accesses) {
      double runs = frequencies.get(access);
      rates.accesses[access] = {
          runs, runs, access.getAccessKind() == AccessKind::Insert ? runs : 0};
      if (!inLoop && reachability.reaches(access, access))
        inLoop = access;
    }
    if (inLoop)
      rates.warnings.push_back({formatLocation(inLoop->getLoc()),
                                ("'" + object.name +
                                 "' is accessed in a loop, which is taken to "
                                 "run once; a trace would count it")
                                    .str()});
  }
  for (const AtomicBlock &block : blocks.getBlocks())
    rates.blocks.push_back(guessBlockRate(blocks, block, rates, estimate));
  if (Error error = applyGivenRates(blocks, estimate, rates))
    return error;
  return rates;
}

llvm::Expected<TrafficRates>
TrafficRates::get(const AtomicBlocks &blocks, const trace::Workload &workload) {
  return std::visit([&](const auto &kind) { return getRates(blocks, kind); },
                    workload);
}
