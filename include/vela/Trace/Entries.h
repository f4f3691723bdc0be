#ifndef VELA_TRACE_ENTRIES_H
#define VELA_TRACE_ENTRIES_H

#include "llvm/ADT/APInt.h"
#include "llvm/Support/Error.h"
#include "llvm/Support/JSON.h"

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

/// What a control plane has told a program, as its files say it. Names and
/// widths are checked later, against the program.
namespace vela::trace {

/// No number in an entry may be wider.
constexpr unsigned maxNumberBits = 4096;

/// Reads a decimal, 0x, 0b or 0o number, or an IPv4, IPv6 or MAC address.
std::optional<llvm::APInt> parseNumber(llvm::StringRef text);

/// One map of `bpftool map dump`.
struct MapDump {
  struct Element {
    /// Each is empty if the dump gives it only by its type.
    std::vector<uint8_t> key;
    std::vector<uint8_t> value;
    std::optional<llvm::json::Value> typedKey = {};
    std::optional<llvm::json::Value> typedValue = {};
  };

  /// In a typed value, each anonymous member has this and a rising number as
  /// its name.
  static constexpr char anonymousPrefix = '@';

  /// The file.
  std::string where;
  /// Empty if neither the dump nor the user gave one.
  std::string name;
  std::vector<Element> elements;
  /// Whether processors had different values, of which the first was taken.
  bool differsByProcessor = false;
};

/// A parameter of an action, or what a field of a key must be.
struct Argument {
  enum class Form : uint8_t {
    Plain,
    /// `second` is the length of a prefix, a mask, or the top of a range.
    Prefix,
    Masked,
    Range,
    /// One of those three, whichever the field's match kind takes.
    Pair
  };

  /// Empty if it goes by position.
  std::string name;
  Form form = Form::Plain;
  llvm::APInt first;
  llvm::APInt second;
};

struct ActionCall {
  std::string name;
  std::vector<Argument> arguments;
};

/// A member or a group of an action profile; each kind is numbered from 0.
struct Handle {
  bool isGroup = false;
  uint64_t number = 0;
};

struct TableEntry {
  std::string table;
  bool isDefault = false;
  std::vector<Argument> key;
  std::variant<ActionCall, Handle> action;
  /// The lowest rank wins. The switch's CLI gives it as one more argument.
  std::optional<int64_t> rank;
};

struct ProfileMember {
  std::string profile;
  ActionCall action;
};

/// A command whose arguments are a name or none, and then numbers.
struct Setting {
  enum class Kind : uint8_t {
    /// An action profile.
    CreateGroup,
    /// An action profile; the member and the group.
    AddToGroup,
    /// A register; the index and the value.
    WriteRegister,
    /// The group.
    CreateMulticastGroup,
    /// The replication id, and ports. Nodes are numbered from 0.
    CreateMulticastNode,
    /// The group and the node.
    AssociateMulticastNode,
    /// The session and a port, or a group.
    MirrorToPort,
    MirrorToGroup,
    /// A value set; the value.
    AddToValueSet,
  };

  Kind kind = Kind::CreateGroup;
  std::string name;
  std::vector<llvm::APInt> numbers;
};

/// The copies that a multicast group or a clone session makes.
struct Replicas {
  bool isCloneSession = false;
  uint64_t number = 0;
  /// Ports and replication ids.
  std::vector<std::pair<uint64_t, uint64_t>> copies;
};

struct MeterRates {
  std::string meter;
  /// All of them if there is none.
  std::optional<uint64_t> index;
  /// Units a microsecond, and bursts: the committed rate, then the peak.
  std::vector<std::pair<double, uint64_t>> rates;
};

struct SwitchCommand {
  /// The file and the line, or the place in a JSON file.
  std::string where;
  std::variant<TableEntry, ProfileMember, Setting, Replicas, MeterRates> what;
};

struct Entries {
  std::vector<MapDump> maps;
  std::vector<SwitchCommand> commands;
};

/// Adds what `text` holds, whichever of the three formats it is in: commands
/// for `simple_switch_CLI`, the P4 tutorials' runtime JSON, or a bpftool dump.
/// Errors name `path` and the line or the place.
llvm::Error parseEntries(llvm::StringRef text, llvm::StringRef path,
                         Entries &entries);

/// Likewise for a file, given as "FILE" or, for a dump of one map, "MAP=FILE".
llvm::Error readEntries(llvm::StringRef argument, Entries &entries);

} // namespace vela::trace

#endif // VELA_TRACE_ENTRIES_H
