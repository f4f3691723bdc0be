#include "TrafficRates.h"

#include "mlir/IR/Matchers.h"
#include "mlir/IR/RegionGraphTraits.h"
#include "vela/Analysis/Reachability.h"
#include "vela/Analysis/SourceLocation.h"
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
  for (auto [object, counts] :
       llvm::zip(inventory.getObjects(), profile.objects)) {
    rates.entries.push_back(counts.entries);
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
                                const TrafficRates &rates, double zipfSkew) {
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
  uint64_t groups = 1;
  for (unsigned object : block.objects)
    groups = std::max(
        groups, blocks.getInventory().getObjects()[object].shape.elementCount);
  return {std::min(std::max(firstAccesses, busiestAccess), 1.0),
          isKeyConstant ? 1 : trace::getZipfTopShare(groups, zipfSkew)};
}

static llvm::Expected<TrafficRates> getRates(const AtomicBlocks &blocks,
                                             const trace::Estimate &estimate) {
  const StateInventory &inventory = blocks.getInventory();
  TrafficRates rates;
  rates.description =
      llvm::formatv("Zipf {0}, with guessed branches and full tables",
                    llvm::format("%g", estimate.zipfSkew));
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
    rates.blocks.push_back(
        guessBlockRate(blocks, block, rates, estimate.zipfSkew));
  return rates;
}

llvm::Expected<TrafficRates>
TrafficRates::get(const AtomicBlocks &blocks, const trace::Workload &workload) {
  return std::visit([&](const auto &kind) { return getRates(blocks, kind); },
                    workload);
}
