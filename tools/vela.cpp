#include "vela/Driver/Driver.h"
#include "llvm/Support/InitLLVM.h"
#include "llvm/Support/PrettyStackTrace.h"

int main(int argc, char **argv) {
  llvm::InitLLVM init(argc, argv);
  llvm::setBugReportMsg(
      "This is a bug in Vela. Please report it, with the stack dump below.\n");
  return vela::runDriver(argc, argv);
}
