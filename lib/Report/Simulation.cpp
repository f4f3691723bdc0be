#include "vela/Report/Simulation.h"

#include "Table.h"
#include "vela/Support/Json.h"
#include "vela/Support/Units.h"
#include "llvm/Support/FormatVariadic.h"

using namespace llvm;
using namespace vela;
using namespace vela::report;

static std::vector<Warning> getWarnings(const Simulation &simulation,
                                        const Plan &plan) {
  std::vector<Warning> warnings = plan.warnings;
  append_range(warnings, simulation.warnings);
  return warnings;
}

static void printSummary(raw_ostream &os, const Simulation &simulation,
                         const Plan &plan) {
  const std::optional<SimulatedLatency> &latency = simulation.latency;
  std::vector<Row> rows{
      {"Program:", plan.program + " on " + plan.target},
      {"Traffic:",
       formatCount(simulation.packets, "packet") +
           (latency ? ", offered at " + formatMpps(latency->offeredMpps)
                    : ", as fast as the card takes them")},
      {"Simulated rate:",
       formatv("{0} when warm, and {1} from the cold start on",
               formatMpps(simulation.throughputMpps),
               formatMpps(simulation.wholeRunMpps))},
      {"Predicted rate:",
       formatv("{0}, bound by {1}", formatMpps(plan.throughputMpps),
               plan.limits.front().name)}};
  if (latency)
    append_values(rows, Row{"Lost:", formatPercent(latency->lostShare)},
                  Row{"Median latency:",
                      formatNumber(latency->medianMicroseconds) + " us"},
                  Row{"99th percentile:",
                      formatNumber(latency->p99Microseconds) + " us"});
  else
    rows.push_back({"Latency:", "give --offered-load to see it"});
  printTable(os, "ll", rows, 0);
}

static void printLines(raw_ostream &os, ArrayRef<SimulatedLine> lines) {
  constexpr size_t mostLines = 12;
  double totalNs =
      sum_of(map_range(lines, std::mem_fn(&SimulatedLine::getTotalNs)), 0.0);
  std::vector<Row> rows{
      {"Share", "Computing", "Core queue", "Memory", "Spinning", "At"}};
  for (const SimulatedLine &line : lines.take_front(mostLines)) {
    Row &row =
        rows.emplace_back(Row{formatPercent(line.getTotalNs() / totalNs)});
    for (double ns : {line.computingNs, line.awaitingCoreNs,
                      line.awaitingMemoryNs, line.spinningNs})
      row.push_back(formatv("{0:F1}", ns));
    row.push_back(line.place);
  }
  os << "\nWhere the threads' time goes, in ns for each packet\n";
  printTable(os, "rrrrrl", rows);
  if (lines.size() > mostLines)
    os << "  --json also has the other "
       << formatCount(lines.size() - mostLines, "line") << ".\n";
}

void report::printText(raw_ostream &os, const Simulation &simulation,
                       const Plan &plan) {
  printSummary(os, simulation, plan);
  std::vector<Warning> warnings = getWarnings(simulation, plan);
  if (!warnings.empty())
    os << '\n';
  for (const auto &[location, message] : warnings)
    os << location << (location.empty() ? "" : ": ") << "warning: " << message
       << '\n';
  printLines(os, simulation.lines);
  std::vector<Row> rows{{"Engine", "Busy"}};
  for (const auto &[name, utilization] : simulation.engineUtilizations)
    rows.push_back({name, formatPercent(utilization)});
  if (rows.size() > 1) {
    os << "\nLoad on each engine\n";
    printTable(os, "lr", rows);
  }
  os << "\nThese figures are simulated from the profile's parameters. They are "
        "not measurements.\n";
}

static void writeLine(json::OStream &json, const SimulatedLine &line) {
  json.attribute("location", toJsonString(line.place));
  writeRounded(json, "computing_ns", line.computingNs);
  writeRounded(json, "core_queue_ns", line.awaitingCoreNs);
  writeRounded(json, "memory_ns", line.awaitingMemoryNs);
  writeRounded(json, "spinning_ns", line.spinningNs);
}

void report::printJson(raw_ostream &os, const Simulation &simulation,
                       const Plan &plan) {
  json::OStream json(os, 2);
  json.object([&] {
    json.attribute("version", formatVersion);
    json.attribute("program", toJsonString(plan.program));
    json.attribute("target", plan.target);
    json.attribute("threads", plan.threads);
    json.attribute("packets", simulation.packets);
    writeRounded(json, "throughput_mpps", simulation.throughputMpps);
    writeRounded(json, "whole_run_mpps", simulation.wholeRunMpps);
    writeRounded(json, "predicted_mpps", plan.throughputMpps);
    if (const std::optional<SimulatedLatency> &latency = simulation.latency) {
      writeRounded(json, "offered_load_mpps", latency->offeredMpps);
      writeRounded(json, "dropped", latency->lostShare);
      writeRounded(json, "median_latency_us", latency->medianMicroseconds);
      writeRounded(json, "p99_latency_us", latency->p99Microseconds);
    }
    json.attributeArray("engines", [&] {
      for (const auto &engine : simulation.engineUtilizations)
        json.object([&] {
          json.attribute("name", engine.first);
          writeRounded(json, "utilization", engine.second);
        });
    });
    json.attributeArray("lines", [&] {
      for (const SimulatedLine &line : simulation.lines)
        json.object([&] { writeLine(json, line); });
    });
    json.attributeArray("warnings", [&] {
      for (const auto &[location, message] : getWarnings(simulation, plan))
        json.value(toJsonString(
            location.empty() ? message
                             : (Twine(location) + ": " + message).str()));
    });
  });
  os << '\n';
}
