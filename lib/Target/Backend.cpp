#include "Backend.h"

#include "llvm/Support/Format.h"

using namespace llvm;
using namespace vela;

const Backend *Backend::find(StringRef name) {
  if (name == "nfp")
    return &getNfpBackend();
  if (name == "host")
    return &getHostBackend();
  return name == "dpa" ? &getDpaBackend() : nullptr;
}

StringRef Backend::getEngine(const Storage &storage) const {
  if (storage.engine == VELA_SHARED)
    return "VELA_SHARED";
  if (storage.engine == VELA_POSTED)
    return "VELA_POSTED";
  return storage.engine == VELA_ATOMIC ? "VELA_ATOMIC" : "VELA_BULK";
}

void vela::printInitializer(raw_ostream &os, const Storage &storage) {
  constexpr size_t wordsPerLine = 6;
  if (storage.contents.empty())
    return;
  os << " = {";
  for (auto [index, word] : enumerate(storage.contents))
    os << (index % wordsPerLine == 0 ? "\n  " : " ") << format_hex(word, 10)
       << ',';
  os << "\n}";
}
