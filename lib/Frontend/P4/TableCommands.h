#ifndef VELA_FRONTEND_P4_TABLECOMMANDS_H
#define VELA_FRONTEND_P4_TABLECOMMANDS_H

#include "Program.h"

/// The commands that change tables and action profiles.
namespace vela::p4 {

llvm::Error applyEntry(Program &program, trace::TableEntry entry);
llvm::Error applyMember(Program &program, const trace::ProfileMember &member);
/// Deletes an entry, clears a table or resets its default action.
llvm::Error changeTable(Program &program, const trace::Setting &setting);
/// Changes a profile's groups, or deletes a member.
llvm::Error changeProfile(Program &program, const trace::Setting &setting);
/// Leaves every table and profile as the program declares it.
void resetTables(Program &program);

/// Returns the number of the rule that BMv2's entry handle `handle` stands for.
llvm::Expected<uint64_t> findRule(const Table &table, uint64_t handle);

} // namespace vela::p4

#endif // VELA_FRONTEND_P4_TABLECOMMANDS_H
