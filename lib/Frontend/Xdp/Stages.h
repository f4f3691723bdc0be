// The stages that take XDP C to the LLVM IR that is imported into MLIR.

#ifndef VELA_LIB_FRONTEND_XDP_STAGES_H
#define VELA_LIB_FRONTEND_XDP_STAGES_H

#include "mlir/IR/Diagnostics.h"
#include "vela/Frontend/XdpImporter.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/IR/Module.h"

namespace vela::xdp {

/// Turns LLVM's debug locations into MLIR's.
class Locator {
public:
  Locator(mlir::MLIRContext *context, llvm::StringRef path)
      : context(context), path(path) {}

  mlir::MLIRContext *getContext() const { return context; }
  mlir::Location getFile() const;
  mlir::Location get(const llvm::Instruction &instruction) const;
  mlir::Location get(const llvm::GlobalVariable &global) const;

private:
  mlir::MLIRContext *context;
  llvm::StringRef path;
};

/// The variable that debug information gives for `global`, or null.
const llvm::DIGlobalVariable *getVariable(const llvm::GlobalVariable &global);
/// `type` without typedefs and qualifiers.
const llvm::DIType *stripQualifiers(const llvm::DIType *type);
/// What `type` points to, stripped likewise; null if it is no pointer.
const llvm::DIType *getPointee(const llvm::DIType *type);

/// Unoptimised IR for the BPF target, with debug information; null on an error.
std::unique_ptr<llvm::Module> runClang(llvm::StringRef path,
                                       const XdpImportOptions &options,
                                       llvm::LLVMContext &llvmContext,
                                       mlir::MLIRContext *context);

/// The function called `name`, or the only XDP program if that is empty.
llvm::Function *selectProgram(llvm::Module &module, llvm::StringRef name,
                              const Locator &locator);

/// A map as its definition gives it.
struct MapDefinition {
  /// A `bpf_map_type`.
  uint64_t type = 0;
  uint64_t keyBytes = 0;
  uint64_t valueBytes = 0;
  uint64_t maxEntries = 0;
};

/// What the debug information says of a global before it is stripped.
struct GlobalInfo {
  mlir::Location loc;
  std::string sourceName;
  std::optional<MapDefinition> map;
  /// For a C array, the size of an element.
  uint64_t strideBytes = 0;
};

/// By symbol name, in the order of the source.
using Globals =
    llvm::MapVector<std::string, GlobalInfo, llvm::StringMap<unsigned>>;

Globals describeGlobals(llvm::Module &module, const Locator &locator);

/// The attributes that tell `convert-xdp-to-state` which state object `global`
/// is.
mlir::FailureOr<mlir::DictionaryAttr>
describeState(const llvm::GlobalVariable &global, const GlobalInfo &info);

/// Redirects helper calls to their definitions in helpers.c, which it links in.
/// Any other helper becomes a call of a declaration that bears its name.
mlir::LogicalResult linkHelpers(llvm::Module &module, const Locator &locator);

/// Inlines everything into `program` and simplifies it.
void optimize(llvm::Function &program);

/// Each of these rewrites what it can of `program`, and says whether it did.
/// Optimising may then uncover more.
bool rewriteContextReads(llvm::Function &program);
bool passKeysByValue(llvm::Function &program, const Globals &globals);
bool expandMemoryCalls(llvm::Function &program);

/// Spells out the integer intrinsics that optimisation leaves.
void expandIntrinsics(llvm::Function &program);

} // namespace vela::xdp

#endif // VELA_LIB_FRONTEND_XDP_STAGES_H
