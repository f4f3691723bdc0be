// The stages that only a program from a BPF object needs.

#ifndef VELA_LIB_FRONTEND_XDP_OBJECT_LIFTOBJECT_H
#define VELA_LIB_FRONTEND_XDP_OBJECT_LIFTOBJECT_H

#include "vela/Frontend/XdpImporter.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"
#include "llvm/Support/MemoryBufferRef.h"

namespace vela::xdp {

/// Gives an ELF object for BPF as the kind of module that Clang gives for C.
llvm::Expected<std::unique_ptr<llvm::Module>>
liftObject(llvm::MemoryBufferRef buffer, const XdpImportOptions &options,
           llvm::LLVMContext &context);

/// Whether any part of `module` came from `liftObject`.
bool hasLiftedCode(const llvm::Module &module);

/// Marks the variables of a lifted function, which are one array of bytes.
void markAsFrame(llvm::AllocaInst &frame);

/// Each of these rewrites what it can of a lifted function, and says whether it
/// did. The first turns arithmetic on addresses into arithmetic on pointers.
/// The second moves what is only accessed at fixed offsets out of a frame that
/// is also indexed, so that it can become values.
bool recoverPointers(llvm::Function &function);
bool peelFrames(llvm::Function &function);

/// Nothing is known of an address that was kept in memory. This takes accesses
/// through it to be aligned, as C promises and compilers assume; one that is
/// not faults. LLVM would undo this, so it comes last.
void alignReloadedPointers(llvm::Function &function);

/// Does in 32 bits whatever 64-bit arithmetic needs no more.
void narrowArithmetic(llvm::Function &function);

} // namespace vela::xdp

#endif // VELA_LIB_FRONTEND_XDP_OBJECT_LIFTOBJECT_H
