#include "vela/Analysis/StateInventory.h"

using namespace mlir;
using namespace vela;

SmallVector<StringRef> StateObject::getSourceNames() const {
  SmallVector<StringRef> names = StateObjectOpInterface(op).getFieldNames();
  return names.empty() ? SmallVector<StringRef>{name} : names;
}

bool StateObject::isWritten() const {
  return llvm::any_of(accesses, [](StateAccessOpInterface access) {
    return isWrite(access.getAccessKind());
  });
}

bool StateObject::hasWrittenElements() const {
  return llvm::any_of(accesses, [](StateAccessOpInterface access) {
    return isWrite(access.getAccessKind()) && !isKeyed(access.getAccessKind());
  });
}

bool StateObject::hasAccess(AccessKind kind) const {
  return llvm::any_of(accesses, [&](StateAccessOpInterface access) {
    return access.getAccessKind() == kind;
  });
}

StateInventory::StateInventory(Operation *root) {
  root->walk([&](StateObjectOpInterface op) {
    indices[op.getObjectName()] = objects.size();
    objects.push_back({op, op.getObjectName().getValue(), op.getShape(), {}});
  });
  root->walk([&](StateAccessOpInterface access) {
    if (std::optional<unsigned> object = findObject(access.getObjectName())) {
      objects[*object].accesses.push_back(access);
      accesses.push_back(access);
    }
  });
}

std::optional<unsigned> StateInventory::findObject(StringAttr name) const {
  auto index = indices.find(name);
  return index == indices.end() ? std::nullopt : std::optional(index->second);
}

SmallVector<StringRef> StateInventory::getSourceNames() const {
  SmallVector<StringRef> names;
  for (const StateObject &object : objects)
    llvm::append_range(names, object.getSourceNames());
  return names;
}
