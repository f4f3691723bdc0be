#include "vela/Trace/Packet.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/raw_ostream.h"

#include <array>

using namespace llvm;
using namespace vela;
using namespace vela::trace;

constexpr std::array<StringLiteral, verdictCount> verdictNames{
    "aborted", "drop", "pass", "tx", "redirect"};

StringRef trace::getName(Verdict verdict) {
  return verdictNames[size_t(verdict)];
}

std::optional<Verdict> trace::parseVerdict(StringRef name) {
  for (auto [index, known] : enumerate(verdictNames))
    if (known == name)
      return Verdict(index);
  return std::nullopt;
}

void trace::printLogLine(raw_ostream &os, const Outcome &outcome) {
  os << R"({"packet":)" << outcome.packet << R"(,"verdict":")"
     << getName(outcome.verdict) << R"(","port":)" << outcome.frame.port
     << R"(,"data":")" << toHex(outcome.frame.bytes, /*LowerCase=*/true)
     << "\"}\n";
}
