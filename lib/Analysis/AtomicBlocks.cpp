#include "vela/Analysis/AtomicBlocks.h"

#include "Vertex.h"
#include "vela/Analysis/EntryLifetime.h"
#include "llvm/ADT/SCCIterator.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace vela;

static std::vector<std::vector<unsigned>>
findComponents(const StateInventory &inventory, const DependencyGraph &graph) {
  std::vector<Vertex> vertices(inventory.getObjects().size());
  Vertex root;
  DenseMap<StringAttr, Vertex *> firstOfGroup;
  for (auto [index, vertex] : llvm::enumerate(vertices)) {
    root.successors.push_back(&vertex);
    for (unsigned dependent : graph.getDependents(index))
      vertex.successors.push_back(&vertices[dependent]);
    StateObjectOpInterface op = inventory.getObjects()[index].op;
    if (StringAttr group = op.getAtomicGroup()) {
      Vertex *first = firstOfGroup.try_emplace(group, &vertex).first->second;
      first->successors.push_back(&vertex);
      vertex.successors.push_back(first);
    }
  }

  std::vector<std::vector<unsigned>> components;
  for (auto scc = llvm::scc_begin<const Vertex *>(&root); !scc.isAtEnd();
       ++scc) {
    if (scc->front() == &root)
      continue;
    std::vector<unsigned> &objects = components.emplace_back();
    for (const Vertex *vertex : *scc)
      objects.push_back(vertex - vertices.data());
    llvm::sort(objects);
  }
  llvm::sort(components);
  return components;
}

bool vela::isBlindUpdate(StateAccessOpInterface access) {
  return llvm::is_contained({AccessKind::Add, AccessKind::And, AccessKind::Or,
                             AccessKind::Xor},
                            access.getAccessKind()) &&
         access->use_empty();
}

/// Whether it can matter which of two packets does its access first.
static bool conflict(StateAccessOpInterface left,
                     StateAccessOpInterface right) {
  AccessKind leftKind = left.getAccessKind();
  AccessKind rightKind = right.getAccessKind();
  if (!isWrite(leftKind) && !isWrite(rightKind))
    return false;
  // An element is whole before its key can be found.
  if (isKeyed(leftKind) || isKeyed(rightKind))
    return isKeyed(leftKind) && isKeyed(rightKind);
  if (!left.getByteRange().mayOverlap(right.getByteRange()))
    return false;
  return leftKind != rightKind || !isBlindUpdate(left) ||
         !isBlindUpdate(right) ||
         left.getByteRange().size != right.getByteRange().size;
}

HardwareAtomic vela::getHardwareAtomic(StateAccessOpInterface access,
                                       const ObjectShape &shape) {
  AccessKind kind = access.getAccessKind();
  HardwareAtomic atomic{getName(kind).str(), access.getByteRange().size};
  if (kind >= AccessKind::Add && kind <= AccessKind::Xor &&
      !access->use_empty())
    atomic.operation = "fetch_" + atomic.operation;
  // A short element has its word to itself.
  if (kind == AccessKind::Write && atomic.bytes == shape.elementBytes)
    atomic.bytes = std::max<uint64_t>(atomic.bytes, 4);
  return atomic;
}

/// By Lipton's reduction, packets appear to take turns if each makes at most
/// one access that conflicts with another packet's, and that one is atomic.
static void decideSingleObject(const StateObject &object, AtomicBlock &block,
                               Reachability &reachability) {
  if (object.losesElements()) {
    block.lockReason = "entries are replaced or erased";
    return;
  }
  if (object.shape.ringBytes > 0) {
    block.lockReason = "records are added to a ring";
    return;
  }
  SmallVector<StateAccessOpInterface> contended;
  for (StateAccessOpInterface access : object.accesses) {
    bool isContended = llvm::any_of(
        object.accesses, [&](auto other) { return conflict(access, other); });
    if (isContended)
      contended.push_back(access);
    AccessKind kind = access.getAccessKind();
    if (!isKeyed(kind) && (isContended || isWrite(kind)))
      block.atomics.insert(getHardwareAtomic(access, object.shape));
  }
  bool isDivisible =
      !block.atomics.empty() &&
      llvm::any_of(object.accesses,
                   [](StateAccessOpInterface op) { return op.isBurst(); });
  for (Operation *first : contended)
    for (Operation *second : contended)
      isDivisible |= reachability.reaches(first, second);
  if (isDivisible) {
    block.lockReason =
        "a packet makes several accesses that others could come between";
    block.atomics.clear();
  }
}

static void decideAtomicity(const StateInventory &inventory, AtomicBlock &block,
                            Reachability &reachability) {
  ArrayRef<StateObject> objects = inventory.getObjects();
  if (llvm::none_of(block.objects,
                    [&](unsigned index) { return objects[index].isWritten(); }))
    return;
  if (llvm::any_of(block.objects, [&](unsigned index) {
        return bool(StateObjectOpInterface(objects[index].op).getAtomicGroup());
      }))
    block.lockReason = "the author asked for it";
  else if (block.objects.size() > 1 ||
           objects[block.objects.front()].getSourceNames().size() > 1)
    block.lockReason = "its objects depend on each other";
  else
    decideSingleObject(objects[block.objects.front()], block, reachability);
}

static void bindClockReads(ArrayRef<ClockUses> usesOfObjects,
                           AtomicBlock &block, Reachability &reachability) {
  ClockUses &uses = block.clockUses;
  for (unsigned object : block.objects) {
    uses.stored.set_union(usesOfObjects[object].stored);
    uses.compared.set_union(usesOfObjects[object].compared);
  }
  llvm::SetVector<Operation *> all = uses.stored;
  all.set_union(uses.compared);
  for (Operation *read : all)
    if (llvm::any_of(block.accesses, [&](Operation *access) {
          return reachability.reaches(read, access);
        }))
      block.clockReads.push_back(read);
  if (block.clockReads.empty() || !block.lockReason.empty())
    return;
  block.lockReason = "it holds a time, which must never run backwards";
  block.atomics.clear();
}

bool vela::usesCapacity(StateAccessOpInterface access,
                        const ObjectShape &shape) {
  AccessKind kind = access.getAccessKind();
  return isKeyed(kind) && isWrite(kind) && !shape.evicts;
}

/// The count of a table that only grows changes at most once for a key, and one
/// atomic does that.
static bool sharesCapacity(const StateInventory &inventory,
                           const AtomicBlock &block,
                           Reachability &reachability) {
  auto changes = llvm::filter_to_vector(block.accesses, [&](auto access) {
    return usesCapacity(
        access, inventory.getObjects()[inventory.getObjectOf(access)].shape);
  });
  for (StateAccessOpInterface insert : changes)
    for (StateAccessOpInterface other : changes) {
      bool erases = other.getAccessKind() == AccessKind::Erase;
      if (insert.getAccessKind() != AccessKind::Erase &&
          (insert.getObjectName() == other.getObjectName()
               ? erases
               : !erases && reachability.reaches(insert, other)))
        return true;
    }
  return false;
}

AtomicBlocks::AtomicBlocks(Operation *root)
    : inventory(root), graph(root, inventory),
      blockOfObject(inventory.getObjects().size()) {
  for (std::vector<unsigned> &objects : findComponents(inventory, graph)) {
    for (unsigned object : objects)
      blockOfObject[object] = blocks.size();
    blocks.emplace_back().objects = std::move(objects);
  }
  for (StateAccessOpInterface access : inventory.getAccesses())
    blocks[blockOfObject[inventory.getObjectOf(access)]].accesses.push_back(
        access);
  for (const StateObject &object : inventory.getObjects())
    retiredEntries.push_back(EntryLifetime(object, facts).retiredEntries);
  clockUses = findClockUses(root, inventory);
  for (AtomicBlock &block : blocks) {
    decideAtomicity(inventory, block, facts.reachability);
    bindClockReads(clockUses, block, facts.reachability);
    block.sharesCapacity = sharesCapacity(inventory, block, facts.reachability);
  }
}

std::vector<std::string>
AtomicBlocks::getSourceNames(const AtomicBlock &block) const {
  std::vector<std::string> names;
  for (unsigned index : block.objects)
    for (StringRef name : inventory.getObjects()[index].getSourceNames())
      names.push_back(name.str());
  return names;
}

std::string AtomicBlocks::getName(const AtomicBlock &block) const {
  std::vector<std::string> names = getSourceNames(block);
  return names.size() == 1 ? names.front()
                           : "{" + llvm::join(names, ", ") + "}";
}
