#include "Chart.h"

#include "vela/Support/Units.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"

#include <cmath>

using namespace llvm;
using namespace vela::report;

void vela::report::drawText(raw_ostream &os, double x, double y,
                            StringRef anchor, StringRef text) {
  os << formatv(R"(<text x="{0:F1}" y="{1:F1}" text-anchor="{2}">)", x, y,
                anchor);
  printHTMLEscaped(text, os);
  os << "</text>\n";
}

void Chart::draw(raw_ostream &os) const {
  constexpr double left = 50, right = width - 24, top = 45,
                   bottom = height - 35, tiny = 1e-9;
  double mostX = hasLogarithmicX ? 2 : tiny;
  double mostY = tiny;
  for (const Points *points : {&line, &dashedLine, &dots})
    for (auto [x, y] : *points) {
      mostX = std::max(mostX, x);
      mostY = std::max(mostY, y);
    }
  auto getX = [&](double x) {
    return std::lerp(left, right,
                     hasLogarithmicX ? std::log(x) / std::log(mostX)
                                     : x / mostX);
  };
  auto getY = [&](double y) { return std::lerp(bottom, top, y / mostY); };

  drawText(os, left, 16, "start", title);
  drawText(os, left, 31, "start", subtitle);
  drawText(os, left - 4, top + 4, "end", formatNumber(mostY));
  drawText(os, left - 4, (top + bottom) / 2, "end", yLabel);
  drawText(os, left - 4, bottom, "end", "0");
  drawText(os, left, bottom + 14, "middle", hasLogarithmicX ? "1" : "0");
  drawText(os, (left + right) / 2, bottom + 14, "middle",
           xLabel + (hasLogarithmicX ? " (log)" : ""));
  drawText(os, right, bottom + 14, "middle", formatNumber(mostX));
  os << formatv(R"(<path d="M{0} {1}V{2}H{3}" fill="none" stroke="gray"/>)",
                left, top, bottom, right);
  for (const Points *points : {&line, &dashedLine}) {
    if (points->empty())
      continue;
    os << R"(<polyline fill="none" stroke="steelblue" stroke-width="2" )"
       << (points == &line ? "" : R"(stroke-dasharray="5 3" )") << "points=\"";
    for (auto [x, y] : *points)
      os << formatv("{0:F1},{1:F1} ", getX(x), getY(y));
    os << "\"/>\n";
  }
  for (auto [x, y] : dots)
    os << formatv(R"(<circle cx="{0:F1}" cy="{1:F1}" r="3" fill="firebrick"/>)",
                  getX(x), getY(y))
       << '\n';
}
