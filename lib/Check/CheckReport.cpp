// Prints what `vela check` explored and found.

#include "vela/Check/Check.h"
#include "vela/Support/Units.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"

using namespace llvm;
using namespace vela;
using namespace vela::checker;

static void printPackets(raw_ostream &os, const Violation &violation) {
  constexpr size_t shownDigits = 128;
  for (auto [index, packet] : enumerate(violation.packets))
    os << formatv("  {0} is packet {1} of the traffic, and {2}.\n    {3}{4}\n",
                  char('A' + index), packet.number,
                  packet.result.empty() ? "does not finish"
                                        : "its verdict is " + packet.result,
                  StringRef(packet.input).take_front(shownDigits),
                  packet.input.size() > shownDigits ? "..." : "");
}

static void printViolation(raw_ostream &os, const Violation &violation) {
  os << "\nViolation:      " << violation.summary << "\nSchedule:       ";
  if (violation.seed)
    os << "seed " << *violation.seed << "; repeat it with --schedule "
       << *violation.seed;
  else
    os << "one packet at a time";
  os << "\nStarting state: that after "
     << formatCount(violation.position, "packet") << " of the traffic\n";
  if (!violation.packets.empty())
    printPackets(os << "\nPackets\n", violation);
  size_t width = 0;
  for (const Violation::Step &step : violation.steps)
    width = std::max(width, step.location.size());
  if (!violation.steps.empty())
    os << "\nSteps\n";
  for (const Violation::Step &step : violation.steps)
    os << "  " << char('A' + step.packet) << "  "
       << left_justify(step.location, width) << "  " << step.description
       << '\n';
  if (!violation.differences.empty())
    os << "\nDifferences\n";
  for (const std::string &difference : violation.differences)
    os << "  " << difference << '\n';
}

void checker::printText(raw_ostream &os, const Result &result) {
  os << formatv("Serial:         {0}\n"
                "Explored:       {1} of {2}, {3} in all\n"
                "Distinct:       {4}, {5}\n",
                formatCount(result.serialPackets, "packet"),
                formatCount(result.schedules, "schedule"),
                formatCount(result.races, "race"),
                formatCount(result.steps, "step"),
                formatCount(result.interleavings, "interleaving"),
                formatCount(result.results, "result"));
  if (result.restarts > 0)
    os << "Restarted:      " << formatCount(result.restarts, "region") << '\n';
  if (result.violation)
    return printViolation(os, *result.violation);
  os << formatv("Reached:        {0} of the {1} accesses to written state\n",
                result.accesses - result.unreached.size(), result.accesses);
  std::vector<std::string> lines;
  for (const std::string &location : result.unreached)
    if (!is_contained(lines, location))
      lines.push_back(location);
  for (const std::string &location : lines)
    os << "Not reached:    " << location << '\n';
  os << "Result:         ";
  if (result.races == 0)
    os << "no packet touches written state, so nothing could race\n";
  else if (result.relaxed > 0)
    os << "no violation, but " << formatCount(result.relaxed, "result")
       << " would be one without --relax\n";
  else if (result.undecided > 0)
    os << "no violation, but " << formatCount(result.undecided, "result")
       << " had too many serial orders to try\n";
  else
    os << "every schedule fits serial orders that the promise allows\n";
}
