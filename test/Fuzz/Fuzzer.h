#ifndef VELA_TEST_FUZZ_FUZZER_H
#define VELA_TEST_FUZZ_FUZZER_H

#include "llvm/ADT/StringRef.h"

/// Each target defines this. Refusing the input is fine; crashing is not.
void tryInput(llvm::StringRef input);

// NOLINTNEXTLINE(readability-identifier-naming, misc-definitions-in-headers)
extern "C" int LLVMFuzzerTestOneInput(const char *data, size_t size) {
  tryInput({data, size});
  return 0;
}

#endif // VELA_TEST_FUZZ_FUZZER_H
