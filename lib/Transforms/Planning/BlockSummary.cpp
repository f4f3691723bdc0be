#include "BlockSummary.h"

#include "BlockOptions.h"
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

static report::Block summarize(const AtomicBlocks &blocks,
                               const AtomicBlock &block,
                               const model::Tier *tier) {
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
  summary.lockReason = getLockReason(block, tier);
  if (!summary.isLocked())
    for (const HardwareAtomic &atomic : block.atomics)
      summary.atomics.push_back(atomic.operation +
                                std::to_string(8 * atomic.bytes));
  return summary;
}

std::vector<report::Block>
vela::summarizeBlocks(const AtomicBlocks &blocks,
                      ArrayRef<const model::Tier *> tiers) {
  std::vector<report::Block> summaries;
  SmallVector<unsigned> locked;
  for (auto [index, block, tier] : llvm::enumerate(blocks.getBlocks(), tiers)) {
    summaries.push_back(summarize(blocks, block, tier));
    if (summaries.back().isLocked())
      locked.push_back(index);
  }
  for (const BlockLocking &locking : findCriticalSections(blocks, locked))
    summaries[locking.block].lockInstances = locking.instances;
  return summaries;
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
                                      const model::DeviceProfile *profile) {
  report::Analysis analysis;
  analysis.program = getProgramName(root);
  analysis.target = profile ? profile->name : "";
  analysis.blocks =
      summarizeBlocks(blocks, SmallVector<const model::Tier *>(
                                  blocks.getBlocks().size(),
                                  profile ? &profile->tiers.front() : nullptr));
  ArrayRef<StateObject> objects = blocks.getInventory().getObjects();
  for (auto [index, object] : llvm::enumerate(objects))
    for (unsigned dependent : blocks.getGraph().getDependents(index))
      analysis.dependences.emplace_back(object.name, objects[dependent].name);
  return analysis;
}
