#include "vela/Report/Curves.h"

#include "Chart.h"
#include "Table.h"
#include "vela/Support/Units.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"

using namespace llvm;
using namespace vela;
using namespace vela::model;

void report::printCurves(raw_ostream &os, const DeviceProfile &profile) {
  os << profile.name << ": " << formatCount(profile.threads, "thread")
     << ", base rate " << formatNumber(profile.basePacketRateMpps) << " Mpps\n";
  std::vector<Row> rows{{"Curve", "Basis", "Cap (Mops)", "Roof (Mops)", "a",
                         "b", "Mean error", "Worst"}};
  for (const ProfiledCurve &own : profile.curves) {
    const model::Curve &curve = own.curve;
    rows.push_back(
        {own.name, getName(own.provenance).str(), formatNumber(curve.capMops),
         formatNumber(curve.roofMops), formatNumber(curve.a),
         curve.b >= 1000 ? "all" : formatv("{0:F2}", curve.b).str()});
    if (own.fit)
      append_values(rows.back(), formatv("{0:P2}", own.fit->meanError).str(),
                    formatv("{0:P2}", own.fit->worstError).str());
  }
  printTable(os, "llrrrrrr", rows);
}

std::vector<std::string> report::findDoubts(const DeviceProfile &profile) {
  constexpr double outlying = 0.25;
  std::vector<std::string> doubts;
  for (const ProfiledCurve &own : profile.curves) {
    if (!own.fit)
      continue;
    if (!own.fit->showsRoof)
      doubts.push_back(own.name +
                       ": no sample is much below the base rate, so the "
                       "roof is not determined; sample higher intensities");
    else if (!own.fit->showsKnee)
      doubts.push_back(
          own.name +
          ": no sample lies between the base rate and "
          "saturation, so the knee and the time of one operation are "
          "not determined; sample lower intensities or fewer threads");
    for (const Sample &sample : own.samples) {
      double fitted = own.curve.getPacketRateMpps(sample.intensity);
      if (std::abs(sample.packetRateMpps / fitted - 1) > outlying)
        doubts.push_back(
            formatv("{0}: at intensity {1} the sample is {2} Mpps but the "
                    "curve {3}; it counts as an outlier",
                    own.name, formatNumber(sample.intensity),
                    formatNumber(sample.packetRateMpps), formatNumber(fitted)));
    }
  }
  return doubts;
}

static void drawPanel(raw_ostream &os, const ProfiledCurve &own) {
  constexpr unsigned steps = 100;
  report::Chart chart{
      own.name,
      own.fit ? formatv("fit to measured samples, mean error {0:P1}",
                        own.fit->meanError)
                    .str()
              : "derived, not measured",
      "operations a packet",
      "Mops",
      {}};
  double mostIntensity =
      own.samples.empty() ? std::ceil(3 * own.curve.a + 1) : 0;
  for (const Sample &sample : own.samples) {
    mostIntensity = std::max(mostIntensity, sample.intensity);
    chart.dots.emplace_back(sample.intensity,
                            sample.intensity * sample.packetRateMpps);
  }
  for (unsigned step = 0; step <= steps; ++step) {
    double intensity = mostIntensity * step / steps;
    (own.fit ? chart.line : chart.dashedLine)
        .emplace_back(intensity,
                      intensity * own.curve.getPacketRateMpps(intensity));
  }
  chart.draw(os);
}

void report::drawCurves(raw_ostream &os, const DeviceProfile &profile) {
  size_t columns = profile.curves.size() > 12 ? 6 : 3;
  os << formatv(
            R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" )"
            R"(font-family="sans-serif" font-size="11">)",
            columns * Chart::width,
            divideCeil(profile.curves.size(), columns) * Chart::height)
     << R"(<rect width="100%" height="100%" fill="white"/>)" << '\n';
  for (auto [index, curve] : enumerate(profile.curves)) {
    os << formatv("<g transform=\"translate({0} {1})\">\n",
                  index % columns * Chart::width,
                  index / columns * Chart::height);
    drawPanel(os, curve);
    os << "</g>\n";
  }
  os << "</svg>\n";
}

void report::printCosts(raw_ostream &os, const model::DeviceProfile &profile) {
  const model::Compute &compute = profile.compute.value();
  std::vector<Row> rows{
      {"Class", "Instructions"},
      {"each packet", formatNumber(compute.fixedInstructions)}};
  for (auto [name, cost] : zip(workClassNames, compute.costs.value().amounts))
    if (cost > 0)
      rows.push_back({name.str(), formatNumber(cost)});
  printTable(os, "lr", rows, 0);
}
