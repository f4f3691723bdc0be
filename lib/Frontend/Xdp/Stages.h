// The stages that take XDP C to the LLVM IR that is imported into MLIR.

#ifndef VELA_LIB_FRONTEND_XDP_STAGES_H
#define VELA_LIB_FRONTEND_XDP_STAGES_H

#include "Globals.h"
#include "vela/Frontend/XdpImporter.h"
#include "llvm/IR/IRBuilder.h"

namespace vela::xdp {

/// Of a variable in helpers.c.
constexpr llvm::StringLiteral metadataBytesName = "xdp.local.metadata_bytes";

/// Unoptimised IR for the BPF target, with debug information; null on an error.
/// With `asObject`, the file is compiled to BPF code, and that is lifted.
std::unique_ptr<llvm::Module>
runClang(llvm::StringRef path, const XdpImportOptions &options, bool asObject,
         llvm::LLVMContext &llvmContext, mlir::MLIRContext *context);

/// The flags, from the options and the compilation database, that change what
/// the source at `path` means.
llvm::Expected<std::vector<std::string>>
getBuildFlags(llvm::StringRef path, const XdpImportOptions &options);

/// Reads the C file or object at `path`, and links the libraries in. With
/// `liftsAssembly`, a C file that has inline assembly is taken as its object.
/// Null on an error.
std::unique_ptr<llvm::Module> readProgram(llvm::StringRef path,
                                          const XdpImportOptions &options,
                                          bool liftsAssembly,
                                          llvm::LLVMContext &llvmContext,
                                          mlir::MLIRContext *context);

/// Whether `function` has assembly that does more than hide a value.
bool hasInlineAssembly(const llvm::Function &function);

bool takesXdpContext(const llvm::Function &function);

/// The function called `name`, or the only XDP program if that is empty.
llvm::Function *selectProgram(llvm::Module &module, llvm::StringRef name,
                              const Locator &locator);

/// Builds a call that stops the import with `message`, unless it is optimised
/// away.
void refuse(llvm::IRBuilder<> &builder, const llvm::Twine &message);

/// Where a field is in the kernel's `struct xdp_md`.
std::optional<uint32_t> getContextOffset(llvm::StringRef field);

/// A write to a map or variable by a program that stays on the host.
struct OutsideWrite {
  std::string symbol;
  std::string program;
  mlir::Location loc;
};

/// The programs of other kinds than XDP, such as TC's.
llvm::SmallVector<llvm::Function *> findOutsidePrograms(llvm::Module &module);
/// The program must have been inlined.
std::vector<OutsideWrite> findWrites(llvm::Function &outside,
                                     const Locator &locator);
void warnOfOutsideWrites(llvm::ArrayRef<OutsideWrite> writes,
                         const llvm::Module &module, const Globals &globals);

/// Makes each use of a map's key first run the callback of that entry's timer,
/// if it is due. The program must have been inlined and optimised.
void fireTimersOnUse(llvm::Function &program, const Globals &globals,
                     const Locator &locator);

/// Redirects calls of helpers and of the kernel's functions to their
/// definitions in helpers.c, which it links in. Those that need the kernel hand
/// the packet to the host; any other becomes a call of a declaration that bears
/// its name.
mlir::LogicalResult linkHelpers(llvm::Module &module, const Locator &locator);

/// A helper is a small integer used as an address, usually through a variable.
std::optional<uint64_t> getHelperNumber(const llvm::CallInst &call);

/// Finds the fields of `xdp_md` by name, and takes CO-RE's other types to be as
/// they were compiled.
void resolveRelocations(llvm::Module &module);

/// Makes one function of `program` and those that it may tail-call, and gives
/// it `program`'s name. Null on an error.
llvm::Function *joinPrograms(llvm::Function &program, const Globals &globals,
                             const Locator &locator);

/// Inlines, and drops whatever `kept` do not use.
void inlineAll(llvm::Module &module, llvm::ArrayRef<llvm::GlobalValue *> kept);
/// The same, and simplifies.
void optimize(llvm::Module &module, llvm::ArrayRef<llvm::GlobalValue *> kept);

/// The number of instructions that `function` has once all its calls are
/// inlined, or a number above `limit` if that is more.
uint64_t measureInlined(const llvm::Function &function, uint64_t limit);

/// Each of these rewrites what it can of `program`, and says whether it did.
/// Optimising may then uncover more.
bool rewriteContextReads(llvm::Function &program);
bool rewriteMapCalls(llvm::Function &program, const Globals &globals,
                     const Locator &locator);
bool expandMemoryCalls(llvm::Function &program);

/// Turns the variables of helpers.c into locals, once it is all inlined.
/// Says whether there were any.
bool localizeHelperVariables(llvm::Function &program);

/// Builds a call of `xdp.<name>`, which is declared to have `effects`.
llvm::CallInst *callPrimitive(llvm::IRBuilder<> &builder, llvm::StringRef name,
                              llvm::Type *result,
                              llvm::ArrayRef<llvm::Value *> arguments,
                              llvm::MemoryEffects effects);

/// Replaces joins of pairs, such as the results of a compare-and-swap, by joins
/// of their fields.
void splitPairs(llvm::Function &program);

/// Spells out the integer intrinsics that optimisation leaves.
void expandIntrinsics(llvm::Function &program);

} // namespace vela::xdp

#endif // VELA_LIB_FRONTEND_XDP_STAGES_H
