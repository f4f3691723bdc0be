// Loads Vela's dialects, passes and pipelines into a stock mlir-opt.

#include "mlir/Tools/Plugins/DialectPlugin.h"
#include "vela/Config.h"
#include "vela/Pipelines/Pipelines.h"

extern "C" mlir::DialectPluginLibraryInfo mlirGetDialectPluginInfo() {
  return {MLIR_PLUGIN_API_VERSION, "Vela", VELA_VERSION,
          [](mlir::DialectRegistry *registry) {
            vela::registerDialects(*registry);
            vela::registerPasses();
          }};
}
