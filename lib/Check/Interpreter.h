// Runs one packet through the reference IR. It shares neither a lowering nor
// the runtime with the JIT and the back ends.

#ifndef VELA_LIB_CHECK_INTERPRETER_H
#define VELA_LIB_CHECK_INTERPRETER_H

#include "Reference.h"
#include "vela/Check/Check.h"

namespace vela::checker {

/// The choices that the card made for one packet, and the promise leaves open.
struct Choices {
  struct Eviction {
    mlir::Operation *insert = nullptr;
    Words key;
    Words victim;
  };

  /// Its readings of the clock and its random numbers, by the op that asked.
  std::vector<std::pair<mlir::Operation *, uint64_t>> inputs;
  std::vector<Eviction> evictions;
};

struct Outcome {
  trace::Verdict verdict = trace::Verdict::Aborted;
  uint32_t port = 0;
  std::vector<uint8_t> bytes;

  friend bool operator==(const Outcome &, const Outcome &) = default;
};

/// An access that a packet has made, or a fence, which has no place.
struct Event {
  mlir::Operation *op = nullptr;
  std::optional<Place> place;
  /// An access by key has no offset, and so reaches the whole element.
  ByteRange bytes = {};
  bool writes = false;
};

struct Run {
  Outcome outcome;
  /// Those that it started from, and its own.
  Changes changes;
  std::vector<Event> events;
  /// False if it looped for too long, or if an eviction that the card made
  /// cannot happen in this state.
  bool isPossible = true;
};

/// Runs `packet` alone, on the reference's state after `changes`.
Run interpret(const Reference &reference, const Packet &packet,
              const Choices &choices, Changes changes);

/// The result of an op of `arith`, or of a `packet` op that only computes.
llvm::APInt evaluatePure(mlir::Operation *op,
                         llvm::ArrayRef<llvm::APInt> operands);

} // namespace vela::checker

#endif // VELA_LIB_CHECK_INTERPRETER_H
