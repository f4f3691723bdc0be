// The reports that people read.

#include "Decisions.h"
#include "Table.h"
#include "vela/Report/Plan.h"
#include "vela/Support/Units.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/Path.h"

using namespace llvm;
using namespace vela;
using namespace vela::report;

std::string report::describeAtomicity(const Block &block) {
  if (block.isLocked())
    return formatCount(block.lockInstances, "lock") +
           (all_of(block.paths,
                   [](const Path &path) { return path.method == "lock"; })
                ? ""
                : " on some paths");
  if (block.atomics.empty())
    return "no lock";
  return "atomic " + join(block.atomics, ", ");
}

std::string report::describeKey(const Block &block) {
  if (!block.keylessLocation.empty())
    return "none: the one at " + block.keylessLocation + " " +
           block.keylessReason;
  if (!block.keyInputs)
    return block.groups == 1 ? "none"
                             : "none: its accesses use different indices";
  return block.keyInputs->empty() ? "a constant"
                                  : "from " + join(*block.keyInputs, ", ");
}

static std::string inWords(std::string name) {
  std::ranges::replace(name, '_', ' ');
  return name;
}

std::string report::describePath(const Path &path) {
  StringRef place = sys::path::filename(path.location);
  std::string method = inWords(path.method);
  if (method.ends_with("lock"))
    method.insert(0, "the ");
  else if (method == "relaxed")
    method += " accesses";
  return formatv("{0} use {1}{2}{3}, since {4}",
                 path.share ? formatPercent(*path.share) + " of packets"
                            : "Packets",
                 method, place.empty() ? "" : " at ", place, path.reason);
}

static Row toRow(const Path &path) {
  return {path.share ? formatPercent(*path.share) : "", inWords(path.method),
          path.location, path.reason};
}

void report::printText(raw_ostream &os, const Analysis &analysis) {
  os << analysis.program << ": "
     << formatCount(analysis.blocks.size(), "atomic block")
     << (analysis.target.empty() ? "" : " on ") << analysis.target << '\n';
  for (const Block &block : analysis.blocks) {
    os << '\n' << block.name << '\n';
    printTable(os, "ll",
               {{"Atomicity:",
                 describeAtomicity(block) +
                     (block.isLocked() ? ", since " + block.lockReason : "")},
                {"Element groups:",
                 utostr(block.groups) + " of " + formatBytes(block.groupBytes)},
                {"Key:", describeKey(block)}});
    std::vector<Row> rows;
    for (const Access &access : block.accesses)
      rows.push_back({access.operation, formatBytes(access.bytes),
                      access.object, access.location});
    printTable(os, "lrll", rows, 4);
    if (!block.methods.empty())
      for (const Path &path : block.paths)
        os << "  " << describePath(path) << ".\n";
  }
  if (!analysis.dependences.empty())
    os << "\nReads that feed or guard writes\n";
  for (const auto &[from, to] : analysis.dependences)
    os << "  " << from << " -> " << to << '\n';
}

static std::string describeBasis(const Plan &plan) {
  size_t measured = count_if(plan.curves, [](auto &c) { return c.isMeasured; });
  if (plan.curves.empty())
    return "the base packet rate alone";
  return formatv("{0} measured and {1} derived curves", measured,
                 plan.curves.size() - measured);
}

static void printSummary(raw_ostream &os, const Plan &plan) {
  std::string bound = plan.limits.front().name;
  if (plan.limits.size() > 1)
    bound += formatv(" (next: {0}, {1})", plan.limits[1].name,
                     formatMpps(plan.limits[1].rateMpps));
  Coverage coverage = plan.coverage.value_or(Coverage());
  std::vector<Row> rows{
      {"Program:", plan.program + " on " + plan.target},
      {"Traffic:", plan.traffic},
      {"Predicted rate:", formatMpps(plan.throughputMpps)},
      {"Range:", formatNumber(plan.rangeMpps.first) + " to " +
                     formatMpps(plan.rangeMpps.second)},
      {"Bound by:", bound},
      {"Without locks:", formatMpps(plan.lockFreeMpps)},
      {"SRAM:", plan.sramCapacityBytes == 0
                    ? "none used"
                    : formatBytes(plan.sramBytes) + " of " +
                          formatBytes(plan.sramCapacityBytes)},
      {"Rests on:", describeBasis(plan)},
      {"Traffic covers:", describeCoverage(coverage)},
      {"To the host:",
       describeHostShare(coverage.passedShare, coverage.handedOverShare)}};
  std::erase_if(rows, [](const Row &row) { return row.back().empty(); });
  printTable(os, "ll", rows, 0);
}

static void printEngines(raw_ostream &os, const Plan &plan) {
  std::vector<Row> rows{{"Engine", "Ops/packet", "Limit", "Busy", "Used by"}};
  for (const Engine &engine : plan.engines)
    rows.push_back({engine.name, formatv("{0:F2}", engine.intensity),
                    formatMpps(engine.limitMpps),
                    formatPercent(engine.utilization),
                    join(engine.blocks, ", ")});
  os << "\nLoad on each engine\n";
  printTable(os, "lrrrl", rows);
}

static void printBlocks(raw_ostream &os, const Plan &plan) {
  std::vector<Row> rows{
      {"Block", "Placement", "Size", "Packets", "Ops/packet", "Atomicity"}};
  for (const PlacedBlock &placed : plan.blocks) {
    rows.push_back({placed.block.name,
                    placed.placement + " (" +
                        (placed.hardwareTable.empty() ? placed.tier
                                                      : placed.hardwareTable) +
                        ")",
                    formatBytes(placed.bytes), formatPercent(placed.rate),
                    formatv("{0:F2}", placed.operationsPerPacket),
                    describeAtomicity(placed.block)});
  }
  if (rows.size() > 1) {
    os << "\nPlacement\n";
    printTable(os, "llrrrl", rows);
  }
  for (const PlacedBlock &placed : plan.blocks)
    if (const std::optional<Cache> &cache = placed.cache)
      os << formatv("  The cache of {0} holds {1} in {2} of {3}, and is "
                    "predicted to hit {4:P1}.\n",
                    placed.block.name, formatCount(cache->elements, "element"),
                    formatBytes(cache->bytes), cache->tier, cache->hitRatio);
}

static void printPaths(raw_ostream &os, const Plan &plan) {
  for (const PlacedBlock &placed : plan.blocks) {
    if (placed.block.methods.empty() && !placed.block.isLocked())
      continue;
    std::vector<Row> rows{{"Packets", "Method", "At", "Since"}};
    append_range(rows, map_range(placed.block.paths, toRow));
    os << "\nPaths through " << placed.block.name << '\n';
    printTable(os, "rlll", rows);
  }
  if (const std::optional<Relaxation> &relaxation = plan.relaxation)
    os << "\nWith --relax " << join(relaxation->objects, ",")
       << " the prediction would be " << formatMpps(relaxation->rateMpps)
       << ".\nBut " << relaxation->effect << ".\n";
}

static void printLocks(raw_ostream &os, const Plan &plan) {
  std::vector<Row> rows{{"Lock", "N_critical", "One lock",
                         "If all threads wait", "Busiest takes", "Limit"}};
  for (const auto &[name, lock] : plan.locks)
    rows.push_back(
        {name, formatNumber(lock.criticalThreads), formatMpps(lock.maxRateMpps),
         formatMpps(lock.groupRatesMpps.back().second),
         formatPercent(lock.hottestRate), formatMpps(lock.limitMpps)});
  if (rows.size() > 1) {
    os << "\nLocks\n";
    printTable(os, "lrrrrr", rows);
  }
}

static void printBasis(raw_ostream &os, const Plan &plan) {
  std::vector<Row> rows;
  for (const Curve &curve : plan.curves)
    rows.push_back({curve.name, curve.isMeasured ? "measured" : "derived",
                    curve.meanFitError
                        ? "mean fit error " + formatPercent(*curve.meanFitError)
                        : ""});
  if (!rows.empty())
    os << "\nCurves (the profile gives their sources)\n";
  printTable(os, "lll", rows);
  os << "\nThese are predictions, not measurements. The range covers the "
        "errors seen for each\nkind of limit on this card, and doubt about the "
        "curves.\n";
  if (!plan.bestMeasurement.empty())
    os << "To narrow it most, measure " << plan.bestMeasurement << ".\n";
}

void report::printText(raw_ostream &os, const Plan &plan) {
  printSummary(os, plan);
  if (!plan.warnings.empty())
    os << '\n';
  for (const auto &[location, message] : plan.warnings)
    os << location << (location.empty() ? "" : ": ") << "warning: " << message
       << '\n';
  printEngines(os, plan);
  printBlocks(os, plan);
  printPaths(os, plan);
  printLocks(os, plan);
  printDecisions(os, plan);
  printBasis(os, plan);
}
