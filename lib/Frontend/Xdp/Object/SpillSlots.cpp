// LLVM lays a BPF frame out with the variables on top and the spilled registers
// below them. Keeping the spills apart lets them become values again, whatever
// is done with the variables' addresses. A pointer that strays into the spills
// is out of bounds, and is refused or faults.

#include "Instruction.h"

#include <set>

using namespace vela;
using namespace vela::xdp;

/// The constant that is added next to the copy of the frame pointer that
/// `copy` makes, if nothing uses that copy before.
static std::optional<int> findAddedOffset(const BpfBody &body,
                                          BpfBody::const_iterator copy) {
  constexpr unsigned maxDistance = 16;
  uint8_t pointer = copy->second.destination;
  auto next = std::next(copy);
  for (unsigned distance = 0; next != body.end() && distance < maxDistance;
       ++next, ++distance) {
    const BpfInstruction &instruction = next->second;
    if (instruction.getClass() == BPF_ALU64 &&
        instruction.getOperation() == BPF_ADD &&
        !instruction.hasRegisterOperand() && instruction.destination == pointer)
      return instruction.immediate;
    if (instruction.isJumpClass() || instruction.destination == pointer ||
        instruction.source == pointer)
      break;
  }
  return std::nullopt;
}

int xdp::findAddressedStackBytes(const BpfBody &body) {
  int lowestAddress = 0;
  std::set<int> loaded;
  std::set<int> stored;
  std::set<int> splitPoints;
  for (auto at = body.begin(); at != body.end(); ++at) {
    const BpfInstruction &instruction = at->second;
    bool isLoad = instruction.getClass() == BPF_LDX;
    if ((isLoad ? instruction.source : instruction.destination) == BPF_REG_10 &&
        (isLoad || instruction.isStore())) {
      if (instruction.getBytes() >= 4)
        (isLoad ? loaded : stored).insert(instruction.offset);
      for (unsigned byte = 1; byte < instruction.getBytes(); ++byte)
        splitPoints.insert(instruction.offset + int(byte));
    }
    if (isLoad || instruction.source != BPF_REG_10)
      continue;
    std::optional<int> offset =
        instruction.opcode == (BPF_ALU64 | BPF_MOV | BPF_X)
            ? findAddedOffset(body, at)
            : std::nullopt;
    if (!offset || *offset >= 0)
      return bpfStackBytes;
    lowestAddress = std::min(lowestAddress, *offset);
  }
  // The lowest address may be inside a variable, so the spills start only with
  // a slot that is both stored and loaded directly.
  for (int top = lowestAddress & ~7; top > -bpfStackBytes; top -= 8)
    if (!splitPoints.contains(top) &&
        (lowestAddress == 0 ||
         llvm::any_of(std::array{top - 8, top - 4}, [&](int slot) {
           return loaded.contains(slot) && stored.contains(slot);
         })))
      return -top;
  return bpfStackBytes;
}
