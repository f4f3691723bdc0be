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
/// Guesses how often each basic block of a function runs. A search misses only
/// for a new flow. No packet takes another branch that leads away from all
/// state, the rest are taken evenly, and a loop runs once.
class FrequencyGuess {
public:
  /// `known` has the rates that need no guess.
  FrequencyGuess(const AtomicBlocks &blocks, double newFlows,
                 DenseMap<Block *, double> known = DenseMap<Block *, double>())
      : blocks(blocks), newFlows(newFlows), known(std::move(known)) {
    SmallVector<Block *> open;
    for (Operation *access : blocks.getInventory().getAccesses())
      open.push_back(access->getBlock());
    while (!open.empty())
      if (Block *block = open.pop_back_val();
          leadingToState.insert(block).second)
        llvm::append_range(open, block->getPredecessors());
  }

  /// The share of the runs of a keyed access that find their key.
  double getHitShare(StateAccessOpInterface access) const {
    if (!mayMiss(access))
      return 1;
    // What a few packets do after an earlier search, they do for new flows.
    bool isRare = frequencies.lookup(access->getBlock()) <= newFlows;
    return isRare && hasEarlier(getTable(access).accesses, access)
               ? 0
               : 1 - newFlows;
  }

  const DenseMap<Block *, double> &getAll() const { return frequencies; }

  double get(Operation *op) {
    if (!frequencies.contains(op->getBlock()))
      guess(*op->getParentRegion());
    return frequencies[op->getBlock()];
  }

private:
  const StateObject &getTable(StateAccessOpInterface access) const {
    const StateInventory &inventory = blocks.getInventory();
    return inventory.getObjects()[inventory.getObjectOf(access)];
  }

  bool hasEarlier(ArrayRef<StateAccessOpInterface> others,
                  Operation *access) const {
    return llvm::any_of(others, [&](Operation *other) {
      return blocks.getFacts().dominance.properlyDominates(other, access);
    });
  }

  /// Whether a new flow would miss at `access`.
  bool mayMiss(StateAccessOpInterface access) const {
    auto isInsert = [](StateAccessOpInterface other) {
      return llvm::is_contained(
          {AccessKind::Insert, AccessKind::InsertIfAbsent},
          other.getAccessKind());
    };
    auto inserts = llvm::filter_to_vector(getTable(access).accesses, isInsert);
    return !inserts.empty() &&
           (isInsert(access) || !hasEarlier(inserts, access));
  }

  /// Returns whether `block` ends in a branch on whether a key was found.
  bool splitBySearch(Block *block, const DenseSet<Block *> &passed) {
    Operation *branch = &block->back();
    if (branch->getNumSuccessors() != 2 || branch->getNumOperands() == 0)
      return false;
    auto search = branch->getOperand(0).getDefiningOp<StateAccessOpInterface>();
    if (!search || !isKeyed(search.getAccessKind()) ||
        search->getResult(0) != branch->getOperand(0) || !mayMiss(search) ||
        llvm::any_of(block->getSuccessors(),
                     [&](Block *next) { return passed.contains(next); }))
      return false;
    double hits = getHitShare(search);
    frequencies[branch->getSuccessor(0)] += frequencies[block] * hits;
    frequencies[branch->getSuccessor(1)] += frequencies[block] * (1 - hits);
    return true;
  }

  void guess(Region &region) {
    for (Block &block : region)
      frequencies[&block] = block.isEntryBlock() ? 1 : 0;
    DenseSet<Block *> passed;
    for (Block *block :
         llvm::ReversePostOrderTraversal<Block *>(&region.front())) {
      passed.insert(block);
      frequencies[block] = known.lookup_or(block, frequencies[block]);
      if (splitBySearch(block, passed))
        continue;
      auto ahead =
          llvm::filter_to_vector(block->getSuccessors(), [&](Block *next) {
            return !passed.contains(next) && leadingToState.contains(next);
          });
      for (Block *next : ahead)
        frequencies[next] += frequencies[block] / double(ahead.size());
    }
  }

  const AtomicBlocks &blocks;
  double newFlows;
  DenseMap<Block *, double> known;
  DenseSet<Block *> leadingToState;
  DenseMap<Block *, double> frequencies;
};
} // namespace

void vela::inferBasicBlocks(const AtomicBlocks &blocks, TrafficRates &rates) {
  DenseMap<Block *, double> known;
  for (Operation *access : blocks.getInventory().getAccesses())
    known[access->getBlock()] = rates.accesses.at(access).runs;
  FrequencyGuess frequencies(blocks, trace::defaultNewFlows, known);
  for (Operation *access : blocks.getInventory().getAccesses())
    frequencies.get(access);
  rates.basicBlocks = frequencies.getAll();
}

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
      (estimate.objects.empty()
           ? llvm::formatv("Zipf {0}", llvm::format("%g", estimate.zipfSkew))
                 .str()
           : "an estimate") +
      ", with guessed branches and full tables";
  if (llvm::any_of(inventory.getObjects(), [](const StateObject &object) {
        return object.hasAccess(AccessKind::Insert) ||
               object.hasAccess(AccessKind::InsertIfAbsent);
      }))
    rates.description +=
        llvm::formatv(", in a steady state where {0}% of packets start a flow",
                      llvm::format("%g", 100 * estimate.newFlows));
  rates.frameBytes = estimate.frameBytes;
  FrequencyGuess frequencies(blocks, estimate.newFlows);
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
      AccessKind kind = access.getAccessKind();
      double hits =
          isKeyed(kind) ? runs * frequencies.getHitShare(access) : runs;
      double added = kind == AccessKind::InsertIfAbsent ? runs - hits : 0;
      rates.accesses[access] = {runs, hits,
                                kind == AccessKind::Insert ? runs : added};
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
