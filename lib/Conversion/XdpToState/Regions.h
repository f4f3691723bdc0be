#ifndef VELA_LIB_CONVERSION_XDPTOSTATE_REGIONS_H
#define VELA_LIB_CONVERSION_XDPTOSTATE_REGIONS_H

#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "vela/Dialect/State/StateOps.h"
#include "llvm/ADT/SparseBitVector.h"

namespace vela::xdp {

/// A kind of memory that a pointer can lead into.
struct MemoryRegion {
  enum class Kind : uint8_t {
    Frame,
    /// A local that the optimiser left on the stack.
    Stack,
    /// A global variable, or the values of a map.
    State,
    /// A map itself, as helpers take it.
    Map,
  };

  Kind kind = Kind::Frame;
  /// The size, or that of one element.
  uint64_t bytes = 0;
  /// Where it starts when a pointer is seen as a number. Never 0.
  uint32_t address = 0;
  state::ObjectOp object;
  /// For a map, the region of its values.
  unsigned values = 0;
};

/// The regions of a program, and which of them each value may point into.
/// Integers are followed too, since programs pass addresses through them.
class MemoryRegions {
public:
  /// Keeps a pointer just outside one region from falling into another.
  static constexpr uint32_t gapBytes = 4096;

  /// `objects` gives the state object of each global but the frame.
  static mlir::FailureOr<MemoryRegions>
  analyze(mlir::LLVM::LLVMFuncOp function,
          const llvm::MapVector<mlir::StringAttr, state::ObjectOp> &objects);

  llvm::ArrayRef<MemoryRegion> getAll() const { return regions; }
  llvm::SmallVector<unsigned> getTargets(mlir::Value pointer) const;

private:
  using Set = llvm::SparseBitVector<>;

  unsigned add(MemoryRegion region);
  mlir::LogicalResult addStack(mlir::LLVM::AllocaOp local);
  bool flow(mlir::Value from, mlir::Value to);
  bool transfer(mlir::Operation *op);
  bool transferMemory(mlir::Operation *op);

  std::vector<MemoryRegion> regions;
  uint64_t nextAddress = 0;
  llvm::DenseMap<mlir::Value, Set> targets;
  /// The pointers stored in each region.
  llvm::DenseMap<unsigned, Set> contents;
};

} // namespace vela::xdp

#endif // VELA_LIB_CONVERSION_XDPTOSTATE_REGIONS_H
