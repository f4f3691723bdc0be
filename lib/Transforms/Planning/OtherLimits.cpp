#include "OtherLimits.h"

#include "vela/Analysis/InstructionCount.h"
#include "vela/Analysis/SourceLocation.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "llvm/Support/FormatVariadic.h"

using namespace vela;
using llvm::formatv;

void vela::warnOfThresholds(mlir::Operation *root,
                            const model::DeviceProfile &profile,
                            report::Plan &plan) {
  auto size = uint64_t(estimateCodeSize(root));
  if (profile.codeStoreInstructions && size > *profile.codeStoreInstructions)
    plan.warnings.push_back(
        {"",
         formatv("the program has an estimated {0} instructions, but the code "
                 "store of {1} holds {2}; it may not load",
                 size, profile.name, *profile.codeStoreInstructions)});
  auto headers =
      root->getAttrOfType<mlir::IntegerAttr>(packet::headersAttrName);
  if (headers && profile.freeHeaders &&
      headers.getValue().ugt(*profile.freeHeaders))
    plan.warnings.push_back(
        {"",
         formatv("the parser knows {0} headers; {1} slows down on packets with "
                 "more than {2}, which the prediction leaves out",
                 headers.getValue().getLimitedValue(), profile.name,
                 *profile.freeHeaders)});
}

void vela::addEvents(mlir::Operation *root, const TrafficRates &rates,
                     report::Plan &plan) {
  std::set<llvm::StringRef> seen;
  root->walk([&](packet::EventOp op) {
    if (!seen.insert(op.getText()).second)
      return;
    report::Event event{op.getText().str(), formatLocation(op.getLoc()),
                        std::nullopt};
    if (auto rate = rates.events.find(event.text); rate != rates.events.end())
      event.rate = rate->second;
    plan.events.push_back(event);
    if (event.rate != 0.0)
      plan.warnings.push_back(
          {event.location,
           (event.rate ? formatv("{0:P1} of", *event.rate).str() : "some") +
               " packets " + event.text});
  });
}
