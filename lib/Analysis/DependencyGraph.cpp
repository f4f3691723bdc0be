#include "vela/Analysis/DependencyGraph.h"

#include "Vertex.h"
#include "mlir/Analysis/AliasAnalysis.h"
#include "mlir/IR/Dominance.h"
#include "mlir/Interfaces/CallInterfaces.h"
#include "mlir/Interfaces/ControlFlowInterfaces.h"
#include "mlir/Interfaces/FunctionInterfaces.h"
#include "mlir/Interfaces/LoopLikeInterface.h"
#include "vela/Analysis/Reordering.h"
#include "llvm/ADT/SCCIterator.h"

#include <deque>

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
  /// Nothing if it may be any of the bytes.
  std::optional<ByteRange> range;
};

/// The program dependence graph: an edge leads from a cause to its effect.
class ProgramDependences {
public:
  explicit ProgramDependences(Operation *root);

  /// For each object, those whose writes its results influence.
  std::vector<BitVector> findInfluences(const StateInventory &inventory);

private:
  Vertex &getVertex(Node node);
  void addEdge(Node cause, Node effect) {
    Vertex &target = getVertex(effect);
    getVertex(cause).successors.push_back(&target);
  }
  void addDataEdges(Operation *op);
  void addBranchEdges(BranchOpInterface branch);
  void addRegionEdges(Operation *op);
  void addCallEdges(CallOpInterface call);
  void addControlEdges(Region &region);
  void collectBufferEffects(Operation *op);
  void addBufferEdges(Operation *root);

  std::deque<Vertex> vertices;
  DenseMap<Node, Vertex *> vertexOfNode;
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

Vertex &ProgramDependences::getVertex(Node node) {
  Vertex *&vertex = vertexOfNode[node];
  if (!vertex) {
    vertex = &vertices.emplace_back();
    vertex->number = vertices.size() - 1;
  }
  return *vertex;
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
  if (!withEffects || isa<StateAccessOpInterface>(op) || ordersAccesses(op) ||
      op->getNumRegions() > 0)
    return;
  SmallVector<MemoryEffects::EffectInstance> instances;
  withEffects.getEffects(instances);
  for (const MemoryEffects::EffectInstance &instance : instances) {
    BufferEffect effect{op, instance.getValue(), instance.getResource(),
                        std::nullopt};
    if (auto access = dyn_cast<BufferAccessOpInterface>(op))
      effect.range = access.getByteRange();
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
    if (!write.range)
      shifted.insert(write.buffer);

  AliasAnalysis aliases(root);
  auto mayOverlap = [&](const BufferEffect &write, const BufferEffect &read) {
    if (write.buffer != read.buffer)
      return !write.buffer || !read.buffer ||
             !aliases.alias(write.buffer, read.buffer).isNo();
    return !write.range || !read.range ||
           write.range->mayOverlap(*read.range) ||
           shifted.contains(write.buffer);
  };
  Reachability reachability;
  for (const BufferEffect &write : bufferWrites)
    for (const BufferEffect &read : bufferReads)
      if (write.resource == read.resource && mayOverlap(write, read) &&
          reachability.reaches(write.op, read.op))
        addEdge(write.op, read.op);
}

std::vector<BitVector>
ProgramDependences::findInfluences(const StateInventory &inventory) {
  ArrayRef<StateObject> objects = inventory.getObjects();
  // An object stands for the cause of its accesses' results.
  for (const StateObject &object : objects) {
    addEdge(&inventory, &object);
    for (Operation *access : object.accesses)
      for (Value result : access->getResults())
        addEdge(&object, toNode(result));
  }
  const Vertex *root = &getVertex(&inventory);
  std::vector<BitVector> reached(vertices.size());
  for (auto [index, object] : llvm::enumerate(objects))
    for (StateAccessOpInterface access : object.accesses)
      if (isWrite(access.getAccessKind()))
        reached[getVertex(access.getOperation()).number] =
            BitVector(objects.size()).set(index);
  // Components come effects first, and a component's vertices reach the same.
  for (auto component = llvm::scc_begin(root); !component.isAtEnd();
       ++component) {
    BitVector all;
    for (const Vertex *vertex : *component) {
      all |= reached[vertex->number];
      for (const Vertex *effect : vertex->successors)
        all |= reached[effect->number];
    }
    for (const Vertex *vertex : *component)
      reached[vertex->number] = all;
  }
  std::vector<BitVector> influences;
  for (const StateObject &object : objects)
    influences.push_back(reached[getVertex(&object).number]);
  return influences;
}

DependencyGraph::DependencyGraph(Operation *root,
                                 const StateInventory &inventory) {
  for (const BitVector &targets :
       ProgramDependences(root).findInfluences(inventory))
    llvm::append_range(dependents.emplace_back(), targets.set_bits());
}
