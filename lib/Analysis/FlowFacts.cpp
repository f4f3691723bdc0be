#include "vela/Analysis/FlowFacts.h"

#include "mlir/Interfaces/SideEffectInterfaces.h"

using namespace mlir;
using namespace vela;

static std::optional<ByteRange> findRange(Operation *op) {
  auto access = dyn_cast<BufferAccessOpInterface>(op);
  return access ? std::optional(access.getByteRange()) : std::nullopt;
}

bool FlowFacts::readsFrameAsItArrived(Operation *op) {
  if (op->getNumOperands() == 0 || isa<StateAccessOpInterface>(op))
    return false;
  Value buffer = op->getOperand(0);
  if (!isa<BlockArgument>(buffer) ||
      !hasSingleEffect<MemoryEffects::Read>(op, buffer))
    return false;
  auto [writes, isNew] = writesByBuffer.try_emplace(buffer);
  if (isNew)
    for (Operation *user : buffer.getUsers())
      if (hasEffect<MemoryEffects::Write>(user, buffer))
        writes->second.emplace_back(user, findRange(user));
  std::optional<ByteRange> read = findRange(op);
  return llvm::none_of(writes->second, [&](const auto &write) {
    return (!write.second || (read && write.second->mayOverlap(*read))) &&
           reachability.reaches(write.first, op);
  });
}
