#ifndef VELA_LIB_TRACE_ENTRYFORMATS_H
#define VELA_LIB_TRACE_ENTRYFORMATS_H

#include "vela/Support/Json.h"
#include "vela/Trace/Entries.h"

namespace vela::trace {

/// Calls `visit` with each line that has more than a comment, and its
/// "path:line". An error comes back with that in front.
llvm::Error forEachLine(
    llvm::StringRef text, llvm::StringRef path,
    llvm::function_ref<llvm::Error(llvm::StringRef, const std::string &)>
        visit);

/// Like `parseNumber`, but it also takes a negative number.
llvm::Expected<llvm::APInt> expectNumber(llvm::StringRef text);
/// Reads "v", "v/length", "v&&&mask" or "low->high".
llvm::Expected<Argument> parseArgument(llvm::StringRef text);

/// `command` is in lower case, and `words` are its arguments.
llvm::Expected<Setting> parseSetting(llvm::StringRef command,
                                     llvm::ArrayRef<llvm::StringRef> words);
llvm::Expected<SwitchCommand> parseCliCommand(llvm::StringRef line,
                                              const std::string &where);
void readRuntimeJson(const JsonReader &json, llvm::StringRef path,
                     Entries &entries);
/// bpftool's plain output for a map with BTF is nearly JSON. This makes it so.
std::string repairMapDump(llvm::StringRef text);
/// Whether `text` is its plain output for maps without BTF, which is in hex.
bool isHexDump(llvm::StringRef text);
llvm::Error readHexDumps(llvm::StringRef text, llvm::StringRef path,
                         Entries &entries);
void readMapDumps(const JsonReader &json, llvm::StringRef path,
                  Entries &entries);

} // namespace vela::trace

#endif // VELA_LIB_TRACE_ENTRYFORMATS_H
