#include "vela/Dialect/State/StateInterfaces.h"

#include "vela/Dialect/State/StateInterfaces.cpp.inc"
#include "vela/Dialect/State/StateMethods.cpp.inc"

#include <array>

llvm::StringRef vela::getName(AccessKind kind) {
  static constexpr std::array names{"read",
                                    "write",
                                    "add",
                                    "and",
                                    "or",
                                    "xor",
                                    "exchange",
                                    "compare_exchange",
                                    "reserve",
                                    "lookup",
                                    "insert_if_absent",
                                    "insert",
                                    "erase"};
  static_assert(names.size() == size_t(AccessKind::Erase) + 1);
  return names[size_t(kind)];
}
