#ifndef VELA_LIB_ANALYSIS_VERTEX_H
#define VELA_LIB_ANALYSIS_VERTEX_H

#include "llvm/ADT/GraphTraits.h"
#include "llvm/ADT/SmallVector.h"

namespace vela {

/// Of a graph for LLVM's algorithms.
struct Vertex {
  llvm::SmallVector<const Vertex *, 2> successors;
  /// For its owner to use.
  unsigned number = 0;
};

} // namespace vela

template <>
struct llvm::GraphTraits<const vela::Vertex *> {
  using NodeRef = const vela::Vertex *;
  using ChildIteratorType = const NodeRef *;
  // NOLINTBEGIN(readability-identifier-naming): LLVM fixes these names.
  static NodeRef getEntryNode(NodeRef root) { return root; }
  static auto child_begin(NodeRef node) { return node->successors.begin(); }
  static auto child_end(NodeRef node) { return node->successors.end(); }
  // NOLINTEND(readability-identifier-naming)
};

#endif // VELA_LIB_ANALYSIS_VERTEX_H
