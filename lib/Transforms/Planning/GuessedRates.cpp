// The rates of traffic that is described, not captured.

#include "TrafficRates.h"
#include "common/vela_constants.h"
#include "mlir/IR/Matchers.h"
#include "mlir/IR/RegionGraphTraits.h"
#include "vela/Analysis/Reachability.h"
#include "vela/Analysis/SourceLocation.h"
#include "vela/Support/Error.h"
#include "llvm/ADT/PostOrderIterator.h"

using namespace mlir;
using namespace vela;
using llvm::Error;

namespace {
/// Guesses how often each block of a function runs. No packet takes a branch
/// that leads away from all state, other branches are taken evenly, and a loop
/// runs once.
class FrequencyGuess {
public:
  explicit FrequencyGuess(const AtomicBlocks &blocks) {
    SmallVector<Block *> open;
    for (Operation *access : blocks.getInventory().getAccesses())
      open.push_back(access->getBlock());
    while (!open.empty())
      if (Block *block = open.pop_back_val();
          leadingToState.insert(block).second)
        llvm::append_range(open, block->getPredecessors());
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
            return !passed.contains(next) && leadingToState.contains(next);
          });
      for (Block *next : ahead)
        frequencies[next] += frequencies[block] / double(ahead.size());
    }
  }

  DenseSet<Block *> leadingToState;
  DenseMap<Block *, double> frequencies;
};
} // namespace

void vela::assumePopularity(const StateObject &object, model::Ranking ranking,
                            ObjectRate &rate) {
  bool isKeyConstant =
      llvm::all_of(object.accesses, [&](StateAccessOpInterface access) {
        return isKeyed(access.getAccessKind()) != object.shape.isTable() ||
               llvm::all_of(access.getSelector(), [](Value part) {
                 return matchPattern(part, m_Constant());
               });
      });
  rate.popularity = isKeyConstant ? model::Ranking() : std::move(ranking);
  uint64_t known =
      std::min<uint64_t>(rate.popularity.getElements(), VELA_MAX_LOCKS);
  double rest = 1 - rate.popularity.getShareOfTop(known);
  rate.lockShares.clear();
  for (uint64_t rank = 0; rank < known; ++rank)
    rate.lockShares.push_back(rate.popularity.getShareOfTop(rank + 1) -
                              rate.popularity.getShareOfTop(rank) +
                              rest / double(known));
}

/// What the estimate says of an object, or of the fields that it is made of.
static SmallVector<trace::ObjectEstimate>
findEstimates(const StateObject &object, const trace::Estimate &estimate) {
  SmallVector<trace::ObjectEstimate> found;
  for (StringRef name : object.getSourceNames())
    if (auto own = estimate.objects.find(name.str());
        own != estimate.objects.end())
      found.push_back(own->second);
  return found;
}

static std::optional<model::Ranking>
findRanking(const StateObject &object, const trace::Estimate &estimate) {
  uint64_t elements = object.shape.elementCount;
  for (const trace::ObjectEstimate &own : findEstimates(object, estimate)) {
    if (auto hot = own.hotFractionAndShare)
      return model::Ranking::fromHotSet(elements, hot->first, hot->second);
    if (own.zipfSkew)
      return model::Ranking::fromZipf(elements, *own.zipfSkew);
  }
  return std::nullopt;
}

static BlockRate guessBlockRate(const AtomicBlocks &blocks,
                                const AtomicBlock &block,
                                const TrafficRates &rates,
                                const trace::Estimate &estimate) {
  Reachability &reachability = blocks.getFacts().reachability;
  double firstAccesses = 0;
  double busiestAccess = 0;
  for (StateAccessOpInterface access : block.accesses) {
    double runs = rates.accesses.at(access).runs;
    busiestAccess = std::max(busiestAccess, runs);
    if (llvm::none_of(block.accesses, [&](Operation *earlier) {
          return reachability.reaches(earlier, access);
        }))
      firstAccesses += runs;
  }
  // An object that the estimate names speaks for its block, or else the
  // largest.
  ArrayRef<StateObject> objects = blocks.getInventory().getObjects();
  return {std::min(std::max(firstAccesses, busiestAccess), 1.0),
          std::ranges::max(block.objects, {}, [&](unsigned index) {
            return std::pair(findRanking(objects[index], estimate).has_value(),
                             objects[index].shape.elementCount);
          })};
}

/// Scales the guessed rates of the blocks whose rate the estimate gives.
static Error applyGivenRates(const AtomicBlocks &blocks,
                             const trace::Estimate &estimate,
                             TrafficRates &rates) {
  ArrayRef<StateObject> objects = blocks.getInventory().getObjects();
  std::map<unsigned, double> given;
  for (auto [index, object] : llvm::enumerate(objects))
    for (const trace::ObjectEstimate &own : findEstimates(object, estimate)) {
      unsigned block = blocks.getBlockOf(index);
      if (own.rate &&
          given.try_emplace(block, *own.rate).first->second != *own.rate)
        return makeError("the workload gives two rates for the block {0}",
                         blocks.getName(blocks.getBlocks()[block]));
    }
  for (auto [block, rate] : given) {
    double guessed = std::exchange(rates.blocks[block].visits, rate);
    double factor = guessed > 0 ? rate / guessed : 0;
    for (Operation *access : blocks.getBlocks()[block].accesses)
      rates.accesses[access].scale(factor);
  }
  return Error::success();
}

llvm::Expected<TrafficRates> vela::guessRates(const AtomicBlocks &blocks,
                                              const trace::Estimate &estimate) {
  const StateInventory &inventory = blocks.getInventory();
  TrafficRates rates;
  rates.description =
      llvm::formatv("Zipf {0}, with guessed branches and full tables",
                    llvm::format("%g", estimate.zipfSkew));
  if (!estimate.objects.empty())
    rates.description = "an estimate, with guessed branches and full tables";
  rates.frameBytes = estimate.frameBytes;
  FrequencyGuess frequencies(blocks);
  Reachability &reachability = blocks.getFacts().reachability;
  for (const StateObject &object : inventory.getObjects()) {
    uint64_t elements = object.shape.elementCount;
    assumePopularity(
        object,
        findRanking(object, estimate)
            .value_or(model::Ranking::fromZipf(elements, estimate.zipfSkew)),
        rates.objects.emplace_back(elements));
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
