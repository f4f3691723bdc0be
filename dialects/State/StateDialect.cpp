// The dialect, with its types and attributes.

#include "mlir/IR/Builders.h"
#include "mlir/IR/DialectImplementation.h"
#include "vela/Dialect/State/StateOps.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace vela;
using namespace vela::state;

#include "vela/Dialect/State/StateDialect.cpp.inc"
#include "vela/Dialect/State/StateEnums.cpp.inc"
#define GET_TYPEDEF_CLASSES
#include "vela/Dialect/State/StateTypes.cpp.inc"
#define GET_ATTRDEF_CLASSES
#include "vela/Dialect/State/StateAttributes.cpp.inc"
#define GET_OP_CLASSES
#include "vela/Dialect/State/StateOps.cpp.inc"

void StateDialect::initialize() {
  addTypes<
#define GET_TYPEDEF_LIST
#include "vela/Dialect/State/StateTypes.cpp.inc"
      >();
  addAttributes<
#define GET_ATTRDEF_LIST
#include "vela/Dialect/State/StateAttributes.cpp.inc"
      >();
  addOperations<
#define GET_OP_LIST
#include "vela/Dialect/State/StateOps.cpp.inc"
      >();
}

uint64_t state::getByteSize(Type type) {
  if (auto record = dyn_cast<RecordType>(type))
    return record.getBytes();
  return type.getIntOrFloatBitWidth() / 8;
}

using EmitError = function_ref<InFlightDiagnostic()>;

static LogicalResult verifyRange(EmitError emitError, StringRef what,
                                 uint64_t value, uint64_t limit) {
  if (value == 0 || value > limit)
    return emitError() << what << " must be from 1 to " << limit << ", not "
                       << value;
  return success();
}

static LogicalResult verifyData(EmitError emitError, Type type) {
  if (isa<RecordType>(type) || type.isSignlessInteger(8) ||
      type.isSignlessInteger(16) || type.isSignlessInteger(32) ||
      type.isSignlessInteger(64))
    return success();
  return emitError() << "expected i8, i16, i32, i64 or a record, not " << type;
}

LogicalResult RecordType::verify(EmitError emitError, uint64_t bytes) {
  return verifyRange(emitError, "a record's size", bytes, maxElementBytes);
}

LogicalResult ScalarType::verify(EmitError emitError, Type elementType) {
  return verifyData(emitError, elementType);
}

LogicalResult ArrayType::verify(EmitError emitError, uint64_t size,
                                Type elementType) {
  if (failed(verifyData(emitError, elementType)))
    return failure();
  return verifyRange(emitError, "the number of elements", size,
                     maxElementCount);
}

LogicalResult TableType::verify(EmitError emitError, uint64_t capacity,
                                Type keyType, Type elementType, uint32_t masks,
                                WhenFull whenFull) {
  if (masks > capacity || (masks > 0 && whenFull == WhenFull::Evict))
    return emitError() << "a table with masks cannot evict, nor have more "
                          "masks than entries";
  return success(
      succeeded(ArrayType::verify(emitError, capacity, elementType)) &&
      succeeded(verifyData(emitError, keyType)) &&
      succeeded(verifyRange(emitError, "a key's size", getByteSize(keyType),
                            maxKeyBytes)) &&
      succeeded(verifyRange(emitError, "the size of a table's element",
                            getByteSize(elementType), maxTableElementBytes)));
}

LogicalResult TierAttr::verify(EmitError emitError, StringRef /*name*/,
                               Engine /*engine*/, uint64_t granuleBytes,
                               uint32_t /*spares*/) {
  if (granuleBytes < 4 || granuleBytes > 4096 ||
      !llvm::isPowerOf2_64(granuleBytes))
    return emitError() << "a granule is a power of two from 4 to 4096, not "
                       << granuleBytes;
  return success();
}
