#ifndef VELA_LIB_CONVERSION_XDPTOSTATE_LIFTER_H
#define VELA_LIB_CONVERSION_XDPTOSTATE_LIFTER_H

#include "Regions.h"
#include "vela/Dialect/IntegerBuilder.h"
#include "vela/Dialect/Packet/PacketOps.h"

namespace vela::xdp {

/// A pointer as three `i32`s, kept apart so that each can fold on its own.
struct Pointer {
  /// The address of the region; 0 for a null pointer.
  mlir::Value base;
  /// The element, among a map's values; -1 for a null pointer.
  mlir::Value element;
  mlir::Value offset;

  IntegerBuilder::Values getParts() const { return {base, element, offset}; }
};

/// Builds the handler that does what an imported function does.
class Lifter {
public:
  Lifter(const MemoryRegions &regions, mlir::func::FuncOp handler);

  mlir::LogicalResult lift(mlir::LLVM::LLVMFuncOp function);

private:
  using Values = IntegerBuilder::Values;
  using Result = mlir::FailureOr<Values>;
  using Predicate = IntegerBuilder::Predicate;

  // Lifter.cpp: control flow and arithmetic.
  Result liftOp(mlir::Operation *op);
  Result liftConstant(mlir::Operation *op);
  Result liftArithmetic(mlir::Operation *op);
  Result liftTerminator(mlir::Operation *op);
  Values getParts(mlir::ValueRange originals) const;
  mlir::Value getInteger(mlir::Value original) const {
    return lifted.at(original).front();
  }

  // Pointers.cpp
  Pointer getPointer(mlir::Value original) const;
  Pointer getNullPointer();
  Pointer getStartOf(unsigned region);
  mlir::Value toInteger(const Pointer &pointer);
  Pointer toPointer(mlir::Value address, llvm::ArrayRef<unsigned> targets);
  mlir::Value narrow(mlir::Value value, unsigned depth = 0);
  Result liftOffset(mlir::LLVM::GEPOp op);
  mlir::Value comparePointers(mlir::LLVM::ICmpOp op, Predicate predicate);
  /// Builds `body` for each region that the `original` pointer may lead into.
  Result forEachTarget(mlir::Value original,
                       llvm::function_ref<Result(unsigned)> body);

  // Accesses.cpp
  Pointer getAlignedPointer(unsigned region, mlir::Value address,
                            uint64_t alignment);
  Result liftLoad(mlir::LLVM::LoadOp op);
  Result liftStore(mlir::LLVM::StoreOp op);
  Result liftAtomic(mlir::LLVM::AtomicRMWOp op);
  Result liftCompareExchange(mlir::LLVM::AtomicCmpXchgOp op);
  mlir::Value load(unsigned region, const Pointer &pointer, unsigned bytes,
                   bool isOrdered = false);
  void store(unsigned region, const Pointer &pointer, mlir::Value value,
             bool isOrdered = false);
  mlir::Value getIndex(unsigned region, const Pointer &pointer) const;
  Result forEachData(mlir::Value original,
                     llvm::function_ref<Values(unsigned)> body);

  // Calls.cpp
  Result liftCall(mlir::LLVM::CallOp op);
  void liftExit(mlir::Value verdict, mlir::Value interface);
  void noteLock(mlir::LLVM::CallOp op);
  void groupUnderSpinLocks();
  Result liftMapCall(mlir::LLVM::CallOp op, llvm::StringRef name,
                     const MemoryRegion &map);
  Values lookUp(const MemoryRegion &map, mlir::ValueRange key);
  mlir::Value updateArray(const MemoryRegion &map, state::InsertMode mode,
                          mlir::Value index, mlir::ValueRange value);
  mlir::Value updateTable(const MemoryRegion &map, state::InsertMode mode,
                          mlir::ValueRange key, mlir::ValueRange value);

  /// Where the program takes or releases a spin lock.
  struct SpinLockMarker {
    mlir::Operation *op = nullptr;
    bool isRelease = false;
    llvm::SmallVector<state::ObjectOp> owners;
  };

  std::vector<SpinLockMarker> spinLocks;
  const MemoryRegions &regions;
  mlir::func::FuncOp handler;
  IntegerBuilder builder;
  mlir::Value frame;
  /// The frame or the scratch of each region that is a buffer.
  llvm::DenseMap<unsigned, mlir::Value> buffers;
  llvm::DenseMap<mlir::Value, Values> lifted;
  llvm::DenseMap<mlir::Block *, mlir::Block *> blocks;
};

/// Gives each state object the most exact type that its accesses allow, and
/// makes those accesses aligned. `strides` has the element size of each scalar
/// that is a C array.
mlir::LogicalResult
refineObjects(mlir::ModuleOp module,
              const llvm::DenseMap<mlir::Operation *, uint64_t> &strides);

} // namespace vela::xdp

#endif // VELA_LIB_CONVERSION_XDPTOSTATE_LIFTER_H
