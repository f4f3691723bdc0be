#ifndef VELA_FRONTEND_P4_STAGES_H
#define VELA_FRONTEND_P4_STAGES_H

#include "SwitchBuilder.h"

#include <functional>

/// The parts of simple_switch, as its documentation describes them.
namespace vela::p4 {

constexpr int64_t dropPort = 511;
/// Only these low bits of a clone session's number count.
constexpr unsigned sessionBits = 15;

// Expressions.cpp

/// BMv2 computes with unbounded integers. A Number knows how many bits hold it
/// exactly, and builds only as many as its user needs.
struct Number {
  unsigned width = 1;
  bool isSigned = false;
  /// Gives so many low bits, at most `width`.
  std::function<mlir::Value(unsigned)> buildLowBits;
};

Number readNumber(SwitchBuilder &builder, const JsonReader &json);
/// The low `width` bits of the expression `json`.
mlir::Value evaluate(SwitchBuilder &builder, const JsonReader &json,
                     unsigned width);
mlir::Value evaluateCondition(SwitchBuilder &builder, const JsonReader &json);
/// Its value, or the largest i32 if that is negative or larger.
mlir::Value evaluateCount(SwitchBuilder &builder, const JsonReader &json);
/// Looks through the objects that only say "this is an expression".
JsonReader unwrap(JsonReader json);

// Headers.cpp

/// The candidate at `index`, or the only one if there is no index. An index
/// beyond them chooses nothing.
template <typename T>
struct Choice {
  mlir::Value index;
  std::vector<T> candidates;

  void forChosen(SwitchBuilder &builder,
                 llvm::function_ref<void(const T &)> body) const {
    for (size_t at = 0; at < candidates.size(); ++at)
      builder.branch(index ? builder.compare(IntegerBuilder::Predicate::eq,
                                             index, int64_t(at))
                           : builder.constant(1, 1),
                     [&] { body(candidates[at]); });
  }
};

/// A header or a union.
Choice<HeaderGroup> chooseHeaders(SwitchBuilder &builder,
                                  const JsonReader &json);
/// The header that `member` names in each element, or the element itself.
Choice<Header *> chooseInStack(Stack &stack, mlir::Value index,
                               const JsonReader *member);
Choice<Field *> chooseField(SwitchBuilder &builder, const JsonReader &json);
Number readField(SwitchBuilder &builder, const JsonReader &json);
void assignField(SwitchBuilder &builder, const JsonReader &json,
                 llvm::function_ref<mlir::Value(unsigned)> buildValue);
void markValid(SwitchBuilder &builder, Header &header);
mlir::Value getHeaderBytes(SwitchBuilder &builder, Header &header);
/// Where a varbit's bytes are in the frame, and how many there are.
std::pair<mlir::Value, mlir::Value> getVarbitBytes(SwitchBuilder &builder,
                                                   Field &field);
/// False if `primitive` is not one that moves or removes headers.
bool buildHeaderPrimitive(SwitchBuilder &builder, const JsonReader &primitive);

// Parser.cpp

void buildParser(SwitchBuilder &builder);
/// Ends parsing with the core library's `error` if `condition` holds.
void rejectIf(SwitchBuilder &builder, mlir::Value condition,
              llvm::StringRef error);
/// Takes [first bit, width].
mlir::Value buildLookahead(SwitchBuilder &builder, const JsonReader &json);

// Actions.cpp

void buildPrimitives(SwitchBuilder &builder,
                     llvm::ArrayRef<JsonReader> primitives);

// AtomicGroups.cpp

/// Runs once the handler is built and its objects are declared.
void groupAtomicState(SwitchBuilder &builder);

// Calculations.cpp

/// Returns the CRC that `algorithm` is until a command changes it, if it is
/// one.
std::optional<Crc> getDefaultCrc(llvm::StringRef algorithm);
/// Hashes the "input" of `json` by its "algo".
mlir::Value buildCalculation(SwitchBuilder &builder, const JsonReader &json);
void verifyChecksums(SwitchBuilder &builder);
void updateChecksums(SwitchBuilder &builder);

// Externs.cpp

mlir::Value readRegister(SwitchBuilder &builder, Extern &array,
                         mlir::Value index);
void writeRegister(SwitchBuilder &builder, Extern &array, mlir::Value index,
                   const JsonReader &value);
void count(SwitchBuilder &builder, Extern &array, mlir::Value index);
/// Gives the colour.
mlir::Value executeMeter(SwitchBuilder &builder, Extern &array,
                         mlir::Value index);
llvm::Expected<std::vector<int32_t>>
encodeMeter(const trace::MeterRates &rates);
/// Appends the words of `number`, the least significant first.
void appendWords(std::vector<int32_t> &words, const llvm::APInt &number);

// Tables.cpp

/// Ends the current block. `getNode` gives the block of a node by its name.
void buildTable(SwitchBuilder &builder, Table &table,
                llvm::function_ref<mlir::Block *(const JsonReader &)> getNode);

// Deparser.cpp

void buildDeparser(SwitchBuilder &builder);

// Switch.cpp

void buildSwitch(SwitchBuilder &builder);

// TableCommands.cpp

/// Fills the tables with the entries that the JSON itself has.
void loadFixedEntries(Program &program);

// ControlPlane.cpp

llvm::Error applyCommands(Program &program,
                          llvm::ArrayRef<trace::SwitchCommand> commands,
                          llvm::function_ref<void(const llvm::Twine &)> warn);

// MissingSettings.cpp

/// Warns of custom CRCs and clone sessions that the program expects its
/// controller to set, and that no command has set.
void warnOfMissingSettings(SwitchBuilder &builder);

} // namespace vela::p4

#endif // VELA_FRONTEND_P4_STAGES_H
