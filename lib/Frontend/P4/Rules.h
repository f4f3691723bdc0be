#ifndef VELA_FRONTEND_P4_RULES_H
#define VELA_FRONTEND_P4_RULES_H

#include "Program.h"
#include "vela/Dialect/State/StateOps.h"

/// How a table's entries are laid out in words.
namespace vela::p4 {

/// No entry may need more rules than this for its ranges.
constexpr uint64_t maxRulesPerEntry = 1 << 16;

/// Where each field starts, so that none straddles a word needlessly.
struct KeyLayout {
  explicit KeyLayout(const Table &table);

  std::vector<unsigned> firstBits;
  unsigned words = 0;
};

/// Values and masks that together match what a rule's field does.
std::vector<std::pair<llvm::APInt, llvm::APInt>>
getMaskedValues(const KeyField &field,
                const std::pair<llvm::APInt, llvm::APInt> &match);

/// An action's number, and then each argument from a word of its own.
std::vector<int32_t> encodeAction(const BoundAction &bound);
unsigned countActionWords(llvm::ArrayRef<const Action *> actions);

/// A profile is stored as its members, and then each group's members again.
std::vector<const BoundAction *> flattenMembers(const Profile &profile);
/// The first and the number of the stored members that `handle` stands for.
std::pair<uint64_t, uint64_t> locateMembers(const Profile &profile,
                                            trace::Handle handle);

/// A table's value starts with the entry's number if it has a direct counter or
/// meter. An action follows, or the place of a profile's members.
unsigned getDecisionWord(const Table &table);

state::ObjectOp declareTable(mlir::OpBuilder &builder, mlir::Location loc,
                             llvm::StringRef name, const Table &table);
state::ObjectOp declareProfile(mlir::OpBuilder &builder, mlir::Location loc,
                               llvm::StringRef name, const Profile &profile);

} // namespace vela::p4

#endif // VELA_FRONTEND_P4_RULES_H
