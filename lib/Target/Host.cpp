// Portable C for a processor with one address space.

#include "Backend.h"
#include "vela/Analysis/StorageLayout.h"

using namespace llvm;
using namespace vela;

static bool isContents(const Storage &storage) {
  return !storage.contents.empty();
}

namespace {
class HostBackend : public Backend {
  std::vector<StringRef> getRuntimeFolders() const override {
    return {"common", "control", "flat", "host", "nic"};
  }
  std::vector<StringRef> getTiers() const override { return {}; }

  bool hasAtomic(StringRef /*tier*/, StringRef operation,
                 uint64_t bytes) const override {
    return operation == "read" || operation == "write" || bytes >= 4;
  }

  void declare(raw_ostream &os, ArrayRef<Storage> all) const override {
    os << "struct vela_state {\n";
    for (const Storage &storage : all)
      if (!isContents(storage))
        os << "  _Alignas(64) uint32_t " << storage.symbol << '['
           << storage.words << "];\n";
    os << "};\n";
    for (const Storage &storage : make_filter_range(all, isContents)) {
      os << (storage.kind == state::RefKind::Contents ? "static const uint32_t "
                                                      : "static uint32_t ")
         << storage.symbol << "[]";
      printInitializer(os, storage);
      os << ";\n";
    }
  }

  std::string getAddress(const Storage &storage) const override {
    return (isContents(storage) ? "" : "v1->device.state->") + storage.symbol;
  }

  void configure(raw_ostream &os, mlir::ModuleOp /*module*/,
                 ArrayRef<Storage> all) const override {
    // The last line holds the clock; see vela_host.h.
    uint64_t bytes = StorageLayout::getAllocatedBytes(2);
    for (const Storage &storage : all)
      bytes += isContents(storage)
                   ? 0
                   : StorageLayout::getAllocatedBytes(storage.words);
    os << "#define VELA_STATE_BYTES " << bytes
       << "ULL\n#define VELA_NS_PER_TICK 1\n";
  }
};
} // namespace

const Backend &vela::getHostBackend() {
  static const HostBackend backend;
  return backend;
}
