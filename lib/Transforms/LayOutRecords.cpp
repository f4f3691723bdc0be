#include "vela/Analysis/AtomicBlocks.h"
#include "vela/Analysis/FlowGroupKey.h"
#include "vela/Transforms/Passes.h"
#include "llvm/ADT/TypeSwitch.h"

#include <map>

namespace vela {
#define GEN_PASS_DEF_LAYOUTRECORDS
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

/// Larger elements are many commands apart anyway.
constexpr uint64_t maxRecordBytes = 256;

/// A dynamic offset is checked against the element's own size, so it must keep
/// that.
static bool canJoin(const AtomicBlocks &blocks, const AtomicBlock &block) {
  ArrayRef<StateObject> objects = blocks.getInventory().getObjects();
  auto first = dyn_cast<state::ObjectOp>(*objects[block.objects.front()].op);
  uint64_t bytes = 0;
  for (unsigned index : block.objects) {
    const StateObject &object = objects[index];
    auto op = dyn_cast<state::ObjectOp>(*object.op);
    if (!first || !op || op.getTierAttr() || object.shape.isTable() ||
        op.getType().getTypeID() != first.getType().getTypeID() ||
        object.shape.elementCount != first.getShape().elementCount ||
        op.getLenient() != first.getLenient() ||
        op.getPerCpu() != first.getPerCpu() || op.getRelaxed() || op.getRing())
      return false;
    bytes += llvm::alignTo(object.shape.elementBytes, 8);
  }
  return block.objects.size() > 1 && bytes <= maxRecordBytes &&
         llvm::all_of(block.accesses,
                      [](StateAccessOpInterface access) {
                        return access.getByteRange().offset.has_value();
                      }) &&
         (isa<state::ScalarType>(first.getType()) ||
          inferCommonKey(block.accesses));
}

namespace {
/// Lays objects out one after another, each from a word of its own.
class Record {
public:
  explicit Record(MLIRContext *context) : builder(context) {}

  /// Gives the object's offset.
  uint32_t add(state::ObjectOp object);
  /// Makes `object` the record.
  void declare(state::ObjectOp object);

private:
  Builder builder;
  uint32_t bytes = 0;
  SmallVector<Attribute> fields;
  std::map<int32_t, SmallVector<int32_t>> entries;
};
} // namespace

uint32_t Record::add(state::ObjectOp object) {
  uint64_t size = object.getShape().elementBytes;
  uint32_t offset = llvm::alignTo(bytes, size >= 8 ? 8 : 4);
  bytes = offset + llvm::alignTo(size, 4);
  auto addField = [&](StringRef name, uint32_t within) {
    fields.push_back(builder.getAttr<state::FieldAttr>(name, offset + within));
  };
  if (ArrayAttr own = object.getFieldsAttr())
    for (auto field : own.getAsRange<state::FieldAttr>())
      addField(field.getName(), field.getOffset());
  else
    addField(object.getSymName(), 0);
  if (ArrayAttr own = object.getEntriesAttr())
    for (auto entry : own.getAsRange<state::EntryAttr>()) {
      SmallVector<int32_t> &words = entries[entry.getKey()[0]];
      words.resize(offset / 4);
      llvm::append_range(words, entry.getValue().asArrayRef());
    }
  return offset;
}

void Record::declare(state::ObjectOp object) {
  Type element = builder.getType<state::RecordType>(bytes);
  if (auto array = dyn_cast<state::ArrayType>(object.getType()))
    object.setType(builder.getType<state::ArrayType>(array.getSize(), element));
  else
    object.setType(builder.getType<state::ScalarType>(element));
  object.setFieldsAttr(builder.getArrayAttr(fields));
  SmallVector<Attribute> joined;
  for (auto &[index, words] : entries)
    joined.push_back(
        builder.getAttr<state::EntryAttr>(ArrayRef(index), ArrayRef(words)));
  if (!joined.empty())
    object.setEntriesAttr(builder.getArrayAttr(joined));
}

static void redirect(Operation *access, StringRef name, uint32_t offset) {
  TypeSwitch<Operation *>(access)
      .Case<state::ReadOp, state::WriteOp, state::ReadWordsOp,
            state::WriteWordsOp, state::AtomicOp, state::CompareExchangeOp>(
          [&](auto op) {
            op.setObject(name);
            op.setOffset(op.getOffset() + offset);
          });
}

static void join(const AtomicBlocks &blocks, const AtomicBlock &block,
                 SymbolTable &symbols) {
  ArrayRef<StateObject> objects = blocks.getInventory().getObjects();
  const StateObject &first = objects[block.objects.front()];
  auto joined = cast<state::ObjectOp>(first.op->clone());
  joined.setSymName((first.getSourceNames().front() + "_record").str());
  symbols.insert(joined, first.op->getIterator());
  Record record(joined.getContext());
  for (unsigned index : block.objects) {
    auto object = cast<state::ObjectOp>(*objects[index].op);
    uint32_t offset = record.add(object);
    for (Operation *access : objects[index].accesses)
      redirect(access, joined.getSymName(), offset);
    if (object.getGroupAttr())
      joined.setGroupAttr(object.getGroupAttr());
    symbols.erase(object);
  }
  record.declare(joined);
}

namespace {
class LayOutRecordsPass
    : public vela::impl::LayOutRecordsBase<LayOutRecordsPass> {
  void runOnOperation() override {
    auto &blocks = getAnalysis<AtomicBlocks>();
    SymbolTable symbols(getOperation());
    bool changed = false;
    for (const AtomicBlock &block : blocks.getBlocks())
      if (getOperation().getOps<state::MutexOp>().empty() &&
          canJoin(blocks, block)) {
        join(blocks, block, symbols);
        ++records;
        changed = true;
      }
    if (!changed)
      markAllAnalysesPreserved();
  }
};
} // namespace
