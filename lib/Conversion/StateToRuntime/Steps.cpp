// Numbers the steps that `vela check` lists when a schedule fails.

#include "RuntimeBuilder.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Dialect/SourceNames.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace vela;
using namespace vela::runtime;

void Steps::report(RuntimeBuilder &builder, const Twine &description) {
  if (!isEnabled)
    return;
  builder.callPlain("at_step", 0, builder.i32(int64_t(steps.size())));
  steps.push_back(withSourceName(builder.getLoc(), description.str()));
}

void Steps::reportAccessesAndInputs(RuntimeBuilder &builder,
                                    func::FuncOp handler) {
  for (Operation &op : handler.getOps()) {
    builder.moveTo(&op);
    if (isa<packet::TimeOp>(op))
      report(builder, "reads the clock");
    if (isa<packet::RandomOp>(op))
      report(builder, "draws a random number");
    auto access = dyn_cast<StateAccessOpInterface>(op);
    if (!access || !isEnabled)
      continue;
    auto object =
        builder.getSymbols().lookup<state::ObjectOp>(access.getObjectName());
    SmallVector<StringRef> names = object.getFieldNames();
    if (names.empty())
      names.push_back(object.getSymName());
    report(builder,
           getName(access.getAccessKind()) + " " + llvm::join(names, ", "));
  }
}
