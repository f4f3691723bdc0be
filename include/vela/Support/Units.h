#ifndef VELA_SUPPORT_UNITS_H
#define VELA_SUPPORT_UNITS_H

#include "llvm/ADT/StringRef.h"

#include <cstdint>
#include <optional>
#include <string>

namespace vela {

/// "512 B", "16.0 KiB", "4.00 MiB".
std::string formatBytes(uint64_t bytes);

/// Three significant digits, and never an exponent: "0.0123", "21.4", "1250".
std::string formatNumber(double number);

/// "1 packet", "2 packets".
std::string formatCount(uint64_t count, llvm::StringRef noun);

/// Reads "4096", "64K" or "4MiB". K, M and G are powers of 1024.
std::optional<uint64_t> parseBytes(llvm::StringRef text);

} // namespace vela

#endif // VELA_SUPPORT_UNITS_H
