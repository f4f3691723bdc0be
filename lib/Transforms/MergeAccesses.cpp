#include "LockedBlocks.h"
#include "Staleness.h"
#include "vela/Dialect/IntegerBuilder.h"
#include "vela/Dialect/SourceNames.h"
#include "vela/Transforms/Passes.h"
#include "vela/Transforms/Simplify.h"

namespace vela {
#define GEN_PASS_DEF_MERGEACCESSES
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

/// What one bulk command moves on every target.
constexpr uint64_t maxBytes = 64;

template <typename Op>
static uint64_t getEnd(Op op) {
  return op.getOffset() + op.getByteRange().size;
}

static void replaceByBurst(ArrayRef<state::ReadOp> reads, uint64_t from,
                           uint64_t to) {
  state::ReadOp first = reads.front();
  SmallVector<StringRef> names((to - from) / 4);
  for (state::ReadOp read : reads)
    if (IntegerBuilder::getWidth(read) == 32)
      names[(read.getOffset() - from) / 4] = getSourceName(read);
  IntegerBuilder builder(first);
  builder.setLoc(withSourceNames(first.getLoc(), names));
  ValueRange words =
      state::ReadWordsOp::create(
          builder, SmallVector<Type>((to - from) / 4, builder.getI32Type()),
          first.getObject(), first.getIndex(), from)
          .getWords();
  for (state::ReadOp read : reads) {
    builder.setInsertionPoint(read);
    builder.setLoc(read.getLoc());
    uint64_t at = read.getOffset() - from;
    unsigned width = IntegerBuilder::getWidth(read);
    read.replaceAllUsesWith(
        width == 64 ? builder.concatenate(words.slice(at / 4, 2))
                    : builder.extract(words[at / 4], at % 4 * 8, width));
    read.erase();
  }
}

/// Gives the number of reads saved.
static unsigned mergeReads(const StateObject &object, Staleness &staleness) {
  SmallVector<state::ReadOp> open;
  for (Operation *access : object.accesses)
    if (auto read = dyn_cast<state::ReadOp>(access);
        read && !read.getDynamicOffset())
      open.push_back(read);
  unsigned saved = 0;
  for (size_t next = 0; next < open.size();) {
    state::ReadOp first = open[next];
    uint64_t from = llvm::alignDown(first.getOffset(), 4);
    uint64_t to = llvm::alignTo(getEnd(first), 4);
    SmallVector<state::ReadOp> joined{first};
    for (state::ReadOp read : open) {
      uint64_t lower =
          std::min<uint64_t>(from, llvm::alignDown(read.getOffset(), 4));
      uint64_t upper = std::max<uint64_t>(to, llvm::alignTo(getEnd(read), 4));
      if (upper - lower <= maxBytes && staleness.isFresh(first, read)) {
        joined.push_back(read);
        std::tie(from, to) = {lower, upper};
      }
    }
    if (joined.size() == 1) {
      ++next;
      continue;
    }
    llvm::erase_if(open,
                   [&](auto read) { return llvm::is_contained(joined, read); });
    replaceByBurst(joined, from, to);
    saved += joined.size() - 1;
    next = 0;
  }
  return saved;
}

/// `writes` are in order of offset, and cover whole words.
static void replaceByBurst(ArrayRef<state::WriteOp> writes) {
  state::WriteOp first = writes.front();
  IntegerBuilder builder(
      std::ranges::max(writes, [](Operation *left, Operation *right) {
        return left->isBeforeInBlock(right);
      }));
  SmallVector<Value> words;
  SmallVector<Value> parts;
  for (state::WriteOp write : writes) {
    Value value = write.getValue();
    if (IntegerBuilder::getWidth(value) == 64) {
      llvm::append_values(words, builder.extract(value, 0, 32),
                          builder.extract(value, 32, 32));
      continue;
    }
    parts.push_back(value);
    if (getEnd(write) % 4 == 0)
      words.push_back(builder.concatenate(std::exchange(parts, {})));
  }
  state::WriteWordsOp::create(builder, first.getObject(), first.getIndex(),
                              first.getOffset(), words);
  for (state::WriteOp write : writes)
    write.erase();
}

/// `writes` are to one element, and could be done in any order.
static unsigned mergeRun(SmallVector<state::WriteOp> writes) {
  std::ranges::sort(writes, {}, [](auto write) { return write.getOffset(); });
  unsigned saved = 0;
  for (ArrayRef<state::WriteOp> rest = writes; !rest.empty();) {
    uint64_t from = state::WriteOp(rest.front()).getOffset();
    uint64_t to = from;
    size_t count = 1;
    for (auto [index, op] : llvm::enumerate(rest)) {
      state::WriteOp write = op;
      if (from % 4 != 0 || write.getOffset() != to ||
          getEnd(write) - from > maxBytes)
        break;
      to = getEnd(write);
      count = to % 4 == 0 ? index + 1 : count;
    }
    if (count > 1)
      replaceByBurst(rest.take_front(count));
    saved += count - 1;
    rest = rest.drop_front(count);
  }
  return saved;
}

/// Whether `earlier` can be put off until `later`, in the same basic block.
static bool canWaitFor(state::WriteOp earlier, state::WriteOp later) {
  if (earlier->getBlock() != later->getBlock() ||
      earlier.getIndex() != later.getIndex())
    return false;
  Effects own(earlier);
  return std::all_of(
      std::next(earlier->getIterator()), std::next(later->getIterator()),
      [&](Operation &op) { return own.commutesWith(Effects(&op)); });
}

static unsigned mergeWrites(const StateObject &object) {
  unsigned saved = 0;
  SmallVector<state::WriteOp> run;
  for (Operation *access : object.accesses) {
    auto write = dyn_cast<state::WriteOp>(access);
    bool canJoin = write && !write.getDynamicOffset() && !write.getOrdered();
    if (!canJoin || !llvm::all_of(run, [&](state::WriteOp earlier) {
          return canWaitFor(earlier, write);
        }))
      saved += mergeRun(std::exchange(run, {}));
    if (canJoin)
      run.push_back(write);
  }
  return saved + mergeRun(run);
}

static bool holdsRecords(const StateObject &object) {
  auto op = dyn_cast<state::ObjectOp>(*object.op);
  return op && isa<state::RecordType>(op.getElementType()) && !op.getRelaxed();
}

/// Whether one of the methods of `Synchronization` may want `access` whole.
static bool isKeptWhole(StateAccessOpInterface access,
                        const ObjectShape &shape) {
  return isBlindUpdate(access) || !access.getByteRange().offset ||
         access.getByteRange().size == shape.elementBytes;
}

namespace {
class MergeAccessesPass
    : public vela::impl::MergeAccessesBase<MergeAccessesPass> {
public:
  using Base::Base;

private:
  void runOnOperation() override {
    ModuleOp module = getOperation();
    // A write must not be put off until its lock is gone.
    if (!module.getOps<state::MutexOp>().empty())
      return markAllAnalysesPreserved();
    auto &blocks = getAnalysis<AtomicBlocks>();
    SmallVector<unsigned> objects;
    for (const AtomicBlock &block : blocks.getBlocks()) {
      size_t before = objects.size();
      for (unsigned index : block.objects)
        if (block.atomics.empty() &&
            holdsRecords(blocks.getInventory().getObjects()[index]))
          objects.push_back(index);
      for (unsigned index : ArrayRef(objects).drop_front(before)) {
        const StateObject &object = blocks.getInventory().getObjects()[index];
        for (StateAccessOpInterface access : object.accesses)
          if (!keepsUpdates || !isKeptWhole(access, object.shape))
            expandAtomic(access);
      }
    }

    StateInventory withReads(module);
    Staleness staleness(module);
    for (unsigned index : objects)
      merged += mergeReads(withReads.getObjects()[index], staleness);
    StateInventory withWrites(module);
    for (unsigned index : objects)
      merged += mergeWrites(withWrites.getObjects()[index]);
    for (auto function : module.getOps<func::FuncOp>())
      simplify(function);
  }
};
} // namespace
