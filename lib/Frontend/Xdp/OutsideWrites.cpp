// A file may also hold programs, such as TC's, that stay on the host. What they
// write to a shared map does not reach the card.

#include "Stages.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/Analysis/ValueTracking.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/IntrinsicInst.h"

using namespace llvm;
using namespace vela;
using namespace vela::xdp;

SmallVector<Function *> xdp::findOutsidePrograms(Module &module) {
  SmallVector<Function *> programs;
  for (Function &function : module)
    if (!function.isDeclaration() && function.hasSection() &&
        !function.getSection().starts_with(".text") &&
        !takesXdpContext(function))
      programs.push_back(&function);
  return programs;
}

/// The address or the map that `instruction` writes to, or null.
static const Value *findWritten(const Instruction &instruction) {
  if (const auto *store = dyn_cast<StoreInst>(&instruction))
    return store->getPointerOperand();
  const auto *call = dyn_cast<CallInst>(&instruction);
  StringRef name = call ? call->getCalledOperand()->getName() : "";
  if (isa<AtomicRMWInst, AtomicCmpXchgInst, MemIntrinsic>(instruction) ||
      name == "xdp.map_update_at" || name == "xdp.map_delete_at")
    return instruction.getOperand(0);
  return nullptr;
}

std::vector<OutsideWrite> xdp::findWrites(Function &outside,
                                          const Locator &locator) {
  std::vector<OutsideWrite> writes;
  for (const Instruction &instruction : instructions(outside)) {
    SmallVector<const Value *> targets;
    if (const Value *written = findWritten(instruction))
      getUnderlyingObjects(written, targets, nullptr, /*MaxLookup=*/0);
    for (const Value *target : targets) {
      if (const auto *call = dyn_cast<CallInst>(target);
          call && call->getCalledOperand()->getName() == "xdp.map_lookup_at")
        target = getUnderlyingObject(call->getArgOperand(0));
      if (isa<GlobalVariable>(target))
        writes.push_back({target->getName().str(), outside.getName().str(),
                          locator.get(instruction)});
    }
  }
  return writes;
}

void xdp::warnOfOutsideWrites(ArrayRef<OutsideWrite> writes,
                              const Module &module, const Globals &globals) {
  StringSet<> reported;
  for (const OutsideWrite &write : writes) {
    const GlobalVariable *global = module.getNamedGlobal(write.symbol);
    const auto *info = globals.find(write.symbol);
    if (global && !global->use_empty() && info != globals.end() &&
        reported.insert(write.symbol).second)
      mlir::emitWarning(write.loc)
          << "'" << write.program << "' stays on the host and writes '"
          << info->second.sourceName
          << "', which the offloaded program uses; the card sees such writes "
             "only if a control plane copies them";
  }
}
