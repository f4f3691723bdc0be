// state.object and state.ref.

#include "vela/Dialect/State/StateOps.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace vela;
using namespace vela::state;

StringAttr ObjectOp::getObjectName() { return getSymNameAttr(); }

StringAttr ObjectOp::getAtomicGroup() { return getGroupAttr(); }

Type ObjectOp::getElementType() {
  return TypeSwitch<Type, Type>(getType())
      .Case<ScalarType, ArrayType, TableType>(
          [](auto type) { return type.getElementType(); });
}

ObjectShape ObjectOp::getShape() {
  ObjectShape shape;
  shape.elementBytes = getByteSize(getElementType());
  if (auto array = dyn_cast<ArrayType>(getType()))
    shape.elementCount = array.getSize();
  if (auto table = dyn_cast<TableType>(getType())) {
    shape.elementCount = table.getCapacity();
    shape.keyBytes = getByteSize(table.getKeyType());
  }
  return shape;
}

LogicalResult ObjectOp::verify() {
  if (!getEntriesAttr())
    return success();
  ObjectShape shape = getShape();
  uint64_t keyWords = std::max<uint64_t>(shape.getKeyWords(), 1);
  DenseSet<Attribute> keys;
  for (auto entry : getEntriesAttr().getAsRange<EntryAttr>()) {
    if (uint64_t(entry.getKey().size()) != keyWords)
      return emitOpError() << "has " << keyWords << "-word keys, unlike "
                           << entry;
    if (uint64_t(entry.getValue().size()) > shape.getElementWords())
      return emitOpError() << "has " << shape.getElementWords()
                           << "-word elements, too small for " << entry;
    if (!shape.isTable() && uint32_t(entry.getKey()[0]) >= shape.elementCount)
      return emitOpError() << "has no element for " << entry;
    if (!keys.insert(entry.getKey()).second)
      return emitOpError() << "repeats the key of " << entry;
  }
  if (keys.size() > shape.elementCount)
    return emitOpError() << "has " << keys.size() << " entries but room for "
                         << shape.elementCount;
  return success();
}

LogicalResult RefOp::verifySymbolUses(SymbolTableCollection &symbols) {
  Operation *target = symbols.lookupNearestSymbolFrom(*this, getTargetAttr());
  auto object = dyn_cast_if_present<ObjectOp>(target);
  bool isTable = object && object.getShape().isTable();
  bool exists = bool(object);
  if (getKind() == RefKind::Keys)
    exists = isTable;
  else if (getKind() == RefKind::Locks)
    exists = isTable || isa_and_present<MutexOp>(target);
  if (!exists)
    return emitOpError() << "names " << getTargetAttr() << ", which has no "
                         << stringifyRefKind(getKind());
  return success();
}
