#include "Table.h"
#include "vela/Report/Plan.h"
#include "vela/Support/Units.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"

using namespace llvm;
using namespace vela;
using namespace vela::report;

void Coverage::add(const Coverage &other, double share) {
  basicBlocks += other.basicBlocks;
  reachedBasicBlocks += other.reachedBasicBlocks;
  objects += other.objects;
  reachedObjects += other.reachedObjects;
  indicesOutOfRange += other.indicesOutOfRange;
  abortedShare += share * other.abortedShare;
  passedShare += share * other.passedShare;
  handedOverShare += share * other.handedOverShare;
}

std::string report::describeCoverage(const Coverage &coverage) {
  SmallVector<std::string> parts;
  if (coverage.basicBlocks > 0)
    parts.push_back(formatv("{0} of {1}", coverage.reachedBasicBlocks,
                            formatCount(coverage.basicBlocks, "basic block")));
  if (coverage.objects > 0)
    parts.push_back(formatv("{0} of {1}", coverage.reachedObjects,
                            formatCount(coverage.objects, "state object")));
  if (coverage.indicesOutOfRange > 0)
    parts.push_back(
        formatv("indices out of range: {0}", coverage.indicesOutOfRange));
  return join(parts, ", ");
}

std::string report::describeHostShare(double passedShare,
                                      double handedOverShare) {
  if (passedShare == 0)
    return {};
  return formatPercent(passedShare) + " of packets" +
         (handedOverShare > 0 ? ", " + formatPercent(handedOverShare) +
                                    " handed over for what the card cannot do"
                              : "");
}
