#include "vela/Analysis/DependencyGraph.h"

#include "mlir/Analysis/AliasAnalysis.h"
#include "mlir/IR/Dominance.h"
#include "mlir/Interfaces/CallInterfaces.h"
#include "mlir/Interfaces/ControlFlowInterfaces.h"
#include "mlir/Interfaces/FunctionInterfaces.h"
#include "mlir/Interfaces/LoopLikeInterface.h"
#include "vela/Analysis/Reachability.h"

using namespace mlir;
using namespace vela;

namespace {
/// A value, whether and with what an op runs, or whether a block runs.
using Node = const void *;

Node toNode(Value value) { return value.getAsOpaquePointer(); }

struct BufferEffect {
  Operation *op;
  Value buffer;
  SideEffects::Resource *resource;
};

/// The program dependence graph: an edge leads from a cause to its effect.
class ProgramDependences {
public:
  explicit ProgramDependences(Operation *root);

  /// Everything that `sources` influence, themselves included.
  DenseSet<Node> getInfluenced(SmallVector<Node> sources) const;

private:
  void addEdge(Node cause, Node effect) { effects[cause].push_back(effect); }
  void addDataEdges(Operation *op);
  void addBranchEdges(BranchOpInterface branch);
  void addRegionEdges(Operation *op);
  void addCallEdges(CallOpInterface call);
  void addControlEdges(Region &region);
  void collectBufferEffects(Operation *op);
  void addBufferEdges(Operation *root);

  DenseMap<Node, SmallVector<Node, 2>> effects;
  PostDominanceInfo postDominance;
  std::vector<BufferEffect> bufferReads;
  std::vector<BufferEffect> bufferWrites;
};
} // namespace

ProgramDependences::ProgramDependences(Operation *root) {
  root->walk([&](Operation *op) {
    addEdge(op->getBlock(), op);
    if (auto branch = dyn_cast<BranchOpInterface>(op))
      addBranchEdges(branch);
    else
      addDataEdges(op);
    if (auto call = dyn_cast<CallOpInterface>(op))
      addCallEdges(call);
    addRegionEdges(op);
    collectBufferEffects(op);
  });
  addBufferEdges(root);
}

void ProgramDependences::addDataEdges(Operation *op) {
  for (Value operand : op->getOperands())
    addEdge(toNode(operand), op);
  for (Value result : op->getResults())
    addEdge(op, toNode(result));
}

/// A value that a branch merely passes on has no say in where it goes.
void ProgramDependences::addBranchEdges(BranchOpInterface branch) {
  for (OpOperand &operand : branch->getOpOperands()) {
    std::optional<BlockArgument> argument =
        branch.getSuccessorBlockArgument(operand.getOperandNumber());
    addEdge(toNode(operand.get()),
            argument ? toNode(*argument) : branch.getOperation());
  }
  for (Block *successor : branch->getSuccessors())
    for (Value argument : successor->getArguments())
      addEdge(branch.getOperation(), toNode(argument));
}

void ProgramDependences::addRegionEdges(Operation *op) {
  for (Region &region : op->getRegions()) {
    addControlEdges(region);
    for (Block &block : region) {
      addEdge(op, &block);
      if (block.isEntryBlock())
        for (Value argument : block.getArguments())
          addEdge(op, toNode(argument));
      if (!block.mightHaveTerminator() || !block.hasNoSuccessors())
        continue;
      for (Value result : op->getResults())
        addEdge(&block.back(), toNode(result));
      if (isa<LoopLikeOpInterface>(op))
        addEdge(&block.back(), op);
    }
  }
}

void ProgramDependences::addCallEdges(CallOpInterface call) {
  auto callee =
      dyn_cast_if_present<FunctionOpInterface>(call.resolveCallable());
  if (!callee)
    return;
  addEdge(call.getOperation(), callee.getOperation());
  for (Block &block : callee.getFunctionBody())
    if (block.hasNoSuccessors())
      for (Value result : call->getResults())
        addEdge(&block.back(), toNode(result));
}

/// A branch decides whether a block runs if the block lies on a path from the
/// branch to the point where all of its paths meet again.
void ProgramDependences::addControlEdges(Region &region) {
  if (region.empty() || region.hasOneBlock())
    return;
  auto &tree = postDominance.getDomTree(&region);
  for (Block &block : region) {
    if (block.getNumSuccessors() < 2 || !tree.getNode(&block))
      continue;
    auto *meeting = tree.getNode(&block)->getIDom();
    for (Block *successor : block.getSuccessors())
      for (auto *node = tree.getNode(successor); node && node != meeting;
           node = node->getIDom())
        addEdge(block.getTerminator(), node->getBlock());
  }
}

void ProgramDependences::collectBufferEffects(Operation *op) {
  auto withEffects = dyn_cast<MemoryEffectOpInterface>(op);
  if (!withEffects || isa<StateAccessOpInterface>(op) ||
      op->getNumRegions() > 0)
    return;
  SmallVector<MemoryEffects::EffectInstance> instances;
  withEffects.getEffects(instances);
  for (const MemoryEffects::EffectInstance &instance : instances) {
    BufferEffect effect{op, instance.getValue(), instance.getResource()};
    if (isa<MemoryEffects::Read>(instance.getEffect()))
      bufferReads.push_back(effect);
    else if (isa<MemoryEffects::Write>(instance.getEffect()))
      bufferWrites.push_back(effect);
  }
}

void ProgramDependences::addBufferEdges(Operation *root) {
  // A write that has no range may shift the bytes, so offsets prove nothing.
  DenseSet<Value> shifted;
  for (const BufferEffect &write : bufferWrites)
    if (!isa<BufferAccessOpInterface>(write.op))
      shifted.insert(write.buffer);

  AliasAnalysis aliases(root);
  auto mayOverlap = [&](const BufferEffect &write, const BufferEffect &read) {
    if (write.buffer != read.buffer)
      return !write.buffer || !read.buffer ||
             !aliases.alias(write.buffer, read.buffer).isNo();
    auto written = dyn_cast<BufferAccessOpInterface>(write.op);
    auto wanted = dyn_cast<BufferAccessOpInterface>(read.op);
    return !written || !wanted || shifted.contains(write.buffer) ||
           written.getByteRange().mayOverlap(wanted.getByteRange());
  };
  Reachability reachability;
  for (const BufferEffect &write : bufferWrites)
    for (const BufferEffect &read : bufferReads)
      if (write.resource == read.resource &&
          reachability.reaches(write.op, read.op) && mayOverlap(write, read))
        addEdge(write.op, read.op);
}

DenseSet<Node>
ProgramDependences::getInfluenced(SmallVector<Node> sources) const {
  DenseSet<Node> influenced(llvm::from_range, sources);
  while (!sources.empty()) {
    auto next = effects.find(sources.pop_back_val());
    if (next == effects.end())
      continue;
    for (Node effect : next->second)
      if (influenced.insert(effect).second)
        sources.push_back(effect);
  }
  return influenced;
}

DependencyGraph::DependencyGraph(Operation *root,
                                 const StateInventory &inventory) {
  ProgramDependences program(root);
  for (const StateObject &source : inventory.getObjects()) {
    SmallVector<Node> results;
    for (Operation *access : source.accesses)
      for (Value result : access->getResults())
        results.push_back(toNode(result));
    DenseSet<Node> influenced = program.getInfluenced(std::move(results));

    std::vector<unsigned> &targets = dependents.emplace_back();
    for (auto [index, target] : llvm::enumerate(inventory.getObjects()))
      if (llvm::any_of(target.accesses, [&](StateAccessOpInterface access) {
            return isWrite(access.getAccessKind()) &&
                   influenced.contains(access.getOperation());
          }))
        targets.push_back(index);
  }
}
