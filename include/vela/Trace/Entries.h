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

/// A command keeps a negative number in two's complement, one bit wider than
/// any other number may be.
inline bool isNegative(const llvm::APInt &number) {
  return number.getActiveBits() > maxNumberBits;
}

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
  /// The handle of an entry that keeps its key and takes this action.
  std::optional<uint64_t> modifies = std::nullopt;
};

struct ProfileMember {
  std::string profile;
  ActionCall action;
  /// The handle of a member that takes this action.
  std::optional<uint64_t> modifies = std::nullopt;
  /// Whether `profile` is the name of a table that uses the profile.
  bool namesTable = false;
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
    RemoveFromValueSet,
    /// A value set.
    ClearValueSet,
    /// A table; the entry.
    DeleteEntry,
    /// A table.
    ClearTable,
    ResetDefault,
    /// An action profile; the member, the group, or both.
    DeleteMember,
    DeleteGroup,
    RemoveFromGroup,
    /// A register or a counter.
    ResetRegister,
    ResetCounter,
    /// A counter; the index, the packets and the bytes.
    WriteCounter,
    /// The group, the node, or both.
    DestroyMulticastGroup,
    DestroyMulticastNode,
    DissociateMulticastNode,
    /// The node, and its new ports.
    UpdateMulticastNode,
    /// The link aggregation group, and its ports.
    SetLagPorts,
    /// The session.
    DeleteMirror,
    /// A calculation; the polynomial, the initial remainder, the final XOR, and
    /// whether the data and the remainder are reflected.
    SetCrc16,
    SetCrc32,
    /// A calculation; the key, which is as wide as it was written.
    SetToeplitzKey,
    ResetState,
    /// The name of a command that only prints.
    Print,
    /// The name of a command that has no effect on a NIC.
    Ignore,
    /// Marks where a packet test has sent packets. What was written to
    /// registers, counters and meters before it may have changed since.
    PacketsSent,
  };

  Kind kind = Kind::CreateGroup;
  std::string name;
  std::vector<llvm::APInt> numbers;
  /// The link aggregation groups of a multicast node.
  std::vector<llvm::APInt> lags = {};
  /// Whether `name` is that of a table that uses the action profile.
  bool namesTable = false;
};

/// The copies that a multicast group or a clone session makes.
struct Replicas {
  bool isCloneSession = false;
  uint64_t number = 0;
  /// Ports and replication ids.
  std::vector<std::pair<uint64_t, uint64_t>> copies;
  /// A clone session cuts its copies to this length, unless it is zero.
  uint32_t maxBytes = 0;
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
