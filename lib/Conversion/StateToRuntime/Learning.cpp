// Makes up the entries that a control plane would install.

#include "RuntimeBuilder.h"
#include "mlir/Interfaces/ControlFlowInterfaces.h"

using namespace mlir;
using namespace vela;
using namespace vela::runtime;

/// The size of the smallest array that `field` indexes as it is, or 0.
static uint64_t findIndexBound(const StateInventory &inventory, Value field) {
  uint64_t bound = UINT64_MAX;
  llvm::SetVector<Value> copies;
  copies.insert(field);
  for (size_t next = 0; next < copies.size(); ++next)
    for (OpOperand &use : copies[next].getUses()) {
      Operation *user = use.getOwner();
      auto access = dyn_cast<StateAccessOpInterface>(user);
      if (access && llvm::is_contained(access.getSelector(), use.get())) {
        const ObjectShape &shape =
            inventory.getObjects()[inventory.getObjectOf(access)].shape;
        bound = shape.isTable() ? bound : std::min(bound, shape.elementCount);
      } else if (auto branch = dyn_cast<BranchOpInterface>(user)) {
        if (auto argument =
                branch.getSuccessorBlockArgument(use.getOperandNumber()))
          copies.insert(*argument);
      } else if (isa<arith::ExtUIOp, arith::TruncIOp, arith::SelectOp>(user)) {
        copies.insert(user->getResult(0));
      }
    }
  return bound == UINT64_MAX ? 0 : bound;
}

/// The parts of an element that `access` reads, with the values that hold them.
static SmallVector<std::pair<ByteRange, Value>>
findFields(StateAccessOpInterface access) {
  ByteRange range = access.getByteRange();
  if (access.getAccessKind() != AccessKind::Read || !range.offset)
    return {};
  if (!access.isBurst())
    return {{range, access->getResult(0)}};
  SmallVector<std::pair<ByteRange, Value>> fields;
  for (OpResult word : access->getResults()) {
    int64_t offset = *range.offset + 4 * int64_t(word.getResultNumber());
    size_t before = fields.size();
    auto addNarrowed = [&](Value value, int64_t skippedBits) {
      for (Operation *user : value.getUsers())
        if (auto part = dyn_cast<arith::TruncIOp>(user))
          fields.push_back(
              {{offset + skippedBits / 8,
                llvm::divideCeil(IntegerBuilder::getWidth(part), 8)},
               part});
    };
    addNarrowed(word, 0);
    for (Operation *user : word.getUsers())
      if (auto shift = dyn_cast<arith::ShRUIOp>(user))
        if (auto bits = IntegerBuilder::getConstant(shift.getRhs());
            bits && bits->ult(32) && bits->urem(8) == 0)
          addNarrowed(shift, bits->getSExtValue());
    if (fields.size() == before ||
        !llvm::all_of(word.getUsers(),
                      llvm::IsaPred<arith::TruncIOp, arith::ShRUIOp>))
      fields.push_back({{offset, 4}, word});
  }
  return fields;
}

LearnedValues runtime::findLearnedValues(const StateInventory &inventory) {
  LearnedValues values;
  for (const StateObject &table : inventory.getObjects()) {
    std::optional<ArrayRef<int32_t>> start =
        cast<state::ObjectOp>(*table.op).getLearns();
    if (!start)
      continue;
    LearnedValue &value =
        values[StateObjectOpInterface(table.op).getObjectName()];
    value.words.assign(start->begin(), start->end());
    value.words.resize(table.shape.getElementWords());
    for (StateAccessOpInterface access : table.accesses)
      for (auto [bytes, field] : findFields(access))
        if (uint64_t bound = findIndexBound(inventory, field))
          value.indices.push_back({bytes, bound});
  }
  return values;
}

IntegerBuilder::Values runtime::buildLearnedValue(RuntimeBuilder &builder,
                                                  const LearnedValue &value,
                                                  size_t keyWords) {
  IntegerBuilder::Values words = llvm::map_to_vector(
      value.words, [&](int32_t word) { return builder.i32(word); });
  if (value.indices.empty())
    return words;
  Value hash = builder.call("hash_key", 32, builder.i32(int64_t(keyWords)));
  for (const LearnedValue::Index &index : value.indices) {
    int64_t offset = index.bytes.offset.value_or(0);
    auto mask = int64_t(llvm::maskTrailingOnes<uint32_t>(
        8 * std::min<uint64_t>(index.bytes.size, 4)));
    Value field = builder.apply<arith::AndIOp>(
        builder.apply<arith::RemUIOp>(hash, int64_t(index.bound)), mask);
    Value &word = words[offset / 4];
    word = builder.apply<arith::OrIOp>(
        builder.apply<arith::AndIOp>(word, ~(mask << (offset % 4 * 8))),
        builder.apply<arith::ShLIOp>(field, offset % 4 * 8));
  }
  return words;
}
