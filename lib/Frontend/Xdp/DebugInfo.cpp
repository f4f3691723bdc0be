// Reads locations and types out of debug information.

#include "DebugInfo.h"
#include "llvm/BinaryFormat/Dwarf.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/Instruction.h"

using namespace llvm;
using namespace vela::xdp;

mlir::Location Locator::getFile() const {
  return mlir::FileLineColLoc::get(context, path, 0, 0);
}

mlir::Location Locator::get(const Instruction &instruction) const {
  const DILocation *place = instruction.getDebugLoc();
  while (place && place->getLine() == 0)
    place = place->getInlinedAt();
  if (!place)
    return getFile();
  return mlir::FileLineColLoc::get(context, place->getFilename(),
                                   place->getLine(), place->getColumn());
}

mlir::Location Locator::get(const GlobalVariable &global) const {
  const DIGlobalVariable *variable = getVariable(global);
  if (!variable)
    return getFile();
  return mlir::FileLineColLoc::get(context, variable->getFilename(),
                                   variable->getLine(), 1);
}

const DIGlobalVariable *vela::xdp::getVariable(const GlobalVariable &global) {
  SmallVector<DIGlobalVariableExpression *, 1> expressions;
  global.getDebugInfo(expressions);
  return expressions.empty() ? nullptr : expressions.front()->getVariable();
}

const DIType *vela::xdp::stripQualifiers(const DIType *type) {
  while (const auto *derived = dyn_cast_if_present<DIDerivedType>(type)) {
    if (derived->getTag() == dwarf::DW_TAG_pointer_type)
      break;
    type = derived->getBaseType();
  }
  return type;
}

const DIType *vela::xdp::getPointee(const DIType *type) {
  const auto *pointer =
      dyn_cast_if_present<DIDerivedType>(stripQualifiers(type));
  return pointer ? stripQualifiers(pointer->getBaseType()) : nullptr;
}

uint64_t vela::xdp::getBytes(const DIType *type) {
  type = stripQualifiers(type);
  return type ? type->getSizeInBits() / 8 : 0;
}

const DICompositeType *vela::xdp::asArray(const DIType *type) {
  const auto *array =
      dyn_cast_if_present<DICompositeType>(stripQualifiers(type));
  return array && array->getTag() == dwarf::DW_TAG_array_type ? array : nullptr;
}

SmallVector<uint64_t> vela::xdp::getLengths(const DICompositeType &array) {
  SmallVector<uint64_t> lengths;
  for (const DINode *dimension : array.getElements()) {
    const auto *range = dyn_cast<DISubrange>(dimension);
    const auto *count =
        range ? dyn_cast_if_present<ConstantInt *>(range->getCount()) : nullptr;
    lengths.push_back(count && !count->isNegative() ? count->getZExtValue()
                                                    : 0);
  }
  return lengths;
}

bool vela::xdp::isVolatile(const DIType *type) {
  while (type && type->getTag() != dwarf::DW_TAG_volatile_type) {
    if (const auto *derived = dyn_cast<DIDerivedType>(type))
      type = derived->getBaseType();
    else
      type = asArray(type) ? asArray(type)->getBaseType() : nullptr;
  }
  return type;
}

bool vela::xdp::isLegacyMapSection(StringRef name) {
  return name == "maps" || name.starts_with("maps/");
}
