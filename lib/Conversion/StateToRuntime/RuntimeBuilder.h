#ifndef VELA_LIB_CONVERSION_STATETORUNTIME_RUNTIMEBUILDER_H
#define VELA_LIB_CONVERSION_STATETORUNTIME_RUNTIMEBUILDER_H

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "vela/Analysis/StateInventory.h"
#include "vela/Dialect/IntegerBuilder.h"
#include "vela/Dialect/State/StateOps.h"

namespace vela::runtime {

/// Builds calls of the runtime's functions, declaring each on first use.
class RuntimeBuilder : public IntegerBuilder {
public:
  RuntimeBuilder(mlir::SymbolTable &symbols, mlir::func::FuncOp function)
      : IntegerBuilder(function), symbols(symbols),
        frame(function.getArgument(0)) {}

  void moveTo(mlir::Operation *op) {
    setInsertionPoint(op);
    setLoc(op->getLoc());
  }

  /// Calls `vela_<name>`. A `resultWidth` of 0 means that it gives nothing.
  mlir::Value callPlain(llvm::StringRef name, unsigned resultWidth,
                        mlir::ValueRange arguments);
  /// Likewise, passing the thread first.
  mlir::Value call(llvm::StringRef name, unsigned resultWidth,
                   mlir::ValueRange arguments = {});

  mlir::Value ref(state::RefKind kind, mlir::StringAttr target);
  void setKey(mlir::ValueRange words);
  mlir::SymbolTable &getSymbols() const { return symbols; }

private:
  mlir::SymbolTable &symbols;
  mlir::Value frame;
};

/// Builds the calls of `report-steps`, or nothing without that option.
class Steps {
public:
  explicit Steps(bool isEnabled) : isEnabled(isEnabled) {}

  /// Adds a step at the builder's position and location.
  void report(RuntimeBuilder &builder, const llvm::Twine &description);
  void reportAccessesAndInputs(RuntimeBuilder &builder,
                               mlir::func::FuncOp handler);
  llvm::ArrayRef<mlir::Attribute> getAll() const { return steps; }

private:
  bool isEnabled;
  llvm::SmallVector<mlir::Attribute> steps;
};

/// Adds the calls and the module's attributes of `report-work`.
void reportWork(RuntimeBuilder &builder, mlir::func::FuncOp handler);

/// A call that gives 0 if control must go back to the start of its region.
struct Restart {
  mlir::Value result;
  mlir::Block *start = nullptr;
};

/// Takes and releases locks with calls, and inlines their regions.
std::vector<Restart> lowerLocks(RuntimeBuilder &builder,
                                mlir::func::FuncOp handler, Steps &steps);
/// The lock that `key` selects, before the runtime masks it.
mlir::Value chooseInstance(RuntimeBuilder &builder, mlir::ValueRange key,
                           state::MutexOp mutex);
/// Turns the steps of a restartable region into calls. `words` are its locks.
void lowerSteps(RuntimeBuilder &builder, state::LockOp lock, mlir::Value words,
                Steps &steps, std::vector<Restart> &restarts);
/// Adds the branches back. No analysis should take those for loops.
void branchToRestarts(RuntimeBuilder &builder,
                      llvm::ArrayRef<Restart> restarts);

/// Returns whether the handler has any fence or ordered access.
bool lowerOrdering(RuntimeBuilder &builder, mlir::func::FuncOp handler);

/// Names the indices that are live across each removal, and notes on each table
/// how many retired entries a thread needs room for.
void keepRetiredEntries(RuntimeBuilder &builder, mlir::func::FuncOp handler,
                        const StateInventory &inventory);

/// The mutex that guards `object`, or null.
state::MutexOp findMutex(mlir::ModuleOp module, mlir::StringAttr object);
/// Makes the function of `vela-outline-steering` give the first thread of the
/// packet's group.
void lowerSteeringKey(RuntimeBuilder &builder, mlir::func::FuncOp function,
                      state::SteeringOp steering, state::MutexOp mutex);

/// The entry that a table gains when it learns a key.
struct LearnedValue {
  /// A field that the program uses as an index. It is set from the key's hash,
  /// so that flows spread over the array as a control plane would spread them.
  struct Index {
    ByteRange bytes;
    uint64_t bound = 0;
  };
  llvm::SmallVector<int32_t> words;
  llvm::SmallVector<Index> indices;
};

/// By the table's name.
using LearnedValues = llvm::DenseMap<mlir::StringAttr, LearnedValue>;
LearnedValues findLearnedValues(const StateInventory &inventory);
/// Builds the words of the entry for the key that the thread holds.
IntegerBuilder::Values buildLearnedValue(RuntimeBuilder &builder,
                                         const LearnedValue &value,
                                         size_t keyWords);

/// `count` adds the profiler's counters, numbered as in `inventory`. If the
/// handler `hasOrdering`, no update is left to complete in its own time.
void lowerAccesses(RuntimeBuilder &builder, const StateInventory &inventory,
                   const LearnedValues &learned, bool count, bool hasOrdering);

/// Gives the number of words of scratch that the handler needs.
mlir::FailureOr<uint64_t>
lowerPacketOps(RuntimeBuilder &builder, mlir::func::FuncOp handler, bool count);

/// Leaves no integer of more than 64 bits. Every block must be reachable.
mlir::LogicalResult splitWideIntegers(mlir::func::FuncOp handler);

/// Integers must be no wider than 64 bits.
void defineArithmetic(RuntimeBuilder &builder, mlir::func::FuncOp handler);
void lowerSwitches(mlir::func::FuncOp handler);

/// Makes each basic block count itself, and its estimated instructions.
void countInstructions(RuntimeBuilder &builder, mlir::func::FuncOp handler);

/// Numbers the ops that can fault and bounds loops; gives the ops' locations.
llvm::SmallVector<mlir::Attribute> trackSites(RuntimeBuilder &builder,
                                              mlir::func::FuncOp handler);

} // namespace vela::runtime

#endif // VELA_LIB_CONVERSION_STATETORUNTIME_RUNTIMEBUILDER_H
