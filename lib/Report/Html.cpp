// The plan as one page that needs no script and no other file.

#include "Chart.h"
#include "Table.h"
#include "vela/Support/Units.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"

#include <cmath>

using namespace llvm;
using namespace vela;
using namespace vela::report;

constexpr StringLiteral head = R"(<!DOCTYPE html>
<html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 sans-serif; color: #222; background: white; max-width: 62em; margin: 2em auto; padding: 0 1em }
h1 { margin-bottom: 0 } h2 { font-size: 1.1em; margin: 1.6em 0 .4em; border-bottom: 1px solid #ddd }
svg { font-size: 11px; max-width: 100% } pre { overflow-x: auto }
td { padding-right: 1em } meter { width: 16em }
.warning { background: #fff4e0; padding: .3em .6em; margin: .4em 0 }
</style>
)";

static std::string escape(StringRef text) {
  std::string escaped;
  raw_string_ostream os(escaped);
  printHTMLEscaped(text, os);
  return escaped;
}

namespace {
struct Bar {
  std::string name;
  double share = 0;
  std::string text;
};
} // namespace

static void printBars(raw_ostream &os, StringRef heading, ArrayRef<Bar> bars) {
  if (bars.empty())
    return;
  os << "<h2>" << escape(heading) << "</h2>\n<table>\n";
  for (const Bar &bar : bars)
    os << formatv("<tr><td>{0}<td><meter value=\"{1:F4}\"></meter><td>{2}\n",
                  escape(bar.name), bar.share, escape(bar.text));
  os << "</table>\n";
}

static void printCharts(raw_ostream &os, StringRef heading,
                        ArrayRef<Chart> charts) {
  if (!charts.empty())
    os << "<h2>" << heading << "</h2>\n";
  for (const Chart &chart : charts) {
    os << formatv(R"(<svg width="{0}" viewBox="0 0 {0} {1}">)", Chart::width,
                  Chart::height);
    chart.draw(os);
    os << "</svg>\n";
  }
}

static void printVerdict(raw_ostream &os, const Plan &plan) {
  std::string name = escape(plan.program + " on " + plan.target);
  os << formatv("<title>{0}</title>\n<h1>{0}: predicted {1}</h1>\n<p>Bound by "
                "<b>{2}</b>. The range is {3} to {4}. "
                "Traffic: {5}. These are predictions, not measurements.\n",
                name, formatMpps(plan.throughputMpps),
                escape(plan.limits.front().name),
                formatNumber(plan.rangeMpps.first),
                formatMpps(plan.rangeMpps.second), escape(plan.traffic));
  for (const auto &[location, message] : plan.warnings)
    os << "<p class=\"warning\">" << escape(location)
       << (location.empty() ? "" : ": ") << escape(message) << '\n';
}

static void printEngines(raw_ostream &os, const Plan &plan) {
  std::vector<Bar> bars;
  std::vector<Chart> charts;
  for (const Engine &engine : plan.engines) {
    bars.push_back({engine.name, engine.utilization,
                    formatPercent(engine.utilization) + " busy; " +
                        join(engine.blocks, ", ")});
    if (!engine.roofline.empty())
      charts.push_back({engine.name,
                        "the dot is this plan",
                        "operations a packet",
                        "Mpps",
                        engine.roofline,
                        {},
                        {{engine.intensity, plan.throughputMpps}}});
  }
  printBars(os, "Load on each engine", bars);
  printCharts(os, "Rooflines", charts);
}

static void printSram(raw_ostream &os, const Plan &plan) {
  std::vector<Bar> bars;
  auto add = [&](const std::string &name, uint64_t bytes) {
    if (bytes > 0 && plan.sramCapacityBytes > 0)
      bars.push_back({name, double(bytes) / double(plan.sramCapacityBytes),
                      formatBytes(bytes)});
  };
  for (const PlacedBlock &placed : plan.blocks)
    add((placed.cache ? "the cache of " : "") + placed.block.name,
        placed.sramBytes);
  add("free", plan.sramCapacityBytes -
                  std::min(plan.sramBytes, plan.sramCapacityBytes));
  printBars(os, "SRAM", bars);
}

/// Blocks are in a column, with arcs beside it.
static void printGraph(raw_ostream &os, const Plan &plan) {
  constexpr unsigned pitch = 48, right = 420;
  if (plan.blocks.empty())
    return;
  os << formatv(R"(<h2>Atomic blocks and their dependences</h2>
<svg width="640" viewBox="0 0 640 {0}"><marker id="tip" viewBox="0 0 8 8" refX="8" refY="4"
markerWidth="8" markerHeight="8" orient="auto"><path d="M0 0L8 4L0 8z" fill="gray"/></marker>)",
                pitch * plan.blocks.size());
  for (auto [index, placed] : enumerate(plan.blocks)) {
    auto top = double(pitch * index + 4);
    os << formatv(
        R"(<rect x="1" y="{0}" width="{1}" height="38" rx="5" fill="{2}" stroke="gray"/>)",
        top, right - 1, placed.block.isLocked() ? "#fff4e0" : "#eef4fa");
    drawText(os, 10, top + 15, "start", placed.block.name);
    drawText(os, 10, top + 30, "start",
             placed.placement + " (" + placed.tier + "), " +
                 describeAtomicity(placed.block));
    for (uint64_t other : placed.dependents)
      os << formatv(
          R"svg(<path d="M{0} {1}C{3} {1} {3} {2} {0} {2}" fill="none" stroke="gray" marker-end="url(#tip)"/>)svg",
          right, top + 26, pitch * other + 16,
          right + std::min(30 + 25 * std::abs(double(other) - double(index)),
                           280.0));
  }
  os << "</svg>\n";
}

static void printCurves(raw_ostream &os, const Plan &plan) {
  std::vector<Chart> popularity;
  for (const PlacedBlock &placed : plan.blocks) {
    if (placed.hitRatios.empty())
      continue;
    popularity.push_back({placed.block.name,
                          "dashed: the most popular; solid: a cache",
                          "elements",
                          "Hits",
                          placed.hitRatios,
                          placed.popularity,
                          {},
                          /*hasLogarithmicX=*/true});
    if (placed.cache)
      popularity.back().dots = {
          {double(placed.cache->elements), placed.cache->hitRatio}};
  }
  printCharts(os, "Popularity and hit ratios", popularity);

  std::vector<Chart> locks;
  for (const auto &[name, lock] : plan.locks)
    locks.push_back(
        {name,
         "limit on the packet rate: " + formatMpps(lock.limitMpps),
         "threads on one lock",
         "Mpps",
         Points(lock.groupRatesMpps.begin(), lock.groupRatesMpps.end()),
         {},
         {},
         /*hasLogarithmicX=*/true});
  printCharts(os, "Lock ceilings", locks);
}

static void printBaselines(raw_ostream &os, const Offload &offload) {
  std::vector<Bar> bars;
  for (const Split &split : offload.splits)
    bars.push_back(
        {split.name, split.offloadingRatio,
         formatv("{0:P1} offloaded, {1:F2} host cores, {2:P1} dropped",
                 split.offloadingRatio, split.hostCores, split.dropped)});
  printBars(os, "Baselines at " + formatMpps(offload.offeredMpps), bars);
}

void report::printHtml(raw_ostream &os, const Plan &plan) {
  os << head;
  printVerdict(os, plan);
  printEngines(os, plan);
  printSram(os, plan);
  printGraph(os, plan);
  printCurves(os, plan);
  if (plan.offload)
    printBaselines(os, *plan.offload);
  std::string text;
  raw_string_ostream report(text);
  printText(report, plan);
  os << "<h2>The whole report</h2>\n<pre>" << escape(text)
     << "</pre>\n</html>\n";
}
