#include "mlir/Tools/mlir-translate/MlirTranslateMain.h"
#include "vela/Driver/Driver.h"

int main(int argc, char **argv) {
  vela::registerTranslations();
  return llvm::failed(
      mlir::mlirTranslateMain(argc, argv, "Vela's importers and exporters"));
}
