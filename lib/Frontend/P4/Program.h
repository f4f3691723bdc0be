#ifndef VELA_FRONTEND_P4_PROGRAM_H
#define VELA_FRONTEND_P4_PROGRAM_H

#include "Handles.h"
#include "mlir/IR/Value.h"
#include "vela/Support/Json.h"
#include "vela/Trace/Entries.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/ADT/StringSet.h"

#include <deque>
#include <map>
#include <set>

/// What a BMv2 JSON file declares, and what the control plane has put in it.
/// Code stays in the JSON. A lookup that fails marks the document and gives a
/// harmless stand-in, so callers check once, at the end.
namespace vela::p4 {

/// Storage for one packet. It starts as zero and ends up as SSA values.
struct Variable {
  unsigned width = 1;
  mlir::Value slot = nullptr;
  /// In the source, if it is there.
  std::string name = {};
};

struct Field : Variable {
  bool isSigned = false;
  /// Not zero for a varbit, whose bytes stay in the frame. The variable then
  /// holds their offset in its low half and their number in its high half.
  unsigned maxBytes = 0;
  /// Whether any code built so far assigns to it.
  bool isAssigned = false;
};

struct Header {
  std::string name;
  bool isMetadata = false;
  bool isExtracted = false;
  std::deque<Field> fields;
  Field valid;
  /// Without the varbit.
  unsigned fixedBytes = 0;
  /// The other members of its union.
  std::vector<Header *> rivals;

  Field *getVarbit();
};

/// The members of a union, or one plain header.
using HeaderGroup = std::vector<Header *>;

struct Union {
  std::string name;
  std::vector<std::string> memberNames;
  HeaderGroup members;
};

struct Stack {
  std::string name;
  std::vector<std::string> memberNames;
  std::vector<HeaderGroup> elements;
  Variable next{32};
};

struct Parameter {
  std::string name;
  unsigned width = 1;
};

struct Action {
  std::string name;
  /// The same for all the copies that p4c makes of an action.
  uint32_t number = 0;
  std::vector<Parameter> parameters;
  std::vector<JsonReader> primitives;
};

struct BoundAction {
  const Action *action = nullptr;
  std::vector<llvm::APInt> arguments;
};

using Decision = std::variant<BoundAction, trace::Handle>;

enum class MatchKind : uint8_t { Exact, Prefix, Ternary, Range };

struct KeyField : Parameter {
  MatchKind kind = MatchKind::Exact;
  Field *field = nullptr;
  llvm::APInt mask;
};

struct Rule {
  /// For each field a value and a mask, or the two ends of its range.
  std::vector<std::pair<llvm::APInt, llvm::APInt>> key;
  /// The lowest wins.
  int64_t rank = 0;
  Decision decision;
};

/// A register, counter or meter array.
struct Extern {
  std::string name;
  std::optional<JsonReader> json;
  uint64_t size = 1;
  std::map<uint64_t, std::vector<int32_t>> contents;

  struct Rewrites {
    bool isWhole = false;
    std::set<int64_t> indices;
  };
  /// What commands have written since a packet test last sent packets.
  std::optional<Rewrites> rewrites;

  /// Sets an element, to zero if there are no `words`.
  void set(uint64_t index, std::vector<int32_t> words);
  void reset();
};

struct Profile {
  std::string name;
  std::optional<JsonReader> json;
  uint64_t capacity = 1;
  std::vector<const Action *> actions;
  Handles<BoundAction> members;
  /// A deleted group is empty.
  Handles<std::set<uint64_t>> groups;
};

struct Table {
  std::string name;
  std::optional<JsonReader> json;
  uint64_t capacity = 1;
  std::vector<KeyField> key;
  std::vector<const Action *> actions;
  Profile *profile = nullptr;
  Extern *counter = nullptr;
  Extern *meter = nullptr;

  bool hasFixedRules = false;
  bool hasFixedDefault = false;
  /// A rule's number is its index in the direct counter and meter.
  Handles<Rule> rules;
  /// How often each number has been freed, modulo 256.
  llvm::DenseMap<uint64_t, uint8_t> ruleVersions;
  llvm::StringSet<> ruleKeys;
  std::optional<Decision> declaredDefault;
  std::optional<Decision> defaultDecision;

  bool has(MatchKind kind) const;
  bool needsRanks() const {
    return has(MatchKind::Ternary) || has(MatchKind::Range);
  }
};

struct ValueSet {
  std::string name;
  unsigned width = 1;
  std::vector<llvm::APInt> values;
};

/// The parameters of a CRC. Its numbers are written most significant bit first.
struct Crc {
  unsigned width = 32;
  uint32_t polynomial = 0;
  uint32_t initial = 0;
  uint32_t finalXor = 0;
  bool reflectsData = true;
  bool reflectsRemainder = true;

  friend bool operator==(const Crc &, const Crc &) = default;
};

/// A named hash, with whatever parameters commands have given it.
struct Calculation {
  std::string name;
  std::string algorithm;
  std::optional<Crc> crc;
  std::optional<llvm::APInt> key;
};

/// Ports and replication ids.
using Copies = std::vector<std::pair<uint64_t, uint64_t>>;

/// Declarations of one kind. They keep their addresses.
template <typename T>
class Declarations {
public:
  explicit Declarations(llvm::StringRef kind) : kind(kind) {}

  T &add(const JsonReader &json) {
    T &added = items.emplace_back();
    added.name = json["name"].getString();
    byName.try_emplace(added.name, &added);
    if (json["id"])
      byId.try_emplace(json["id"].getUnsigned(), &added);
    return added;
  }
  T *lookup(llvm::StringRef name) const { return byName.lookup(name); }
  /// By name or by id.
  T &operator[](const JsonReader &reference) {
    T *found = reference.getValue().getAsString()
                   ? lookup(reference.getString())
                   : byId[reference.getUnsigned()];
    if (!found)
      reference.fail("there is no such " + kind);
    return found ? *found : standIn;
  }
  llvm::StringRef getKind() const { return kind; }
  auto begin() { return items.begin(); }
  auto end() { return items.end(); }

private:
  llvm::StringRef kind;
  std::deque<T> items;
  llvm::StringMap<T *> byName;
  std::map<uint64_t, T *> byId;
  T standIn;
};

struct Program {
  explicit Program(const JsonReader &root);

  /// Takes ["header", "field"].
  Field &getField(const JsonReader &reference);
  Field &getField(Header &header, const JsonReader &name);
  /// A field of standard_metadata, or a spare if the program lacks it.
  Field &getStandard(llvm::StringRef name);
  bool usesAny(llvm::ArrayRef<llvm::StringRef> names) const;

  JsonReader root;
  Declarations<Header> headers{"header"};
  Declarations<Union> unions{"header union"};
  Declarations<Stack> stacks{"stack"};
  Declarations<Action> actions{"action"};
  Declarations<Table> tables{"table"};
  Declarations<Profile> profiles{"action profile"};
  Declarations<Extern> registers{"register"};
  Declarations<Extern> counters{"counter"};
  Declarations<Extern> meters{"meter"};
  Declarations<ValueSet> valueSets{"value set"};
  Declarations<Calculation> calculations{"calculation"};
  /// The names of the primitives and parser operations that appear.
  llvm::StringSet<> operations;

  std::map<uint64_t, Copies> multicastGroups;
  std::map<uint64_t, Copies> cloneSessions;
  /// The length that a session cuts its copies to, if it does.
  std::map<uint64_t, uint32_t> cloneLengths;

private:
  llvm::StringMap<Field> spareFields;
};

/// A signed number from a "hexstr", as narrow as it can be.
llvm::APInt readHex(const JsonReader &json);
unsigned readWidth(const JsonReader &json);
/// The items of an array that must have `count`; always gives that many.
std::vector<JsonReader> readTuple(const JsonReader &json, size_t count);
/// The item of the array `list` that has this name or id.
JsonReader findItem(const JsonReader &list, const JsonReader &reference);

} // namespace vela::p4

#endif // VELA_FRONTEND_P4_PROGRAM_H
