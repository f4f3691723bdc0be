// BPF objects, as far as the state and packet dialects.

#include "Fuzzer.h"
#include "mlir/Pass/PassManager.h"
#include "vela/Frontend/XdpImporter.h"
#include "vela/Pipelines/Pipelines.h"
#include "vela/Support/Files.h"

using namespace mlir;
using namespace vela;

void tryInput(llvm::StringRef input) {
  static auto folder = llvm::cantFail(TemporaryFolder::create());
  llvm::cantFail(writeFolder(folder->getPath(), {{"input.o", input.str()}}));
  DialectRegistry registry;
  registerDialects(registry);
  MLIRContext context(registry, MLIRContext::Threading::DISABLED);
  context.getDiagEngine().registerHandler([](Diagnostic &) {});
  OwningOpRef<ModuleOp> module =
      importXdp(folder->getPath() + "/input.o", {}, &context);
  if (!module)
    return;
  PassManager passes(&context);
  buildLiftPipeline(passes);
  (void)passes.run(*module);
}
