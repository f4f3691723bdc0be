#include "Decisions.h"

#include "Table.h"
#include "vela/Support/Units.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Format.h"
#include "llvm/Support/FormatVariadic.h"

using namespace llvm;
using namespace vela;
using namespace vela::report;

double Workload::getLoss() const {
  double own = planned.offloadingRatio.value_or(planned.rateMpps);
  double most = best.offloadingRatio.value_or(best.rateMpps);
  return most > 0 ? std::max(1 - own / most, 0.0) : 0;
}

static void printSteering(raw_ostream &os, const Plan &plan,
                          const Steering &steering) {
  auto [fewest, most] = std::ranges::minmax(steering.threads);
  std::vector<Row> rows{
      {"By:", plan.blocks[steering.block].block.name +
                  (steering.isNeeded ? "" : ", though no lock saturates")},
      {"Groups:", formatv("{0} of {1}{2}", steering.threads.size(),
                          fewest < most ? utostr(fewest) + " to " : "",
                          formatCount(most, "thread"))},
      {"Locks:",
       formatv("{0}, dealt by their {1} load", steering.groupOfInstance.size(),
               steering.isMeasured ? "counted" : "assumed")},
      {"Rate:", formatMpps(steering.rateMpps) +
                    " (round robin: " + formatMpps(steering.roundRobinMpps) +
                    "; no steering: " + formatMpps(steering.unsteeredMpps) +
                    ")"}};
  if (!steering.unsteered.empty())
    rows.push_back({"Not steered:", join(steering.unsteered, ", ") +
                                        "; one lock can be, and this is the "
                                        "tightest that has a key"});
  os << (steering.isEnabled ? "\nSteering\n" : "\nSteering (off)\n");
  printTable(os, "ll", rows);
}

static void printBranches(raw_ostream &os, const Plan &plan) {
  std::vector<Row> rows{{"Program", "Packets", "Of those, on the card"}};
  for (const Program &program : plan.programs)
    rows.push_back({program.name, formatPercent(program.share),
                    formatPercent(program.kept)});
  os << "\nBranches\n";
  printTable(os, "lrr", rows);
}

static void printOffload(raw_ostream &os, const Offload &offload) {
  std::vector<Row> rows{{"Plan", "Offloaded", "Host cores", "Dropped"}};
  for (const Split &split : offload.splits)
    rows.push_back({split.name, formatPercent(split.offloadingRatio),
                    formatv("{0:F2}", split.hostCores),
                    formatPercent(split.dropped)});
  os << "\nAt an offered load of " << formatMpps(offload.offeredMpps)
     << ", with the cores of '" << offload.host << "'\n";
  printTable(os, "lrrr", rows);
  if (offload.hotLocks > 0)
    os << "  The host takes every packet of "
       << formatCount(offload.hotLocks, "lock") << ".\n";
}

static std::string describe(const Outcome &outcome) {
  return formatMpps(outcome.rateMpps) +
         (outcome.offloadingRatio
              ? ", " + formatPercent(*outcome.offloadingRatio) + " offloaded"
              : "");
}

static void printWorkloads(raw_ostream &os, ArrayRef<Workload> workloads) {
  std::vector<Row> rows{
      {"Traffic", "Weight", "This layout", "Its own best", "Loss", ""}};
  for (const Workload &workload : workloads)
    rows.push_back(
        {workload.name, formatNumber(workload.weight),
         describe(workload.planned), describe(workload.best),
         formatPercent(workload.getLoss()),
         workload.isShown && workloads.size() > 1 ? "(shown above)" : ""});
  os << "\nWorkloads\n";
  printTable(os, "lrrrrl", rows);
}

static void printSweep(raw_ostream &os, const Plan &plan) {
  std::vector<Row> rows{
      {plan.sweptParameter, "Rate", "Without locks", "SRAM", "Bound by"}};
  for (const Plan &point : plan.sweep) {
    rows.push_back({plan.sweptParameter == "sram"
                        ? formatBytes(uint64_t(point.sweptValue))
                        : formatv("{0}", format("%g", point.sweptValue)).str(),
                    formatMpps(point.throughputMpps),
                    formatMpps(point.lockFreeMpps),
                    formatBytes(point.sramBytes), point.limits.front().name});
    if (point.offload)
      append_values(
          rows.back(),
          formatPercent(point.offload->splits.front().offloadingRatio),
          formatv("{0:F2}", point.offload->splits.front().hostCores).str());
  }
  if (plan.sweep.front().offload)
    append_values(rows.front(), "Offloaded", "Host cores");
  os << "\nWhat if\n";
  printTable(os, "rrrrlrr", rows);
}

static void printRequirement(raw_ostream &os, const Plan &plan,
                             const Requirement &required) {
  os << "\nThe required " << formatMpps(required.rateMpps)
     << (required.isMet ? " is met.\n" : " is not met.");
  if (required.isMet)
    return;
  if (required.remedies.empty()) {
    os << " No change that was tried helps against " << plan.limits.front().name
       << ".\n";
    return;
  }
  std::vector<Row> rows;
  for (const Limit &remedy : required.remedies)
    rows.push_back({formatMpps(remedy.rateMpps), remedy.name});
  os << " What would help, most first:\n";
  printTable(os, "rl", rows);
}

void report::printDecisions(raw_ostream &os, const Plan &plan) {
  if (plan.steering)
    printSteering(os, plan, *plan.steering);
  if (plan.programs.size() > 1)
    printBranches(os, plan);
  if (plan.offload)
    printOffload(os, *plan.offload);
  if (!plan.workloads.empty())
    printWorkloads(os, plan.workloads);
  if (!plan.sweep.empty())
    printSweep(os, plan);
  if (plan.requirement)
    printRequirement(os, plan, *plan.requirement);
}
