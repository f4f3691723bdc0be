#ifndef VELA_CONVERSION_RUNTIMESTORAGE_H
#define VELA_CONVERSION_RUNTIMESTORAGE_H

#include "common/vela_constants.h"
#include "mlir/IR/BuiltinOps.h"
#include "vela/Dialect/State/StateOps.h"

#include <string>
#include <vector>

namespace vela {

/// The module attribute that says how many words of scratch a thread needs.
constexpr llvm::StringLiteral scratchWordsAttrName = "vela.scratch_words";

/// Likewise for the longest burst.
constexpr llvm::StringLiteral burstWordsAttrName = "vela.burst_words";

/// On an object with a cache, if the program changes its elements.
constexpr llvm::StringLiteral writtenAttrName = "vela.written";

/// On a table that loses entries: how many retired entries each thread has room
/// for, and whether it keeps them all. See `EntryLifetime`.
constexpr llvm::StringLiteral retiredAttrName = "vela.retired_entries";
constexpr llvm::StringLiteral keepsAllAttrName = "vela.keeps_all";

/// On an array of a microbenchmark, which times an Agilio's bulk write without
/// the read that confirms it.
constexpr llvm::StringLiteral postedAttrName = "vela.posted";

/// An array of 32-bit words that the runtime is handed.
struct Storage {
  /// The object or the mutex that it belongs to.
  mlir::Operation *owner = nullptr;
  state::RefKind kind = state::RefKind::Elements;
  /// A C identifier that stays unique in upper case.
  std::string symbol;
  uint64_t words = 0;
  /// Null if the owner is not placed.
  state::TierAttr tier;
  /// The runtime's functions take the address, then the engine if there is one,
  /// then these.
  std::optional<vela_engine> engine;
  llvm::SmallVector<uint32_t> parameters;
  /// For contents and groups; all other storage starts as zeros.
  std::vector<uint32_t> contents;
};

/// All the storage of a module. The JIT and every back end declare it, and call
/// the runtime with it, from this one description.
class RuntimeStorage {
public:
  explicit RuntimeStorage(mlir::ModuleOp module);

  llvm::ArrayRef<Storage> getAll() const { return all; }
  const Storage &get(state::RefKind kind, mlir::StringAttr owner) const {
    return all[indices.at({unsigned(kind), owner})];
  }
  const Storage &get(state::RefOp ref) const {
    return get(ref.getKind(), ref.getTargetAttr().getAttr());
  }

  /// Null if the owner has no such storage.
  const Storage *find(state::RefKind kind, mlir::StringAttr owner) const {
    return indices.contains({unsigned(kind), owner}) ? &get(kind, owner)
                                                     : nullptr;
  }

  /// The locks of an object's block; null if it has none.
  const Storage *getMutexOf(mlir::StringAttr object) const;

  /// For a table's header, the locks of its block if they include one for the
  /// table's capacity. Otherwise null.
  const Storage *getCapacityMutexOf(const Storage &header) const;

  /// How many words a thread needs for the entries that it has retired.
  uint64_t getRetiredWords() const { return retiredWords; }

  /// The sizes of the arrays of `struct vela_thread`, by their macros' names.
  std::vector<std::pair<llvm::StringRef, uint64_t>> getThreadSizes() const;

private:
  Storage &add(mlir::Operation *owner, state::RefKind kind,
               state::TierAttr tier, uint64_t words);
  void addObject(state::ObjectOp object);
  void addHeader(state::ObjectOp table);
  void addCache(state::ObjectOp object);
  void addCopies(state::ObjectOp object, llvm::ArrayRef<int32_t> counters);
  void addMutex(state::MutexOp mutex);
  void addGroups(state::ObjectOp object, state::SteeringOp steering);

  std::vector<Storage> all;
  llvm::DenseMap<std::pair<unsigned, mlir::StringAttr>, unsigned> indices;
  llvm::StringMap<unsigned> timesNamed;
  llvm::DenseMap<mlir::StringAttr, mlir::StringAttr> mutexOfObject;
  uint64_t keyWords = 1;
  uint64_t valueWords = 1;
  uint64_t scratchWords = 1;
  uint64_t retiredWords = 0;
  uint64_t keptWords = 1;
  uint32_t mutexes = 0;
  uint32_t regions = 0;
  uint32_t regionSlots = 1;
  uint32_t caches = 0;
};

/// Whether `storage` holds the counts and locks of a table.
bool isTableHeader(const Storage &storage);

/// `name` with everything but ASCII letters and digits turned to underscores.
std::string toIdentifier(llvm::StringRef name);
/// `text` made safe for the inside of a C comment.
std::string toCommentText(llvm::StringRef text);

} // namespace vela

#endif // VELA_CONVERSION_RUNTIMESTORAGE_H
