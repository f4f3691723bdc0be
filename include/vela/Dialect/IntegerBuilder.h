#ifndef VELA_DIALECT_INTEGERBUILDER_H
#define VELA_DIALECT_INTEGERBUILDER_H

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/IR/Builders.h"

namespace vela {

/// Builds integer arithmetic and branches tersely, folding as it goes.
class IntegerBuilder : public mlir::ImplicitLocOpBuilder {
public:
  using Predicate = mlir::arith::CmpIPredicate;
  using Values = llvm::SmallVector<mlir::Value>;

  using ImplicitLocOpBuilder::ImplicitLocOpBuilder;
  /// Builds in front of `op`, at its location.
  explicit IntegerBuilder(mlir::Operation *op)
      : ImplicitLocOpBuilder(op->getLoc(), op) {}

  static unsigned getWidth(mlir::Value value) {
    return value.getType().getIntOrFloatBitWidth();
  }
  static std::optional<llvm::APInt> getConstant(mlir::Value value);

  mlir::Value constant(const llvm::APInt &value);
  /// `value` is sign-extended or truncated to fit.
  mlir::Value constant(unsigned width, int64_t value);
  mlir::Value constantLike(mlir::Value like, int64_t value) {
    return constant(getWidth(like), value);
  }
  mlir::Value i32(int64_t value) { return constant(32, value); }

  template <typename Op>
  mlir::Value apply(mlir::Value left, mlir::Value right) {
    return createOrFold<Op>(left, right);
  }
  template <typename Op>
  mlir::Value apply(mlir::Value left, int64_t right) {
    return createOrFold<Op>(left, constantLike(left, right));
  }
  mlir::Value compare(Predicate predicate, mlir::Value left, mlir::Value right);
  mlir::Value compare(Predicate predicate, mlir::Value left, int64_t right);
  mlir::Value select(mlir::Value condition, mlir::Value ifTrue,
                     mlir::Value ifFalse);
  mlir::Value negate(mlir::Value condition);

  /// Truncates or extends `value` to `width` bits.
  mlir::Value resize(mlir::Value value, unsigned width, bool isSigned = false);
  /// `width` bits of `value`, from bit `lowestBit` up.
  mlir::Value extract(mlir::Value value, unsigned lowestBit, unsigned width);
  /// Joins `parts`, the first being the least significant.
  mlir::Value concatenate(mlir::ValueRange parts);

  /// Ends the current block here with a branch on `condition`, builds the two
  /// arms, and carries on where they meet, with the values that they gave.
  Values branch(mlir::Value condition, llvm::function_ref<Values()> ifTrue,
                llvm::function_ref<Values()> ifFalse);
  void branch(mlir::Value condition, llvm::function_ref<void()> ifTrue);
};

} // namespace vela

#endif // VELA_DIALECT_INTEGERBUILDER_H
