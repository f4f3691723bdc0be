#ifndef VELA_ANALYSIS_FLOWGROUPKEY_H
#define VELA_ANALYSIS_FLOWGROUPKEY_H

#include "vela/Analysis/FlowFacts.h"
#include "vela/Dialect/State/StateInterfaces.h"

#include <string>
#include <vector>

namespace vela {

/// The values that select an element group: an index, or a table's key.
using FlowGroupKey = llvm::SmallVector<mlir::Value, 2>;

/// Whether the two keys are sure to be equal: they are computed in the same way
/// from the same values.
bool areEqual(const FlowGroupKey &left, const FlowGroupKey &right);

/// The keys of the searches that may have found the element that `access`, to a
/// table, reaches by index. Nothing if the index may have another source.
std::optional<std::vector<FlowGroupKey>>
findSearchedKeys(StateAccessOpInterface access);

/// Whether `key` is known in front of `point`, or could be worked out there by
/// repeating some ops. With `hasResults`, those of `point` may be used.
bool isKnownAt(const FlowGroupKey &key, mlir::Operation *point,
               FlowFacts &facts, bool hasResults = false);

/// The key that all of `accesses` use, if they provably use the same one. An
/// index that a lookup found stands for that lookup's key. Scalars have none.
std::optional<FlowGroupKey>
inferCommonKey(llvm::ArrayRef<StateAccessOpInterface> accesses);

/// What `key` is computed from, in words: "packet[26:30]" for those bytes of a
/// buffer, or an object's name. Empty for a constant.
std::vector<std::string> describeKeyInputs(llvm::ArrayRef<mlir::Value> key);

/// Whether `key` is only bytes of the frame as it arrived, cut up and joined,
/// which is all that a switch in front of the program can match.
bool isCopiedFromHeaders(llvm::ArrayRef<mlir::Value> key, FlowFacts &facts);

} // namespace vela

#endif // VELA_ANALYSIS_FLOWGROUPKEY_H
