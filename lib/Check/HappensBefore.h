// The parts of the promise that reach across atomic blocks.

#ifndef VELA_LIB_CHECK_HAPPENSBEFORE_H
#define VELA_LIB_CHECK_HAPPENSBEFORE_H

#include "Interpreter.h"

namespace vela::checker {

/// The packets of a race, in the order of their turns at one block.
using Order = llvm::SmallVector<unsigned, 4>;

/// Whether the accesses of `runs` could all have happened, given an order for
/// each block, with none of them crossing a fence or an ordered access.
bool respectsOrdering(const Reference &reference, llvm::ArrayRef<Run> runs,
                      llvm::ArrayRef<Order> orders);

/// The first block at which a packet would see an earlier time than one that
/// had its turn before at any of the same elements.
std::optional<unsigned> findTimeReversal(const Reference &reference,
                                         llvm::ArrayRef<Run> runs,
                                         llvm::ArrayRef<Choices> choices,
                                         llvm::ArrayRef<Order> orders);

} // namespace vela::checker

#endif // VELA_LIB_CHECK_HAPPENSBEFORE_H
