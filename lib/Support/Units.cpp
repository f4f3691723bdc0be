#include "vela/Support/Units.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSwitch.h"
#include "llvm/Support/Format.h"
#include "llvm/Support/raw_ostream.h"

#include <algorithm>
#include <array>
#include <cmath>

using namespace llvm;

std::string vela::formatNumber(double number) {
  int magnitude = number > 0 && std::isfinite(number)
                      ? static_cast<int>(std::floor(std::log10(number)))
                      : 2;
  std::string text;
  raw_string_ostream(text) << format("%.*f", std::clamp(2 - magnitude, 0, 9),
                                     number);
  return text;
}

std::string vela::formatBytes(uint64_t bytes) {
  if (bytes < 1024)
    return utostr(bytes) + " B";
  constexpr std::array units{" KiB", " MiB", " GiB", " TiB"};
  double amount = static_cast<double>(bytes) / 1024;
  size_t unit = 0;
  for (; amount >= 1024 && unit + 1 < units.size(); ++unit)
    amount /= 1024;
  return formatNumber(amount) + units[unit];
}

std::string vela::formatCount(uint64_t count, StringRef noun) {
  return utostr(count) + " " + noun.str() + (count == 1 ? "" : "s");
}

std::optional<uint64_t> vela::parseBytes(StringRef text) {
  uint64_t count = 0;
  if (text.consumeInteger(10, count))
    return std::nullopt;
  int shift = StringSwitch<int>(text.trim().lower())
                  .Cases({"", "b"}, 0)
                  .Cases({"k", "kb", "kib"}, 10)
                  .Cases({"m", "mb", "mib"}, 20)
                  .Cases({"g", "gb", "gib"}, 30)
                  .Default(-1);
  if (shift < 0 || count > (UINT64_MAX >> shift))
    return std::nullopt;
  return count << shift;
}
