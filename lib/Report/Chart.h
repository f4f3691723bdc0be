#ifndef VELA_LIB_REPORT_CHART_H
#define VELA_LIB_REPORT_CHART_H

#include "vela/Report/Plan.h"

namespace vela::report {

/// Lines and dots over two axes that start at 0.
struct Chart {
  static constexpr unsigned width = 300;
  static constexpr unsigned height = 210;

  std::string title;
  std::string subtitle;
  std::string xLabel;
  std::string yLabel;
  Points line;
  Points dashedLine = {};
  Points dots = {};
  /// Then that axis starts at 1.
  bool hasLogarithmicX = false;

  /// Writes the contents of an SVG group.
  void draw(llvm::raw_ostream &os) const;
};

void drawText(llvm::raw_ostream &os, double x, double y, llvm::StringRef anchor,
              llvm::StringRef text);

} // namespace vela::report

#endif // VELA_LIB_REPORT_CHART_H
