// The commands of BMv2's simple_switch_CLI that take only a name and numbers.

#include "EntryFormats.h"
#include "vela/Support/Error.h"
#include "llvm/ADT/StringExtras.h"

#include <array>

using namespace llvm;
using namespace vela;
using namespace vela::trace;
using Kind = Setting::Kind;

namespace {
struct Syntax {
  StringLiteral command;
  Kind kind;
  /// The arguments, as a message shows them. NAME is a name, a word that starts
  /// with REFLECT is a truth value, HEX is a string of bytes, and any other
  /// word is a number. Those from the first bracket on are lists of numbers.
  StringLiteral usage;
};
} // namespace

constexpr StringLiteral crcUsage =
    "NAME POLYNOMIAL INITIAL FINAL_XOR REFLECT_DATA REFLECT_REMAINDER";

constexpr auto syntaxes = std::to_array<Syntax>({
    {"table_delete", Kind::DeleteEntry, "NAME HANDLE"},
    {"table_indirect_delete", Kind::DeleteEntry, "NAME HANDLE"},
    {"table_clear", Kind::ClearTable, "NAME"},
    {"table_reset_default", Kind::ResetDefault, "NAME"},
    {"table_indirect_reset_default", Kind::ResetDefault, "NAME"},
    {"act_prof_delete_member", Kind::DeleteMember, "NAME MEMBER"},
    {"act_prof_create_group", Kind::CreateGroup, "NAME"},
    {"act_prof_delete_group", Kind::DeleteGroup, "NAME GROUP"},
    {"act_prof_add_member_to_group", Kind::AddToGroup, "NAME MEMBER GROUP"},
    {"act_prof_remove_member_from_group", Kind::RemoveFromGroup,
     "NAME MEMBER GROUP"},
    {"register_write", Kind::WriteRegister, "NAME INDEX VALUE"},
    {"register_reset", Kind::ResetRegister, "NAME"},
    {"counter_write", Kind::WriteCounter, "NAME INDEX PACKETS BYTES"},
    {"counter_reset", Kind::ResetCounter, "NAME"},
    {"mc_mgrp_create", Kind::CreateMulticastGroup, "GROUP"},
    {"mc_mgrp_destroy", Kind::DestroyMulticastGroup, "GROUP"},
    {"mc_node_create", Kind::CreateMulticastNode, "RID [PORT...] [| LAG...]"},
    {"mc_node_update", Kind::UpdateMulticastNode, "NODE [PORT...] [| LAG...]"},
    {"mc_node_destroy", Kind::DestroyMulticastNode, "NODE"},
    {"mc_node_associate", Kind::AssociateMulticastNode, "GROUP NODE"},
    {"mc_node_dissociate", Kind::DissociateMulticastNode, "GROUP NODE"},
    {"mc_set_lag_membership", Kind::SetLagPorts, "LAG [PORT...]"},
    {"mirroring_add", Kind::MirrorToPort, "SESSION PORT"},
    {"mirroring_add_mc", Kind::MirrorToGroup, "SESSION GROUP"},
    {"mirroring_delete", Kind::DeleteMirror, "SESSION"},
    {"pvs_add", Kind::AddToValueSet, "NAME VALUE"},
    {"pvs_remove", Kind::RemoveFromValueSet, "NAME VALUE"},
    {"pvs_clear", Kind::ClearValueSet, "NAME"},
    {"set_crc16_parameters", Kind::SetCrc16, crcUsage},
    {"set_crc32_parameters", Kind::SetCrc32, crcUsage},
    {"set_toeplitz_hash_key", Kind::SetToeplitzKey, "NAME HEX"},
    {"reset_state", Kind::ResetState, ""},
});

constexpr auto printingCommands =
    std::to_array<StringLiteral>({"?",
                                  "act_prof_dump",
                                  "act_prof_dump_group",
                                  "act_prof_dump_member",
                                  "counter_read",
                                  "eof",
                                  "get_time_elapsed",
                                  "get_time_since_epoch",
                                  "greet",
                                  "help",
                                  "mc_dump",
                                  "meter_get_rates",
                                  "mirroring_get",
                                  "pvs_get",
                                  "register_read",
                                  "show_actions",
                                  "show_ports",
                                  "show_pvs",
                                  "show_tables",
                                  "switch_info",
                                  "table_dump",
                                  "table_dump_entry",
                                  "table_dump_entry_from_key",
                                  "table_dump_group",
                                  "table_dump_member",
                                  "table_info",
                                  "table_num_entries",
                                  "table_show_actions"});

constexpr auto ignoredCommands = std::to_array<StringLiteral>(
    {"port_add", "port_remove", "serialize_state", "set_queue_depth",
     "set_queue_rate", "shell", "table_set_timeout", "write_config_to_file"});

static Expected<APInt> parseValue(StringRef word, StringRef role) {
  if (role.starts_with("REFLECT") &&
      (word.equals_insensitive("true") || word.equals_insensitive("false")))
    return APInt(1, word.equals_insensitive("true"));
  if (role != "HEX")
    return expectNumber(word);
  if (word.size() % 8 != 0 || 4 * word.size() > maxNumberBits ||
      !all_of(word, isHexDigit))
    return makeError("a key is hexadecimal digits for a whole number of 32-bit "
                     "words, up to {0} bits",
                     maxNumberBits);
  return APInt(4 * word.size(), word, 16);
}

static Expected<Setting> parseWords(const Syntax &syntax, StringRef command,
                                    ArrayRef<StringRef> words) {
  SmallVector<StringRef> roles;
  auto [required, lists] = syntax.usage.split('[');
  SplitString(required, roles);
  size_t bar = find(words, "|") - words.begin();
  if (bar < roles.size() || (lists.empty() && words.size() > roles.size()) ||
      (bar < words.size() && !lists.contains('|')))
    return makeError("'{0}' takes {1}", command,
                     roles.empty() ? "no arguments" : StringRef(syntax.usage));
  Setting setting{syntax.kind, "", {}};
  for (auto [index, word] : enumerate(words)) {
    StringRef role = index < roles.size() ? roles[index] : "";
    if (role == "NAME") {
      setting.name = word;
    } else if (index != bar) {
      auto &numbers = index < bar ? setting.numbers : setting.lags;
      if (Error error = parseValue(word, role).moveInto(numbers.emplace_back()))
        return error;
    }
  }
  return setting;
}

Expected<Setting> trace::parseSetting(StringRef command,
                                      ArrayRef<StringRef> words) {
  if (is_contained(printingCommands, command))
    return Setting{Kind::Print, command.str(), {}};
  if (is_contained(ignoredCommands, command))
    return Setting{Kind::Ignore, command.str(), {}};
  if (command == "load_new_config_file" || command == "swap_configs")
    return makeError("'{0}' replaces the program; give Vela the new program, "
                     "and only the commands that follow 'swap_configs'",
                     command);
  const auto *syntax = std::ranges::find(syntaxes, command, &Syntax::command);
  if (syntax != syntaxes.end())
    return parseWords(*syntax, command, words);
  return makeError("the command '{0}' is unknown or not supported",
                   command.take_front(60));
}
