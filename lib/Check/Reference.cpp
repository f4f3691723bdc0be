#include "Reference.h"

#include "vela/Check/Check.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Dialect/SourceNames.h"
#include "vela/Dialect/State/StateOps.h"
#include "vela/Transforms/Passes.h"

using namespace mlir;
using namespace vela;
using namespace vela::checker;

Element checker::toElement(ArrayRef<uint32_t> words) {
  Element element;
  for (auto [position, word] : llvm::enumerate(words))
    if (word != 0)
      element[position] = word;
  return element;
}

uint64_t checker::numberOps(ModuleOp module, uint64_t first) {
  Builder builder(module);
  module.walk([&](Operation *op) {
    if (!isa<StateAccessOpInterface, packet::TimeOp, packet::RandomOp>(op))
      return;
    auto named = dyn_cast<NameLoc>(op->getLoc());
    op->setLoc(withSourceName(
        builder.getFusedLoc(withSourceName(op->getLoc(), ""),
                            builder.getI64IntegerAttr(int64_t(first++))),
        named ? named.getName().getValue() : ""));
  });
  return first;
}

std::optional<uint64_t> checker::findOpNumber(Location location) {
  std::optional<uint64_t> number;
  location->walk([&](Location part) {
    if (auto numbered = dyn_cast<FusedLocWith<IntegerAttr>>(part))
      number = numbered.getMetadata().getInt();
    return number ? WalkResult::interrupt() : WalkResult::advance();
  });
  return number;
}

/// An atomic on bytes that no packet reads, or that none writes, cannot tell
/// one packet anything of another. The promise asks for no order around it.
static bool mustOrder(Operation *op, const StateInventory &inventory) {
  auto atomic = dyn_cast<StateAccessOpInterface>(op);
  if (!atomic || !atomic.isOrdered())
    return isa<state::FenceOp>(op);
  const StateObject &object =
      inventory.getObjects()[inventory.getObjectOf(atomic)];
  for (StateAccessOpInterface reader : object.accesses)
    if (reader.getByteRange().mayOverlap(atomic.getByteRange()) &&
        !reader->use_empty() && !isKeyed(reader.getAccessKind()))
      return object.isWritten();
  return false;
}

Reference::Reference(ModuleOp module, func::FuncOp handler)
    : handler(handler), blocks(module) {
  handler.walk([&](Operation *op) {
    if (mustOrder(op, blocks.getInventory()))
      orderingOps.insert(op);
    if (std::optional<uint64_t> number = findOpNumber(op->getLoc()))
      numberedOps.try_emplace(*number, op);
  });
  orderWrittenBlocks();
  reset();
}

void Reference::orderWrittenBlocks() {
  causes.resize(blocks.getBlocks().size());
  for (unsigned object = 0; object < getObjects().size(); ++object)
    for (unsigned dependent : blocks.getGraph().getDependents(object))
      causes[blocks.getBlockOf(dependent)].insert(blocks.getBlockOf(object));
  BitVector isSeen(causes.size());
  auto visit = [&](auto &self, unsigned block) -> void {
    if (isSeen.test(block))
      return;
    isSeen.set(block);
    for (unsigned cause : causes[block])
      self(self, cause);
    if (llvm::any_of(blocks.getBlocks()[block].objects, [&](unsigned object) {
          return getObjects()[object].isWritten();
        }))
      writtenBlocks.push_back(block);
  };
  for (unsigned block = 0; block < causes.size(); ++block)
    visit(visit, block);
}

void Reference::noteUnorderedBytes(ModuleOp lowered) {
  for (auto object : lowered.getOps<state::ObjectOp>()) {
    auto runs =
        object->getAttrOfType<DenseI64ArrayAttr>(unorderedBytesAttrName);
    SmallVector<std::pair<StringRef, int64_t>> parts{{object.getSymName(), 0}};
    if (ArrayAttr fields = object.getFieldsAttr())
      for (auto field : fields.getAsRange<state::FieldAttr>())
        parts.emplace_back(field.getName(), field.getOffset());
    for (auto [name, offset] : parts)
      if (auto own = blocks.getInventory().findObject(
              StringAttr::get(lowered.getContext(), name)))
        for (int64_t at = 0; runs && at + 1 < runs.size(); at += 2)
          unorderedBytes[*own].emplace_back(runs[at] - offset,
                                            runs[at + 1] - offset);
  }
}

Element Reference::withoutUnorderedBytes(unsigned object,
                                         Element element) const {
  auto runs = unorderedBytes.find(object);
  if (runs == unorderedBytes.end())
    return element;
  for (auto &[position, word] : element)
    for (auto [from, to] : runs->second)
      for (int64_t byte = 0; byte < 4; ++byte)
        if (int64_t at = 4 * int64_t(position) + byte; from <= at && at < to)
          word &= ~(0xffU << (8 * byte));
  std::erase_if(element, [](const auto &word) { return word.second == 0; });
  return element;
}

Operation *Reference::findOp(Location location) const {
  std::optional<uint64_t> number = findOpNumber(location);
  return number ? numberedOps.lookup(*number) : nullptr;
}

const Element *Reference::find(const Place &place,
                               const Changes &changes) const {
  static const Element zeros;
  const auto &changed = changes[place.object].elements;
  if (auto own = changed.find(place.key); own != changed.end())
    return own->second ? &*own->second : nullptr;
  const std::map<Words, Element> &elements = state[place.object];
  if (auto own = elements.find(place.key); own != elements.end())
    return &own->second;
  return getObjects()[place.object].shape.isTable() ? nullptr : &zeros;
}

void Reference::apply(const Changes &changes) {
  for (auto [elements, changed] : llvm::zip(state, changes))
    for (const auto &[key, element] : changed.elements)
      if (element)
        elements[key] = *element;
      else
        elements.erase(key);
}

void Reference::reset() {
  state.assign(getObjects().size(), {});
  rules.assign(getObjects().size(), {});
  for (auto [index, object] : llvm::enumerate(getObjects())) {
    ArrayAttr entries = cast<state::ObjectOp>(*object.op).getEntriesAttr();
    if (!entries)
      continue;
    for (auto entry : entries.getAsRange<state::EntryAttr>()) {
      ArrayRef<int32_t> value = entry.getValue();
      Words key;
      llvm::append_range(key, entry.getKey().asArrayRef());
      if (entry.getMask()) {
        llvm::append_range(key, entry.getMask().asArrayRef());
        rules[index].push_back(key);
      }
      state[index][key] = toElement(Words(value.begin(), value.end()));
    }
  }
}
