#include "vela/Analysis/Reachability.h"

#include "mlir/IR/RegionGraphTraits.h"
#include "mlir/Interfaces/FunctionInterfaces.h"
#include "mlir/Interfaces/LoopLikeInterface.h"
#include "llvm/ADT/SCCIterator.h"

using namespace mlir;
using namespace vela;

void Reachability::analyze(Region &region) {
  unsigned count = 0;
  for (Block &block : region)
    rows[&block].number = count++;
  // Components come successors first, and a component's blocks reach the same.
  for (auto component = llvm::scc_begin(&region); !component.isAtEnd();
       ++component) {
    BitVector all(count);
    for (Block *block : *component)
      for (Block *successor : block->getSuccessors()) {
        const Row &row = rows.at(successor);
        all.set(row.number) |= row.reachable;
      }
    for (Block *block : *component)
      rows[block].reachable = all;
  }
}

bool Reachability::reaches(Block *from, Block *to) {
  auto row = rows.find(from);
  if (row == rows.end()) {
    analyze(*from->getParent());
    row = rows.find(from);
  }
  const BitVector &reachable = row->second.reachable;
  return !reachable.empty() && reachable.test(rows.at(to).number);
}

bool Reachability::reaches(Operation *from, Operation *to) {
  Block *start = from->getBlock();
  Block *end = to->getBlock();
  if (start != end && start->getParent() == end->getParent() &&
      reaches(start, end))
    return true;
  // At each level that holds both, from the innermost out.
  for (Operation *source = from;
       source->getParentRegion() && !isa<FunctionOpInterface>(source);
       source = source->getParentOp()) {
    Operation *target = source->getParentRegion()->findAncestorOpInRegion(*to);
    if (!target)
      continue;
    if (reaches(source->getBlock(), target->getBlock()))
      return true;
    if (source != target && source->getBlock() == target->getBlock() &&
        source->isBeforeInBlock(target))
      return true;
    if (source == target && source != from &&
        (isa<LoopLikeOpInterface>(source) || source->getNumRegions() > 1))
      return true;
  }
  return false;
}
