// state.object, state.steering and state.ref.

#include "vela/Dialect/State/StateOps.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace vela;
using namespace vela::state;

StringAttr ObjectOp::getObjectName() { return getSymNameAttr(); }

StringAttr ObjectOp::getAtomicGroup() { return getGroupAttr(); }

bool ObjectOp::isPerCpu() { return getPerCpu(); }

bool ObjectOp::isRelaxed() { return getRelaxed(); }

SmallVector<StringRef> ObjectOp::getFieldNames() {
  SmallVector<StringRef> names;
  if (ArrayAttr fields = getFieldsAttr())
    for (auto field : fields.getAsRange<FieldAttr>())
      names.push_back(field.getName());
  return names;
}

Type ObjectOp::getElementType() {
  return TypeSwitch<Type, Type>(getType())
      .Case<ScalarType, ArrayType, TableType>(
          [](auto type) { return type.getElementType(); });
}

ObjectShape ObjectOp::getShape() {
  ObjectShape shape;
  shape.elementBytes = getByteSize(getElementType());
  shape.ringBytes = getRing().value_or(0);
  if (auto array = dyn_cast<ArrayType>(getType()))
    shape.elementCount = array.getSize();
  if (auto table = dyn_cast<TableType>(getType())) {
    shape.elementCount = table.getCapacity();
    shape.keyBytes = getByteSize(table.getKeyType());
    shape.masks = table.getMasks();
    shape.evicts = table.getWhenFull() == WhenFull::Evict;
  }
  return shape;
}

static bool fitsItsMask(EntryAttr entry) {
  return llvm::equal(
      entry.getKey().asArrayRef(), entry.getMask().asArrayRef(),
      [](int32_t key, int32_t mask) { return (key & ~mask) == 0; });
}

static LogicalResult verifyLayout(ObjectOp object, const ObjectShape &shape) {
  if (ArrayAttr fields = object.getFieldsAttr())
    for (auto field : fields.getAsRange<FieldAttr>())
      if (field.getOffset() >= shape.elementBytes)
        return object.emitOpError() << "has no room for " << field;
  if (CacheAttr cache = object.getCacheAttr();
      cache && (!object.getTierAttr() || cache.getSlots() == 0 ||
                cache.getSlots() > shape.elementCount || shape.masks > 0))
    return object.emitOpError("needs a tier behind its cache, no masks, and "
                              "from 1 slot to as many as it has elements");
  if (object.getHardware() &&
      (!object.getTierAttr() || !shape.isTable() || object.getCacheAttr()))
    return object.emitOpError(
        "is in hardware, but not a table with a tier and no cache");
  return success();
}

LogicalResult ObjectOp::verify() {
  ObjectShape shape = getShape();
  if (failed(verifyLayout(*this, shape)))
    return failure();
  if (getLenient() && !isa<ArrayType>(getType()))
    return emitOpError("is lenient but not an array");
  if (getRing() && (!isa<ScalarType>(getType()) || shape.ringBytes < 8 ||
                    !llvm::isPowerOf2_64(shape.ringBytes) ||
                    ringHeaderBytes + shape.ringBytes > shape.elementBytes))
    return emitOpError("needs a ring whose size is a power of two, at least 8, "
                       "in a scalar with room for it and its header");
  if (getLearns() &&
      (!shape.isTable() || getLearns()->size() > shape.getElementWords()))
    return emitOpError(
        "can learn only if it is a table, and only a value that fits");
  if (!getEntriesAttr())
    return success();
  uint64_t keyWords = std::max<uint64_t>(shape.getKeyWords(), 1);
  DenseSet<std::pair<Attribute, Attribute>> keys;
  DenseSet<Attribute> masks;
  int32_t rank = INT32_MIN;
  for (auto entry : getEntriesAttr().getAsRange<EntryAttr>()) {
    if (entry.getMask() ? !fitsItsMask(entry) : shape.masks > 0)
      return emitOpError() << "needs a mask that covers the key of " << entry;
    if (entry.getMask() && masks.insert(entry.getMask()).second &&
        masks.size() > shape.masks)
      return emitOpError() << "has room for " << shape.masks
                           << " masks, and none for " << entry;
    if (entry.getRank() < (entry.getMask() ? rank : 0) ||
        (!entry.getMask() && entry.getRank() > 0))
      return emitOpError() << "needs a mask, and no higher rank before, for "
                           << entry;
    rank = entry.getRank();
    if (uint64_t(entry.getKey().size()) != keyWords)
      return emitOpError() << "has " << keyWords << "-word keys, unlike "
                           << entry;
    if (uint64_t(entry.getValue().size()) > shape.getElementWords())
      return emitOpError() << "has " << shape.getElementWords()
                           << "-word elements, too small for " << entry;
    if (!shape.isTable() && uint32_t(entry.getKey()[0]) >= shape.elementCount)
      return emitOpError() << "has no element for " << entry;
    if (!keys.insert({entry.getKey(), entry.getMask()}).second)
      return emitOpError() << "repeats the key of " << entry;
  }
  if (keys.size() > shape.elementCount)
    return emitOpError() << "has " << keys.size() << " entries but room for "
                         << shape.elementCount;
  return success();
}

LogicalResult SteeringOp::verify() {
  if (llvm::any_of(getThreads(), [](int32_t size) { return size < 1; }))
    return emitOpError("has a group without threads");
  if (getOwned() &&
      llvm::any_of(getThreads(), [](int32_t size) { return size > 1; }))
    return emitOpError("is owned, and so needs one thread in each group");
  if (!llvm::isPowerOf2_64(getGroups().size()))
    return emitOpError() << "needs a power of two of locks, not "
                         << getGroups().size();
  for (int32_t group : getGroups())
    if (group < 0 || size_t(group) >= getThreads().size())
      return emitOpError() << "has no group " << group;
  return success();
}

LogicalResult SteeringOp::verifySymbolUses(SymbolTableCollection &symbols) {
  if (!symbols.lookupNearestSymbolFrom<ObjectOp>(*this, getObjectAttr()))
    return emitOpError() << "names " << getObjectAttr()
                         << ", which is not a state object";
  return success();
}

LogicalResult RefOp::verifySymbolUses(SymbolTableCollection &symbols) {
  Operation *target = symbols.lookupNearestSymbolFrom(*this, getTargetAttr());
  auto object = dyn_cast_if_present<ObjectOp>(target);
  bool isTable = object && object.getShape().isTable();
  bool exists = bool(object);
  if (getKind() == RefKind::Keys)
    exists = isTable;
  else if (getKind() == RefKind::Masks)
    exists = isTable && object.getShape().masks > 0;
  else if (getKind() == RefKind::Locks)
    exists = isTable || isa_and_present<MutexOp>(target);
  else if (getKind() == RefKind::Slots || getKind() == RefKind::Cache)
    exists = object && object.getCacheAttr();
  else if (getKind() == RefKind::Copies)
    exists = object &&
             bitEnumContainsAny(object.getMethods().value_or(Methods::None),
                                Methods::Copies);
  else if (getKind() == RefKind::Groups)
    exists =
        object && llvm::any_of(object->getBlock()->getOps<SteeringOp>(),
                               [&](SteeringOp steering) {
                                 return steering.getObject() == getTarget();
                               });
  if (!exists)
    return emitOpError() << "names " << getTargetAttr() << ", which has no "
                         << stringifyRefKind(getKind());
  return success();
}
