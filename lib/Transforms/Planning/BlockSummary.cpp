#include "BlockSummary.h"

#include "BlockPaths.h"
#include "MethodChoice.h"
#include "mlir/Interfaces/FunctionInterfaces.h"
#include "vela/Analysis/Reachability.h"
#include "vela/Analysis/SourceLocation.h"
#include "vela/Transforms/Planner.h"

using namespace mlir;
using namespace vela;

/// Accesses on different paths may use different keys, as long as no packet
/// does.
static std::optional<std::vector<std::string>>
describeKey(const AtomicBlock &block, Reachability &reachability) {
  FlowGroupKey parts;
  for (StateAccessOpInterface first : block.accesses) {
    auto onPath = llvm::filter_to_vector(block.accesses, [&](Operation *other) {
      return other == first || reachability.reaches(first, other);
    });
    std::optional<FlowGroupKey> key = inferCommonKey(onPath);
    if (!key)
      return std::nullopt;
    llvm::append_range(parts, *key);
  }
  return describeKeyInputs(parts);
}

/// Blames the key that would defeat a lock for each key, if one would.
static KeyObstacle findWorstKey(const Synchronization &way,
                                const BlockLocking &locking) {
  if (locking.keyless.cause != KeyObstacle::Differs)
    return locking.keyless;
  Synchronization finer(way.getFacts(), way.getMethods() | Methods::SeveralKeys,
                        way.isCached());
  std::vector<BlockLocking> own =
      findCriticalSections(way.getFacts().getBlocks(), {&finer});
  return !own.empty() && own.front().keyless ? own.front().keyless
                                             : locking.keyless;
}

static StringRef describe(KeyObstacle::Cause cause) {
  switch (cause) {
  case KeyObstacle::Differs:
    return "differs from an earlier one";
  case KeyObstacle::Late:
    return "is not known in time";
  case KeyObstacle::InLoop:
    return "changes in a loop";
  case KeyObstacle::Masked:
    return "is matched under masks";
  case KeyObstacle::TooMany:
    return "is one more than a packet can lock";
  }
  llvm_unreachable("unknown cause");
}

static void describeLocks(const Synchronization &way,
                          const BlockLocking &locking, report::Block &summary) {
  summary.lockInstances = locking.instances;
  if (locking.keyless) {
    summary.keyInputs.reset();
    KeyObstacle key = findWorstKey(way, locking);
    summary.keylessLocation = formatLocation(key.access->getLoc());
    summary.keylessReason = describe(key.cause);
  } else if (locking.instances > 1) {
    FlowGroupKey parts;
    for (const CriticalSection &section : locking.sections) {
      llvm::append_range(parts, section.key);
      for (const FlowGroupKey &key : section.slotKeys)
        llvm::append_range(parts, key);
    }
    summary.keyInputs = describeKeyInputs(parts);
  }
}

static report::Path describeOnlyPath(const report::Block &summary) {
  if (summary.isLocked())
    return {"lock", summary.location, summary.lockReason};
  if (summary.atomics.empty())
    return {"none", summary.location,
            "no access could conflict with another's"};
  return {"atomics", summary.location, "each conflicting access is one atomic"};
}

static report::Block summarize(const Synchronization &way,
                               const model::Tier *tier) {
  const AtomicBlocks &blocks = way.getFacts().getBlocks();
  const AtomicBlock &block = way.getFacts().getBlock();
  const StateInventory &inventory = blocks.getInventory();
  report::Block summary;
  summary.name = blocks.getName(block);
  summary.objects = blocks.getSourceNames(block);
  for (unsigned index : block.objects) {
    const StateObject &object = inventory.getObjects()[index];
    summary.groups = std::max(summary.groups, object.shape.elementCount);
    summary.groupBytes += object.shape.elementBytes;
  }
  for (StateAccessOpInterface access : block.accesses) {
    const StateObject &object =
        inventory.getObjects()[inventory.getObjectOf(access)];
    AccessKind kind = access.getAccessKind();
    summary.accesses.push_back(
        {object.name.str(), getName(kind).str(),
         isKeyed(kind) ? object.shape.keyBytes : access.getByteRange().size,
         formatLocation(access.getLoc())});
  }
  summary.location =
      summary.accesses.empty()
          ? formatLocation(
                inventory.getObjects()[block.objects.front()].op->getLoc())
          : summary.accesses.front().location;
  summary.keyInputs = describeKey(block, blocks.getFacts().reachability);
  for (const Method *method : getAllMethods())
    if (way.uses(method->bit))
      summary.methods.push_back(stringifyMethods(method->bit));
  if (takesLock(way, tier) && !way.uses(Methods::Ownership)) {
    summary.lockReason = getLockReason(block, tier);
    if (summary.lockReason.empty())
      summary.lockReason = "its methods leave some accesses to it";
  }
  if (!summary.isLocked() || !summary.methods.empty())
    for (const HardwareAtomic &atomic :
         summary.methods.empty() ? block.atomics : way.getAtomics())
      summary.atomics.push_back(atomic.operation +
                                std::to_string(8 * atomic.bytes));
  return summary;
}

std::vector<report::Block> vela::summarizeBlocks(
    const AtomicBlocks &blocks, ArrayRef<const Synchronization *> ways,
    ArrayRef<const model::Tier *> tiers, const TrafficRates *rates) {
  std::vector<report::Block> summaries;
  SmallVector<const Synchronization *> locked;
  for (auto [way, tier] : llvm::zip(ways, tiers))
    if (summaries.emplace_back(summarize(*way, tier)).isLocked())
      locked.push_back(way);
  std::vector<BlockLocking> lockings = findCriticalSections(blocks, locked);
  for (auto [index, summary] : llvm::enumerate(summaries)) {
    auto found = std::ranges::find(lockings, index, &BlockLocking::block);
    const BlockLocking *locking = found == lockings.end() ? nullptr : &*found;
    if (locking)
      describeLocks(*ways[index], *locking, summary);
    if (!summary.methods.empty()) {
      summary.paths = describePaths(*ways[index], locking, rates);
      continue;
    }
    summary.paths = {describeOnlyPath(summary)};
    if (rates)
      summary.paths.front().share = rates->blocks[index].visits;
  }
  return summaries;
}

std::string vela::describeRelaxation(const Synchronization &way) {
  std::string text = "a packet could see some of another's changes there "
                     "and not the rest";
  const AccessFacts &facts = way.getFacts();
  bool losesUpdates = llvm::any_of(
      facts.getBlock().accesses, [&](StateAccessOpInterface access) {
        return access.getAccessKind() == AccessKind::Write &&
               way.getMethodOf(access) == Methods::Relaxed &&
               llvm::any_of(facts.getAliases(access), [](Operation *other) {
                 return !other->use_empty();
               });
      });
  if (losesUpdates)
    text += ", and could overwrite a change made since it read";
  if (!facts.getBlock().clockReads.empty())
    text += ", and could see time run backwards";
  return text;
}

std::string vela::getProgramName(Operation *root) {
  std::string name;
  root->walk([&](FunctionOpInterface function) {
    if (name.empty() && !function.isExternal())
      name = function.getName();
  });
  return name;
}

report::Analysis vela::describeBlocks(Operation *root,
                                      const AtomicBlocks &blocks,
                                      const model::DeviceProfile *profile,
                                      bool locksOnly) {
  report::Analysis analysis;
  analysis.program = getProgramName(root);
  analysis.target = profile ? profile->name : "";
  const model::Tier *tier = profile ? &profile->tiers.front() : nullptr;
  Ways ways(blocks);
  auto chosen = llvm::map_to_vector(
      llvm::seq<unsigned>(blocks.getBlocks().size()), [&](unsigned block) {
        return locksOnly ? &ways.get(block, Methods::None, /*isCached=*/false)
                         : &ways.findLeastLocked(block, tier);
      });
  analysis.blocks = summarizeBlocks(
      blocks, chosen, SmallVector<const model::Tier *>(chosen.size(), tier),
      nullptr);
  ArrayRef<StateObject> objects = blocks.getInventory().getObjects();
  for (auto [index, object] : llvm::enumerate(objects))
    for (unsigned dependent : blocks.getGraph().getDependents(index))
      analysis.dependences.emplace_back(object.name, objects[dependent].name);
  return analysis;
}
