// What a loader gives a program's variables before it runs.

#ifndef VELA_LIB_FRONTEND_XDP_SETTINGS_H
#define VELA_LIB_FRONTEND_XDP_SETTINGS_H

#include "Globals.h"

namespace vela::xdp {

/// The section, such as ".rodata", that `dump` is of; empty for a map's dump.
std::string findDumpedSection(const trace::MapDump &dump,
                              const Globals &globals);

mlir::LogicalResult addSectionDump(llvm::Module &module,
                                   const trace::MapDump &dump,
                                   llvm::StringRef section, Globals &globals,
                                   mlir::Location loc);

/// Applies each "VARIABLE=VALUE", and defines the kernel's configuration.
mlir::LogicalResult addSettings(llvm::Module &module,
                                llvm::ArrayRef<std::string> settings,
                                Globals &globals, const Locator &locator);

/// Names the variables that only a loader could set, that nothing has set, and
/// that decide a packet's path through the flattened program.
void warnOfDefaults(const llvm::Module &module, const Globals &globals);

} // namespace vela::xdp

#endif // VELA_LIB_FRONTEND_XDP_SETTINGS_H
