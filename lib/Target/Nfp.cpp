// Micro-C for the Netronome Agilio.

#include "Backend.h"

using namespace llvm;
using namespace vela;

namespace {
class NfpBackend : public Backend {
  std::vector<StringRef> getRuntimeFolders() const override {
    return {"common", "nfp"};
  }
  std::vector<StringRef> getTiers() const override { return {"imem", "emem"}; }

  bool hasAtomic(StringRef /*tier*/, StringRef operation,
                 uint64_t bytes) const override {
    if (operation.ends_with("xor") || operation == "compare_exchange")
      return false;
    return operation == "read" || bytes == 4 ||
           (bytes == 8 && operation != "fetch_add");
  }

  /// One copy for the chip, exported so that the host can read it.
  void declare(raw_ostream &os, ArrayRef<Storage> all) const override {
    for (const Storage &storage : all) {
      // Contents are read once, and should not take up SRAM.
      bool isContents = storage.kind == state::RefKind::Contents;
      os << "__declspec(shared scope(global) export "
         << (isContents ? "emem" : storage.tier.getName())
         << " aligned(64)) uint32_t " << storage.symbol << '[' << storage.words
         << ']';
      printInitializer(os, storage);
      os << ";\n";
    }
  }

  std::string getAddress(const Storage &storage) const override {
    return storage.symbol;
  }

  void configure(raw_ostream & /*os*/,
                 ArrayRef<Storage> /*all*/) const override {}
};
} // namespace

const Backend &vela::getNfpBackend() {
  static const NfpBackend backend;
  return backend;
}
