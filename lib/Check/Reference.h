// The program as `vela check` understands it, and its state.

#ifndef VELA_LIB_CHECK_REFERENCE_H
#define VELA_LIB_CHECK_REFERENCE_H

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "vela/Analysis/AtomicBlocks.h"

#include <map>
#include <set>

namespace vela::checker {

using Words = std::vector<uint32_t>;

/// An element's words by their position. It holds no zeros, so that huge
/// elements are cheap and equal elements compare equal.
using Element = std::map<uint32_t, uint32_t>;

Element toElement(llvm::ArrayRef<uint32_t> words);

/// An element of an object. The key is an index, a table's key, or a rule's key
/// and mask.
struct Place {
  unsigned object = 0;
  Words key;

  friend auto operator<=>(const Place &, const Place &) = default;
};

/// What packets have done to one object.
struct ObjectChanges {
  /// An entry that was removed has no value.
  std::map<Words, std::optional<Element>> elements;
  int64_t entriesAdded = 0;

  friend auto operator<=>(const ObjectChanges &,
                          const ObjectChanges &) = default;
};

/// It has an item for each object.
using Changes = std::vector<ObjectChanges>;

/// The number that `numberOps` has put in `location`.
std::optional<uint64_t> findOpNumber(mlir::Location location);

/// The unoptimised program, and the state that serial packets have left.
class Reference {
public:
  Reference(mlir::ModuleOp module, mlir::func::FuncOp handler);

  mlir::func::FuncOp getHandler() const { return handler; }
  const AtomicBlocks &getBlocks() const { return blocks; }
  llvm::ArrayRef<StateObject> getObjects() const {
    return blocks.getInventory().getObjects();
  }
  /// The blocks that are written, each after those that its writes depend on.
  llvm::ArrayRef<unsigned> getWrittenBlocks() const { return writtenBlocks; }
  /// The blocks whose contents may change what is written in `block`.
  const std::set<unsigned> &getCauses(unsigned block) const {
    return causes[block];
  }
  bool hasOrdering() const { return !orderingOps.empty(); }
  /// Whether no access may cross `op`.
  bool orders(mlir::Operation *op) const { return orderingOps.contains(op); }
  /// The op that `location` is derived from, or null.
  mlir::Operation *findOp(mlir::Location location) const;

  /// Learns from the lowered program which bytes the promise leaves out.
  void noteUnorderedBytes(mlir::ModuleOp lowered);
  /// `element` with zeros in place of those bytes.
  Element withoutUnorderedBytes(unsigned object, Element element) const;

  Changes getNoChanges() const { return Changes(getObjects().size()); }
  /// Null if a table has no such entry.
  const Element *find(const Place &place, const Changes &changes) const;
  const std::map<Words, Element> &getElements(unsigned object) const {
    return state[object];
  }
  /// The keys of a table's rules, in the order in which they are tried.
  llvm::ArrayRef<Words> getRules(unsigned object) const {
    return rules[object];
  }

  void apply(const Changes &changes);
  /// Goes back to the state before the first packet.
  void reset();

private:
  void orderWrittenBlocks();

  mlir::func::FuncOp handler;
  AtomicBlocks blocks;
  std::vector<unsigned> writtenBlocks;
  llvm::DenseMap<uint64_t, mlir::Operation *> numberedOps;
  std::vector<std::set<unsigned>> causes;
  llvm::DenseSet<mlir::Operation *> orderingOps;
  std::vector<std::map<Words, Element>> state;
  std::vector<std::vector<Words>> rules;
  /// For each object, the start and the end of each run.
  std::map<unsigned, std::vector<std::pair<int64_t, int64_t>>> unorderedBytes;
};

} // namespace vela::checker

#endif // VELA_LIB_CHECK_REFERENCE_H
