#include "vela/Analysis/ClockUses.h"

#include "mlir/Analysis/SliceWalk.h"
#include "vela/Analysis/Reordering.h"

using namespace mlir;
using namespace vela;

using Parts = SmallVector<std::pair<Value, ByteRange>>;

/// Pairs each of `words` with its bytes, which follow each other from `start`.
static Parts asWords(ValueRange words, int64_t start) {
  Parts parts;
  for (auto [index, word] : llvm::enumerate(words))
    parts.push_back({word, {start + 4 * int64_t(index), 4}});
  return parts;
}

static Parts getStoredParts(StateAccessOpInterface access) {
  if (!isWrite(access.getAccessKind()))
    return {};
  auto data = llvm::to_vector(access->getOperands());
  for (Value selector : access.getSelector())
    data.erase(llvm::find(data, selector));
  ByteRange range = access.getByteRange();
  if (access.isBurst() || isKeyed(access.getAccessKind()))
    return asWords(data, range.offset.value_or(0));
  return llvm::map_to_vector(
      data, [&](Value value) { return std::pair(value, range); });
}

/// Leaves out what the program reads and never uses.
static Parts getLoadedParts(StateAccessOpInterface access) {
  if (isKeyed(access.getAccessKind()) || access->getNumResults() == 0)
    return {};
  ByteRange range = access.getByteRange();
  Parts parts = access.isBurst()
                    ? asWords(access->getResults(), range.offset.value_or(0))
                    : Parts{{access->getResult(0), range}};
  llvm::erase_if(parts, [](auto &part) { return part.first.use_empty(); });
  return parts;
}

namespace {
/// Labels each value with where the times in it come from. The first labels
/// stand for the reads of the clock, and the rest for the state objects.
class TimeFlow {
public:
  TimeFlow(Operation *root, const StateInventory &inventory,
           ArrayRef<Operation *> clockReads);

  std::vector<ClockUses> getUses() const;

private:
  void add(Value value, const BitVector &more);
  void label(Value value, size_t number);
  void flowThrough(Operation *op);
  void flowThroughState(size_t number, const StateObject &object);
  void flowThroughBuffer(Operation *store, const BitVector &stored);

  ArrayRef<Operation *> clockReads;
  DenseMap<Value, BitVector> labels;
  std::vector<ClockUses> uses;
  Reachability reachability;
  bool changed = true;
};
} // namespace

TimeFlow::TimeFlow(Operation *root, const StateInventory &inventory,
                   ArrayRef<Operation *> clockReads)
    : clockReads(clockReads), uses(inventory.getObjects().size()) {
  for (auto [number, read] : llvm::enumerate(clockReads))
    for (Value result : read->getResults())
      label(result, number);
  while (std::exchange(changed, false)) {
    root->walk<WalkOrder::PreOrder>([&](Operation *op) { flowThrough(op); });
    for (auto [number, object] : llvm::enumerate(inventory.getObjects()))
      flowThroughState(number, object);
  }
}

void TimeFlow::add(Value value, const BitVector &more) {
  if (more.none())
    return;
  BitVector &own = labels[value];
  changed |= more.test(own);
  own |= more;
}

void TimeFlow::label(Value value, size_t number) {
  add(value, BitVector(number + 1).set(number));
}

void TimeFlow::flowThrough(Operation *op) {
  auto merge = [&](Value value) {
    for (Value source :
         getControlFlowPredecessors(value).value_or(SmallVector<Value>()))
      add(value, labels.lookup(source));
  };
  for (Region &region : op->getRegions())
    for (Block &block : region)
      llvm::for_each(block.getArguments(), merge);
  if (op->getNumRegions() > 0)
    llvm::for_each(op->getResults(), merge);
  if (isa<StateAccessOpInterface>(op))
    return;
  BitVector all;
  for (Value operand : op->getOperands())
    all |= labels.lookup(operand);
  for (Value result : op->getResults())
    add(result, all);
  if (all.any() && isa<BufferAccessOpInterface>(op) &&
      hasEffect<MemoryEffects::Write>(op))
    flowThroughBuffer(op, all);
}

void TimeFlow::flowThroughBuffer(Operation *store, const BitVector &stored) {
  auto users = store->getOperand(0).getUsers();
  // A write that has no range may shift the bytes, so offsets prove nothing.
  bool isShifted = llvm::any_of(users, [&](Operation *user) {
    return !isa<BufferAccessOpInterface>(user) &&
           hasEffect<MemoryEffects::Write>(user, store->getOperand(0));
  });
  for (Operation *load : users)
    if (isa<BufferAccessOpInterface>(load) && load->getNumResults() == 1 &&
        (isShifted || !mayReorder(store, load)) &&
        reachability.reaches(store, load))
      add(load->getResult(0), stored);
}

void TimeFlow::flowThroughState(size_t number, const StateObject &object) {
  for (StateAccessOpInterface writer : object.accesses)
    for (auto [value, written] : getStoredParts(writer)) {
      BitVector stored = labels.lookup(value);
      if (stored.none())
        continue;
      for (StateAccessOpInterface reader : object.accesses)
        for (auto [result, read] : getLoadedParts(reader)) {
          if (!written.mayOverlap(read))
            continue;
          label(result, clockReads.size() + number);
          uses[number].readers.insert(reader);
          // A packet may read back its own reading, as from a scratch map.
          if (reachability.reaches(writer, reader))
            add(result, stored);
          for (unsigned source : stored.set_bits())
            if (source < clockReads.size()) {
              uses[number].stored.insert(clockReads[source]);
              uses[number].writers[writer].insert(clockReads[source]);
            }
        }
    }
}

std::vector<ClockUses> TimeFlow::getUses() const {
  std::vector<BitVector> met(uses.size());
  for (const BitVector &sources : llvm::make_second_range(labels))
    for (unsigned source : sources.set_bits())
      if (source >= clockReads.size())
        met[source - clockReads.size()] |= sources;
  std::vector<ClockUses> all = uses;
  for (auto [own, sources] : llvm::zip(all, met))
    for (unsigned source : sources.set_bits())
      if (source < clockReads.size())
        own.compared.insert(clockReads[source]);
  return all;
}

std::vector<ClockUses> vela::findClockUses(Operation *root,
                                           const StateInventory &inventory) {
  SmallVector<Operation *> clockReads;
  root->walk([&](Operation *op) {
    if (readsClock(op))
      clockReads.push_back(op);
  });
  if (clockReads.empty())
    return std::vector<ClockUses>(inventory.getObjects().size());
  return TimeFlow(root, inventory, clockReads).getUses();
}
