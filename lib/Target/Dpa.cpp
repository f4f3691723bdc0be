// C for the BlueField-3's data-path accelerator.

#include "Configuration.h"
#include "HardwareRules.h"
#include "vela/Analysis/StorageLayout.h"
#include "vela/Transforms/Passes.h"

using namespace llvm;
using namespace vela;

/// A window has no atomics, so locks stay with the program's own data, as do
/// the contents that are loaded at the start.
static bool isGlobal(const Storage &storage) {
  return storage.kind == state::RefKind::Locks || !storage.contents.empty();
}

static auto inTier(ArrayRef<Storage> all, StringRef tier) {
  return make_filter_range(all, [tier](const Storage &storage) {
    return !isGlobal(storage) && storage.tier.getName() == tier;
  });
}

namespace {
class DpaBackend : public Backend {
  std::vector<StringRef> getRuntimeFolders() const override {
    return {"common", "control", "flat", "dpa"};
  }
  std::vector<StringRef> getTiers() const override {
    return {"heap", "window"};
  }

  bool hasAtomic(StringRef tier, StringRef operation,
                 uint64_t bytes) const override {
    return tier == "heap" && operation != "compare_exchange" &&
           (operation == "read" || operation == "write" || bytes >= 4);
  }

  /// A packet has one tag.
  unsigned getHardwareTableLimit() const override { return 1; }

  /// Only the host can allocate, so each tier is one struct that it provides.
  void declare(raw_ostream &os, ArrayRef<Storage> all) const override {
    for (StringRef tier : getTiers()) {
      if (inTier(all, tier).empty())
        continue;
      os << "struct vela_" << tier << " {\n";
      for (const Storage &storage : inTier(all, tier))
        os << "  uint32_t " << storage.symbol << '[' << storage.words
           << "] __attribute__((aligned(64)));\n";
      os << "};\n";
    }
    for (const Storage &storage : make_filter_range(all, isGlobal)) {
      os << (storage.kind == state::RefKind::Contents ? "static const uint32_t "
                                                      : "uint32_t ")
         << storage.symbol << '[' << storage.words
         << (storage.kind == state::RefKind::Locks
                 ? "] __attribute__((aligned(64)))"
                 : "]");
      printInitializer(os, storage);
      os << ";\n";
    }
  }

  std::string getAddress(const Storage &storage) const override {
    if (isGlobal(storage))
      return storage.symbol;
    return ("v1->device." + storage.tier.getName() + "->" + storage.symbol)
        .str();
  }

  StringRef getEngine(const Storage &storage) const override {
    return storage.tier.getName() == "window" ? "VELA_WINDOW"
                                              : Backend::getEngine(storage);
  }

  mlir::LogicalResult finish(mlir::ModuleOp module,
                             FileSet &files) const override {
    for (state::ObjectOp table : findHardwareTables(module)) {
      raw_string_ostream os(files["hardware_rules.h"]);
      printHardwareRules(os, table);
    }
    state::SteeringOp steering = findSteering(module);
    if (steering && !steering->hasAttr(flowFieldsAttrName))
      return steering.emitOpError("needs a key that is made of a packet's "
                                  "addresses, protocol and ports on a DPA");
    return mlir::success();
  }

  void configure(raw_ostream &os, mlir::ModuleOp module,
                 ArrayRef<Storage> all) const override {
    os << "/* The clock runs at 1.8 GHz. */\n#define VELA_NS_PER_TICK (1 / "
          "1.8)\n";
    for (StringRef tier : getTiers()) {
      uint64_t bytes = 0;
      for (const Storage &storage : inTier(all, tier))
        bytes += StorageLayout::getAllocatedBytes(storage.words);
      os << "#define VELA_" << tier.upper() << "_BYTES " << bytes << "ULL\n";
    }
    describeHardwareKey(os, module, all);
  }
};
} // namespace

const Backend &vela::getDpaBackend() {
  static const DpaBackend backend;
  return backend;
}
