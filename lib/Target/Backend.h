#ifndef VELA_LIB_TARGET_BACKEND_H
#define VELA_LIB_TARGET_BACKEND_H

#include "vela/Conversion/RuntimeStorage.h"
#include "vela/Support/Files.h"

namespace vela {

/// What differs between the kinds of C that Vela writes.
class Backend {
public:
  virtual ~Backend() = default;

  /// Null if there is no back end of that name.
  static const Backend *find(llvm::StringRef name);

  /// Under share/vela/runtime.
  virtual std::vector<llvm::StringRef> getRuntimeFolders() const = 0;
  /// Empty if tiers may have any names.
  virtual std::vector<llvm::StringRef> getTiers() const = 0;
  /// Whether the runtime has an atomic that a profile may list for `tier`.
  virtual bool hasAtomic(llvm::StringRef tier, llvm::StringRef operation,
                         uint64_t bytes) const = 0;
  /// How many tables may be placed in hardware.
  virtual unsigned getHardwareTableLimit() const { return 0; }
  virtual void declare(llvm::raw_ostream &os,
                       llvm::ArrayRef<Storage> all) const = 0;
  /// An expression for the first word, where `v1` is the thread.
  virtual std::string getAddress(const Storage &storage) const = 0;
  /// The `vela_engine` that reaches it.
  virtual llvm::StringRef getEngine(const Storage &storage) const;
  /// Adds the back end's own constants to vela_config.h.
  virtual void configure(llvm::raw_ostream &os, mlir::ModuleOp module,
                         llvm::ArrayRef<Storage> all) const = 0;
  /// Adds files of its own, or refuses what the card cannot do.
  virtual mlir::LogicalResult finish(mlir::ModuleOp /*module*/,
                                     FileSet & /*files*/) const {
    return mlir::success();
  }
};

const Backend &getNfpBackend();
const Backend &getDpaBackend();
const Backend &getHostBackend();

/// Writes " = {...}" for storage that has contents.
void printInitializer(llvm::raw_ostream &os, const Storage &storage);

} // namespace vela

#endif // VELA_LIB_TARGET_BACKEND_H
