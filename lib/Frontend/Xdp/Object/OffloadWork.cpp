#include "OffloadWork.h"

#include "llvm/ADT/STLExtras.h"

#include <set>

using namespace llvm;
using namespace vela;
using namespace vela::xdp;

namespace {
/// What a register or a stack slot points to. `Other` is a number, or a pointer
/// to a map's value.
enum class Pointee : uint8_t { Other, Stack, Context, Packet };

struct Pointees {
  std::array<Pointee, 16> registers{};
  /// By offset from the frame pointer.
  std::map<int16_t, Pointee> slots;

  friend bool operator==(const Pointees &, const Pointees &) = default;
  void step(const BpfInstruction &instruction);
  /// The verifier lets a register be used only if all paths agree about it.
  void join(const Pointees &other) {
    for (auto [own, theirs] : zip(registers, other.registers))
      own = std::max(own, theirs);
    for (auto [offset, theirs] : other.slots)
      slots[offset] = std::max(slots[offset], theirs);
  }
};

/// The bytes of the packet that the last read left in the transfer registers.
struct ReadAhead {
  uint8_t base = 0;
  int first = 0;
  int end = 0;
};
} // namespace

void Pointees::step(const BpfInstruction &instruction) {
  constexpr int16_t contextPointerBytes = 12;
  Pointee &destination = registers[instruction.destination];
  Pointee source = registers[instruction.source];
  if (instruction.getClass() == BPF_LDX) {
    if (source == Pointee::Stack)
      destination = slots[instruction.offset];
    else
      destination =
          source == Pointee::Context && instruction.offset < contextPointerBytes
              ? Pointee::Packet
              : Pointee::Other;
  } else if (instruction.isStore()) {
    if (destination == Pointee::Stack)
      slots[instruction.offset] =
          instruction.getClass() == BPF_STX ? source : Pointee::Other;
  } else if (instruction.opcode == (BPF_JMP | BPF_CALL)) {
    std::fill_n(registers.begin(), BPF_REG_6, Pointee::Other);
  } else if (!instruction.isJumpClass()) {
    Pointee operand =
        instruction.hasRegisterOperand() ? source : Pointee::Other;
    unsigned operation = instruction.getOperation();
    if (instruction.isArithmetic() && operation == BPF_MOV)
      destination = operand;
    else if (instruction.isArithmetic() && operation == BPF_ADD)
      destination = std::max(destination, operand);
    else if (operation != BPF_SUB || operand != Pointee::Other)
      destination = Pointee::Other;
  }
}

/// A function that is called is taken to get pointers into the packet.
static std::map<uint64_t, Pointees>
findPointees(const BpfBody &body, uint64_t entry, bool takesContext) {
  std::map<uint64_t, Pointees> before;
  std::array<Pointee, 16> &registers = before[entry].registers;
  std::fill(&registers[BPF_REG_1], &registers[BPF_REG_6],
            takesContext ? Pointee::Context : Pointee::Packet);
  registers[BPF_REG_10] = Pointee::Stack;
  for (std::set<uint64_t> pending{entry}; !pending.empty();) {
    uint64_t at = pending.extract(pending.begin()).value();
    auto own = body.find(at);
    if (own == body.end())
      continue;
    Pointees after = before[at];
    after.step(own->second);
    auto flowTo = [&](uint64_t next) {
      auto [known, isNew] = before.try_emplace(next, after);
      Pointees old = known->second;
      known->second.join(after);
      if (isNew || old != known->second)
        pending.insert(next);
    };
    if (own->second.fallsThrough())
      flowTo(at + own->second.getSlots());
    if (own->second.isBranch())
      flowTo(own->second.getTarget(at));
  }
  return before;
}

/// One instruction loads 16 bits at any byte, or their complement.
static double countToLoad(uint32_t word) {
  for (uint32_t bits : {word, ~word})
    for (uint32_t mask : {0xffffU, 0xffff00U, 0xffff0000U})
      if ((bits & ~mask) == 0)
        return 1;
  return 2;
}

/// An instruction has room for an operand of one byte.
static double countToEncode(uint32_t word) {
  return word <= 0xff ? 0 : countToLoad(word);
}

/// The card's registers have 32 bits, so each BPF register takes two.
static double countToEncodeOperand(const BpfInstruction &instruction) {
  if (instruction.hasRegisterOperand())
    return 0;
  bool hasHighWord = instruction.immediate < 0 &&
                     is_contained({BPF_ALU64, BPF_JMP}, instruction.getClass());
  return countToEncode(instruction.immediate) + hasHighWord;
}

static Work countArithmetic(const BpfInstruction &instruction) {
  Work work;
  double &simple = work[WorkClass::Simple];
  bool isWide = instruction.getClass() == BPF_ALU64;
  bool isConstant = !instruction.hasRegisterOperand();
  // A 32-bit operation takes two instructions too: it clears the high word.
  work[WorkClass::Wide] = 1;
  switch (instruction.getOperation()) {
  case BPF_MOV:
    simple = isConstant ? countToLoad(instruction.immediate) - 1 : 0;
    break;
  case BPF_MUL:
  case BPF_DIV:
  case BPF_MOD:
    work = {};
    work[WorkClass::Multiply] = 1;
    simple = instruction.getOperation() == BPF_MUL ? 1 : 5;
    break;
  case BPF_LSH:
  case BPF_RSH:
  case BPF_ARSH:
    simple = instruction.getOperation() == BPF_ARSH;
    // A count in a register is tested for being 32 or more.
    if (!isConstant) {
      simple += isWide ? 4 : 1;
      work[WorkClass::TakenBranch] = isWide;
    }
    break;
  case BPF_END:
    simple = instruction.immediate == 64 ? 4 : 1;
    break;
  case BPF_OR:
  case BPF_XOR:
    // A high word of zeros changes nothing.
    if (isWide && isConstant && instruction.immediate >= 0) {
      work[WorkClass::Wide] = 0;
      simple = 1;
    }
    [[fallthrough]];
  default:
    simple += countToEncodeOperand(instruction);
  }
  return work;
}

static Work countJump(const BpfInstruction &instruction) {
  Work work;
  switch (instruction.getOperation()) {
  case BPF_CALL:
    work[WorkClass::Simple] = 8;
    work[WorkClass::TakenBranch] = 2;
    break;
  case BPF_JA:
  case BPF_EXIT:
    work[WorkClass::Simple] = work[WorkClass::TakenBranch] = 1;
    break;
  default:
    bool isWide = instruction.getClass() == BPF_JMP;
    work[isWide ? WorkClass::Wide : WorkClass::Simple] = 1;
    // "Not equal" branches on each word.
    work[WorkClass::Simple] +=
        1 + countToEncodeOperand(instruction) +
        (isWide && instruction.getOperation() == BPF_JNE);
  }
  return work;
}

/// Local memory is addressed directly only near the bottom of the stack.
static Work countStackAccess(const BpfInstruction &instruction, uint8_t base) {
  constexpr int directBytes = 64;
  Work work;
  work[WorkClass::Simple] = 2;
  work[WorkClass::ByteAccess] =
      base != BPF_REG_10 || instruction.offset < -directBytes;
  return work;
}

/// Reads through one register share a command while they span at most 64 bytes.
static bool isReadAhead(const BpfInstruction &load,
                        std::optional<ReadAhead> &ahead) {
  constexpr int mostBytes = 64;
  ReadAhead own{load.source, load.offset & ~3,
                (load.offset + int(load.getBytes()) + 3) & ~3};
  bool isShared =
      ahead && ahead->base == own.base &&
      std::max(ahead->end, own.end) - std::min(ahead->first, own.first) <=
          mostBytes;
  if (isShared)
    own = {own.base, std::min(ahead->first, own.first),
           std::max(ahead->end, own.end)};
  ahead = own;
  return isShared;
}

/// Whether `store`, with the load before it, continues a copy within the
/// packet. The kernel makes one read and one write of a whole such copy.
static bool continuesCopy(const BpfBody &body, BpfBody::const_iterator store) {
  std::array<BpfInstruction, 4> last;
  for (auto [back, instruction] : enumerate(reverse(last))) {
    auto found = body.find(store->first - back);
    if (found == body.end())
      return false;
    instruction = found->second;
  }
  auto isPair = [](const BpfInstruction &load, const BpfInstruction &write) {
    return load.getClass() == BPF_LDX && write.getClass() == BPF_STX &&
           load.destination == write.source &&
           load.getBytes() == write.getBytes();
  };
  int step = last[2].offset - last[0].offset;
  return isPair(last[0], last[1]) && isPair(last[2], last[3]) &&
         last[0].source == last[2].source &&
         last[1].destination == last[3].destination &&
         last[3].offset - last[1].offset == step &&
         (step == int(last[0].getBytes()) || step == -int(last[2].getBytes()));
}

static Work countAccess(const BpfInstruction &instruction, Pointee pointee,
                        std::optional<ReadAhead> &ahead) {
  bool isStore = instruction.isStore();
  if (pointee == Pointee::Stack)
    return countStackAccess(instruction, isStore ? instruction.destination
                                                 : instruction.source);
  Work work;
  work[WorkClass::Simple] = isStore && instruction.getBytes() < 8 ? 1 : 2;
  if (pointee == Pointee::Context)
    work[WorkClass::Simple] += instruction.offset == 4 ? 2 : 0;
  else if (pointee == Pointee::Packet && isStore)
    work[WorkClass::PacketWrite] = 1;
  else if (pointee == Pointee::Packet)
    work[WorkClass::PacketRead] = !isReadAhead(instruction, ahead);
  return work;
}

std::map<uint64_t, Work>
xdp::countOffloadWork(const BpfBody &body, uint64_t entry, bool takesContext) {
  std::map<uint64_t, Pointees> pointees =
      findPointees(body, entry, takesContext);
  std::set<uint64_t> targets;
  for (const auto &[at, instruction] : body)
    if (instruction.isBranch())
      targets.insert(instruction.getTarget(at));

  std::map<uint64_t, Work> all;
  std::optional<ReadAhead> ahead;
  for (auto own = body.begin(); own != body.end(); ++own) {
    const auto &[at, instruction] = *own;
    bool isLoad = instruction.getClass() == BPF_LDX;
    Pointee pointee =
        pointees[at]
            .registers[isLoad ? instruction.source : instruction.destination];
    bool isInPacket = pointee == Pointee::Packet;
    if (targets.contains(at) || (isLoad && !isInPacket) ||
        (instruction.isStore() && isInPacket) ||
        instruction.opcode == (BPF_JMP | BPF_CALL))
      ahead.reset();
    Work &work = all[at];
    if (instruction.isArithmetic())
      work = countArithmetic(instruction);
    else if (instruction.isJumpClass())
      work = countJump(instruction);
    else if (instruction.getClass() == BPF_LD)
      work[WorkClass::Simple] = 1 + countToLoad(instruction.immediate);
    else if (instruction.isStore() && isInPacket && continuesCopy(body, own))
      all[at - 1] = {};
    else
      work = countAccess(instruction, pointee, ahead);
    if (ahead && ahead->base == instruction.destination &&
        !instruction.isStore() && !instruction.isJumpClass())
      ahead.reset();
  }
  return all;
}
