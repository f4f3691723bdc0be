#ifndef VELA_LIB_FRONTEND_XDP_OBJECT_BTFTYPES_H
#define VELA_LIB_FRONTEND_XDP_OBJECT_BTFTYPES_H

#include "BpfObject.h"
#include "llvm/IR/DIBuilder.h"

// NOLINTBEGIN(readability-identifier-naming): these are libbpf's names.
struct btf;
struct btf_type;
// NOLINTEND(readability-identifier-naming)

namespace vela::xdp {

/// An object's BTF as LLVM's debug types, so that the later stages read maps
/// and variables as they do those of C. The types have no cycles: a pointer
/// that would close one points to void.
class BtfTypes {
public:
  struct Variable {
    llvm::DIType *type = nullptr;
    /// For an external one this tells `.kconfig` from `.ksyms`.
    llvm::StringRef section;
  };

  /// An object without BTF has no types.
  static llvm::Expected<BtfTypes> read(const BpfObject &object,
                                       llvm::DIBuilder &builder);

  /// Finds a variable or an external function by its symbol's name.
  Variable findVariable(llvm::StringRef name);
  /// The struct that a function's first parameter points to, if BTF says.
  llvm::StringRef findContextName(llvm::StringRef function) const;
  /// If `type` is the program's own idea of `struct xdp_md`, gives the name of
  /// its member `index`.
  llvm::StringRef findContextField(uint32_t type, uint32_t index) const;

private:
  explicit BtfTypes(llvm::DIBuilder &builder);

  llvm::StringRef getName(uint32_t offset) const;
  /// Skips typedefs and qualifiers. Null for void or a damaged id.
  const btf_type *resolve(uint32_t id) const;
  llvm::DIType *get(uint32_t id, unsigned depth);
  llvm::DIType *convert(uint32_t id, unsigned depth);
  llvm::DIType *convertRecord(const btf_type &type, unsigned depth);
  llvm::DIType *convertEnumeration(const btf_type &type);

  llvm::DIBuilder *builder;
  std::unique_ptr<btf, void (*)(btf *)> types;
  llvm::StringMap<uint32_t> functions;
  llvm::StringMap<std::pair<uint32_t, llvm::StringRef>> variables;
  std::map<uint32_t, llvm::DIType *> converted;
};

} // namespace vela::xdp

#endif // VELA_LIB_FRONTEND_XDP_OBJECT_BTFTYPES_H
