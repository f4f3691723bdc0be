// What the source called a value. The name is part of the value's location, so
// it survives rewrites and never changes what a program means.

#ifndef VELA_DIALECT_SOURCENAMES_H
#define VELA_DIALECT_SOURCENAMES_H

#include "mlir/IR/Builders.h"
#include "mlir/IR/Operation.h"

namespace vela {

/// Empty if the value has no name.
inline llvm::StringRef getSourceName(mlir::Value value) {
  if (auto named = mlir::dyn_cast<mlir::NameLoc>(value.getLoc()))
    return named.getName();
  auto all =
      mlir::dyn_cast<mlir::FusedLocWith<mlir::ArrayAttr>>(value.getLoc());
  auto result = mlir::dyn_cast<mlir::OpResult>(value);
  if (!all || !result ||
      all.getMetadata().size() != result.getOwner()->getNumResults())
    return {};
  auto name = mlir::dyn_cast<mlir::StringAttr>(
      all.getMetadata()[result.getResultNumber()]);
  return name ? name.getValue() : "";
}

/// `loc` with `name`, or with none if that is empty, in place of its own.
inline mlir::Location withSourceName(mlir::Location loc, llvm::StringRef name) {
  if (auto named = mlir::dyn_cast<mlir::NameLoc>(loc))
    loc = named.getChildLoc();
  if (name.empty())
    return loc;
  return mlir::NameLoc::get(mlir::StringAttr::get(loc.getContext(), name), loc);
}

/// The same for an op with a name for each of its results.
inline mlir::Location withSourceNames(mlir::Location loc,
                                      llvm::ArrayRef<llvm::StringRef> names) {
  if (names.size() == 1)
    return withSourceName(loc, names.front());
  mlir::Builder builder(loc.getContext());
  return builder.getFusedLoc(withSourceName(loc, ""),
                             builder.getStrArrayAttr(names));
}

/// Names the only result of an op, unless it has a name already.
inline void offerSourceName(mlir::Value value, llvm::StringRef name) {
  mlir::Operation *op = value.getDefiningOp();
  if (op && op->getNumResults() == 1 && getSourceName(value).empty())
    op->setLoc(withSourceName(op->getLoc(), name));
}

} // namespace vela

#endif // VELA_DIALECT_SOURCENAMES_H
