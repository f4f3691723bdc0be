// The three formats of entries, and packet tests.

#include "vela/Trace/Entries.h"
#include "Fuzzer.h"
#include "vela/Trace/PacketTest.h"

using namespace vela::trace;

void tryInput(llvm::StringRef input) {
  Entries entries;
  llvm::consumeError(parseEntries(input, "input", entries));
  llvm::consumeError(PacketTest::parse(input, "input").takeError());
}
