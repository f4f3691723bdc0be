// A sum that no packet reads can have a copy for each thread, which needs no
// atomic at all. The control plane adds the copies up.

#include "Methods.h"

using namespace mlir;
using namespace vela;

/// The control plane tells counters apart by one width, and by a bit for each
/// 64-bit counter among an element's first 256 bytes.
static bool canMerge(const AccessFacts &facts,
                     ArrayRef<StateAccessOpInterface> adds) {
  constexpr uint64_t markedBytes = 256;
  std::set<uint64_t> narrowWidths;
  bool isMarkable = true;
  for (StateAccessOpInterface add : adds)
    if (add.getByteRange().size < 8)
      narrowWidths.insert(add.getByteRange().size);
    else
      isMarkable &= facts.getBytes(add).front().to <= markedBytes;
  if (narrowWidths.empty())
    return true;
  // Adds to different elements of an array need not agree on their widths.
  for (StateAccessOpInterface wide : adds)
    for (StateAccessOpInterface narrow : adds)
      isMarkable &= wide.getByteRange().size == narrow.getByteRange().size ||
                    !facts.getBytes(wide).front().overlaps(
                        facts.getBytes(narrow).front());
  return narrowWidths.size() == 1 && isMarkable;
}

static void apply(Synchronization &way) {
  const AccessFacts &facts = way.getFacts();
  for (unsigned index : facts.getBlock().objects) {
    const StateObject &object =
        facts.getBlocks().getInventory().getObjects()[index];
    auto adds = llvm::filter_to_vector(object.accesses, [&](auto access) {
      return way.getRole(access) == Role::Exclusive &&
             access.getAccessKind() == AccessKind::Add &&
             facts.isStatistic(access);
    });
    if (facts.isTied() || way.mayMove(object) || object.shape.masks > 0 ||
        !canMerge(facts, adds))
      continue;
    for (Operation *add : adds)
      way.assign(add, Role::Copied);
  }
}

constexpr Method methods::copies{
    Methods::Copies, "no packet reads these sums, so each thread keeps its own",
    apply};
