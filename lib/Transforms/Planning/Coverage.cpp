#include "Coverage.h"

#include "mlir/IR/Matchers.h"
#include "mlir/IR/RegionGraphTraits.h"
#include "mlir/Interfaces/ControlFlowInterfaces.h"
#include "vela/Analysis/SourceLocation.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Support/Units.h"
#include "llvm/ADT/DepthFirstIterator.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"

using namespace mlir;
using namespace vela;
using llvm::formatv;

using BlockRates = DenseMap<Block *, double>;

/// The line of the decision that ends `block`. A branch that optimisation has
/// merged has no line of its own, but its condition or its operands do.
static std::string locateDecision(Block *block) {
  SmallVector<Operation *> candidates{block->getTerminator()};
  for (size_t next = 0; next < candidates.size() && next < 16; ++next) {
    auto place = candidates[next]->getLoc()->findInstanceOf<FileLineColLoc>();
    if (place && place.getLine() > 0)
      return formatLocation(candidates[next]->getLoc());
    for (Value operand : candidates[next]->getOperands())
      if (Operation *source = operand.getDefiningOp())
        candidates.push_back(source);
  }
  return formatLocation(block->getTerminator()->getLoc());
}

/// Where most packets lose their last chance to reach one of `targets`.
static std::string findDeparture(ArrayRef<Operation *> targets,
                                 const BlockRates &rates) {
  llvm::df_iterator_default_set<Block *> leading;
  for (Operation *target : targets)
    for (Block *block :
         llvm::inverse_depth_first_ext(target->getBlock(), leading))
      std::ignore = block;
  Block *busiest = nullptr;
  double most = 0;
  for (Block &block : *targets.front()->getParentRegion()) {
    double leaving = leading.contains(&block) ? rates.lookup(&block) : 0;
    for (Block *next : block.getSuccessors())
      leaving -= leading.contains(next) ? rates.lookup(next) : 0;
    if (leaving > most) {
      most = leaving;
      busiest = &block;
    }
  }
  return busiest ? locateDecision(busiest)
                 : formatLocation(targets.front()->getLoc());
}

/// Warns if at least half of the accesses are to objects that no packet met.
static void warnOfUnreachedState(const StateInventory &inventory,
                                 const trace::Profile &profile,
                                 const BlockRates &rates,
                                 report::Coverage &coverage,
                                 std::vector<report::Warning> &warnings) {
  SmallVector<Operation *> unreached;
  SmallVector<std::string> names;
  for (auto [object, counts] :
       llvm::zip(inventory.getObjects(), profile.objects)) {
    ++coverage.objects;
    if (llvm::any_of(counts.accesses, [](const trace::AccessCount &access) {
          return access.count + access.outside > 0;
        })) {
      ++coverage.reachedObjects;
      continue;
    }
    names.push_back(formatv("'{0}'", object.name));
    for (Operation *access : object.accesses)
      unreached.push_back(access);
  }
  if (unreached.empty() ||
      2 * unreached.size() < inventory.getAccesses().size())
    return;
  constexpr size_t mostNames = 3;
  std::string what = llvm::join(ArrayRef(names).take_front(mostNames), ", ");
  if (names.size() > mostNames)
    what += " or " + formatCount(names.size() - mostNames, "other object");
  warnings.push_back(
      {findDeparture(unreached, rates),
       formatv("no packet reaches {0}, so the prediction leaves that out{1}",
               coverage.reachedObjects == 0 ? "the program's state" : what,
               rates.empty() ? "" : "; most turn away here")});
}

static void warnOfIndices(const StateInventory &inventory,
                          const trace::Profile &profile,
                          report::Coverage &coverage,
                          std::vector<report::Warning> &warnings) {
  for (auto [object, counts] :
       llvm::zip(inventory.getObjects(), profile.objects)) {
    uint64_t inside = 0;
    uint64_t outside = 0;
    Operation *first = nullptr;
    for (auto [op, access] : llvm::zip(object.accesses, counts.accesses)) {
      inside += access.count;
      outside += access.outside;
      if (!first && access.outside > 0)
        first = op;
    }
    coverage.indicesOutOfRange += outside;
    if (first)
      warnings.push_back(
          {formatLocation(first->getLoc()),
           formatv("{0} of {1} indices into '{2}' are out of range, and those "
                   "accesses are skipped",
                   outside, inside + outside, object.name)});
  }
}

/// The busiest block that passes the verdict "aborted" on to `verdict`'s user.
static Block *findAbortingBlock(Value verdict, Block *user,
                                const BlockRates &rates, unsigned depth = 4) {
  if (matchPattern(verdict, m_Zero()))
    return user;
  auto argument = dyn_cast<BlockArgument>(verdict);
  if (!argument || depth == 0)
    return nullptr;
  Block *busiest = nullptr;
  for (BlockOperand &edge : argument.getOwner()->getUses()) {
    auto branch = dyn_cast<BranchOpInterface>(edge.getOwner());
    Value passed = branch
                       ? branch.getSuccessorOperands(
                             edge.getOperandNumber())[argument.getArgNumber()]
                       : Value();
    Block *source =
        passed ? findAbortingBlock(passed, branch->getBlock(), rates, depth - 1)
               : nullptr;
    // Of two that all packets pass, the later is where they leave.
    if (source && rates.lookup(source) > 0 &&
        (!busiest || rates.lookup(source) > rates.lookup(busiest) ||
         (rates.lookup(source) == rates.lookup(busiest) &&
          busiest->isReachable(source))))
      busiest = source;
  }
  return busiest;
}

static void warnOfAborts(Operation *root, double share, const BlockRates &rates,
                         std::vector<report::Warning> &warnings) {
  if (share <= 0.5)
    return;
  std::string location;
  root->walk([&](func::ReturnOp exit) {
    if (exit.getNumOperands() == 0 || rates.lookup(exit->getBlock()) == 0)
      return;
    if (Block *block =
            findAbortingBlock(exit.getOperand(0), exit->getBlock(), rates))
      location = locateDecision(block);
    else if (location.empty())
      location = locateDecision(exit->getBlock());
  });
  warnings.push_back(
      {location, formatv("{0:P1} of packets are aborted, so the prediction is "
                         "mostly that of dropping them",
                         share)});
}

report::Coverage vela::findCoverage(Operation *root,
                                    const StateInventory &inventory,
                                    const trace::Profile &profile,
                                    const BlockRates &blockRates,
                                    std::vector<report::Warning> &warnings) {
  report::Coverage coverage;
  coverage.basicBlocks = blockRates.size();
  coverage.reachedBasicBlocks =
      llvm::count_if(llvm::make_second_range(blockRates),
                     [](double rate) { return rate > 0; });
  auto packets = double(profile.packets);
  for (const auto &[path, count] : profile.paths) {
    if (path.verdict == trace::Verdict::Aborted)
      coverage.abortedShare += double(count) / packets;
    if (path.verdict == trace::Verdict::Pass)
      coverage.passedShare += double(count) / packets;
  }
  for (const auto &[text, count] : profile.events)
    if (packet::isHandOver(text))
      coverage.handedOverShare += double(count) / packets;
  warnOfUnreachedState(inventory, profile, blockRates, coverage, warnings);
  warnOfIndices(inventory, profile, coverage, warnings);
  warnOfAborts(root, coverage.abortedShare, blockRates, warnings);
  return coverage;
}
