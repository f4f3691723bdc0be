#include "vela/Frontend/P4Importer.h"

#include "Stages.h"
#include "mlir/IR/Verifier.h"

using namespace mlir;
using namespace vela;
using namespace vela::p4;

OwningOpRef<ModuleOp> vela::importBmv2(StringRef json, StringRef path,
                                       ArrayRef<trace::SwitchCommand> commands,
                                       MLIRContext *context) {
  Location file = FileLineColLoc::get(context, path, 0, 0);
  auto report = [](Location loc, llvm::Error error) {
    bool hasFailed = bool(error);
    if (hasFailed)
      emitError(loc, llvm::toString(std::move(error)));
    return hasFailed;
  };
  auto parsed = parseJson(json);
  if (report(file, parsed.takeError()))
    return nullptr;
  JsonReader::Document document(*parsed);
  Program program(document.getRoot());
  loadFixedEntries(program);
  Location nowhere = UnknownLoc::get(context);
  auto warn = [&](const Twine &message) { emitWarning(nowhere, message); };
  if (report(file, document.takeError()) ||
      report(nowhere, applyCommands(program, commands, warn)))
    return nullptr;

  OwningOpRef<ModuleOp> module = ModuleOp::create(file);
  SwitchBuilder builder(*module, program, path);
  buildSwitch(builder);
  groupAtomicState(builder);
  warnOfMissingSettings(builder);
  if (report(builder.getFailureLoc(), document.takeError()))
    return nullptr;
  builder.promoteVariables();
  module.get()->setAttr(packet::headersAttrName,
                        builder.getI64IntegerAttr(llvm::count_if(
                            program.headers, [](const Header &header) {
                              return header.isExtracted;
                            })));
  return succeeded(verify(*module)) ? std::move(module) : nullptr;
}
