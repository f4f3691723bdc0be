// Finds a file's XDP programs.

#include "Stages.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/InstrTypes.h"

using namespace llvm;
using namespace vela;

bool xdp::takesXdpContext(const Function &function) {
  const DISubprogram *source = function.getSubprogram();
  if (function.isDeclaration() || !source || function.arg_size() != 1 ||
      !function.getReturnType()->isIntegerTy() ||
      source->getType()->getTypeArray().size() < 2)
    return false;
  const DIType *context = xdp::getPointee(source->getType()->getTypeArray()[1]);
  return context && context->getName().split("___").first == "xdp_md";
}

static bool isCalled(const Function &function) {
  return any_of(function.users(), [&](const User *user) {
    const auto *call = dyn_cast<CallBase>(user);
    return call && call->getCalledOperand() == &function;
  });
}

Function *xdp::selectProgram(Module &module, StringRef name,
                             const Locator &locator) {
  SmallVector<Function *> programs;
  for (Function &function : module) {
    if (!takesXdpContext(function))
      continue;
    if (function.getName() == name)
      return &function;
    if (function.hasSection() ||
        (!function.hasLocalLinkage() && !isCalled(function)))
      programs.push_back(&function);
  }
  // A loader would pass over functions without a section.
  if (any_of(programs, [](Function *f) { return f->hasSection(); }))
    erase_if(programs, [](Function *f) { return !f->hasSection(); });
  // One that a program array holds is reached through another.
  auto isFirst = [](Function *f) {
    return !f->hasAddressTaken(nullptr, false, true, /*IngoreLLVMUsed=*/true);
  };
  if (name.empty() && count_if(programs, isFirst) == 1)
    return *find_if(programs, isFirst);
  if (name.empty() && programs.size() == 1)
    return programs.front();

  std::string names =
      join(map_range(programs, [](Function *f) { return f->getName(); }), ", ");
  mlir::InFlightDiagnostic error = mlir::emitError(locator.getFile());
  if (programs.empty())
    error << "there is no XDP program: no function takes a 'struct xdp_md *'";
  else if (name.empty())
    error << "there are several XDP programs; choose one with --program: "
          << names;
  else
    error << "there is no XDP program '" << name << "', only " << names;
  return nullptr;
}
