#ifndef VELA_LIB_FRONTEND_XDP_OBJECT_INSTRUCTION_H
#define VELA_LIB_FRONTEND_XDP_OBJECT_INSTRUCTION_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/Support/Endian.h"

#include <linux/bpf.h>

#include <map>

namespace vela::xdp {

/// The parts of RFC 9669, and of later kernels, that Debian's headers lack.
enum : uint8_t { bpfSignExtendingLoad = 0x80, bpfMayGoto = 0xe0 };
enum : uint16_t { bpfLoadAcquire = 0x100, bpfStoreRelease = 0x110 };

constexpr int bpfStackBytes = 512;

/// One 8-byte slot of BPF code.
struct BpfInstruction {
  uint8_t opcode = 0;
  uint8_t destination = 0;
  uint8_t source = 0;
  int16_t offset = 0;
  int32_t immediate = 0;

  static BpfInstruction decode(llvm::ArrayRef<uint8_t> code, uint64_t index) {
    using namespace llvm::support::endian;
    const uint8_t *bytes = &code[8 * index];
    return {bytes[0], uint8_t(bytes[1] & 15), uint8_t(bytes[1] >> 4),
            int16_t(read16le(bytes + 2)), int32_t(read32le(bytes + 4))};
  }

  unsigned getClass() const { return BPF_CLASS(opcode); }
  unsigned getOperation() const { return BPF_OP(opcode); }
  unsigned getMode() const { return BPF_MODE(opcode); }
  bool hasRegisterOperand() const { return BPF_SRC(opcode) == BPF_X; }
  /// How many bytes a load or a store accesses.
  unsigned getBytes() const {
    constexpr std::array<unsigned, 4> bytes{4, 2, 1, 8};
    return bytes[BPF_SIZE(opcode) >> 3];
  }

  bool isJumpClass() const {
    return getClass() == BPF_JMP || getClass() == BPF_JMP32;
  }
  bool isArithmetic() const {
    return getClass() == BPF_ALU || getClass() == BPF_ALU64;
  }
  bool isStore() const { return getClass() == BPF_ST || getClass() == BPF_STX; }
  /// Whether it jumps through a table; see `FunctionLifter::findJumpTable`.
  bool isIndirectJump() const { return opcode == (BPF_JMP | BPF_JA | BPF_X); }
  bool isBranch() const {
    return isJumpClass() && !isIndirectJump() && getOperation() != BPF_CALL &&
           getOperation() != BPF_EXIT;
  }
  bool fallsThrough() const {
    return !isJumpClass() ||
           (getOperation() != BPF_JA && getOperation() != BPF_EXIT);
  }
  /// A 64-bit constant takes two slots.
  unsigned getSlots() const {
    return opcode == (BPF_LD | BPF_IMM | BPF_DW) ? 2 : 1;
  }
  /// Where a branch at `index` leads. It may lie outside the code.
  uint64_t getTarget(uint64_t index) const {
    return index + 1 + (opcode == (BPF_JMP32 | BPF_JA) ? immediate : offset);
  }
};

/// The reachable instructions of one function, by their index in its section.
using BpfBody = std::map<uint64_t, BpfInstruction>;

/// How many bytes at the top of the stack frame may be reached through a
/// pointer. What lies below them is only ever spilled to.
int findAddressedStackBytes(const BpfBody &body);

} // namespace vela::xdp

#endif // VELA_LIB_FRONTEND_XDP_OBJECT_INSTRUCTION_H
