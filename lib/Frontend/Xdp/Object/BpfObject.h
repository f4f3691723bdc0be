#ifndef VELA_LIB_FRONTEND_XDP_OBJECT_BPFOBJECT_H
#define VELA_LIB_FRONTEND_XDP_OBJECT_BPFOBJECT_H

#include "llvm/Object/ObjectFile.h"

#include <map>

namespace vela::xdp {

/// A byte of a section, which is named by its index in the ELF file.
struct Place {
  unsigned section = 0;
  uint64_t offset = 0;

  friend auto operator<=>(const Place &, const Place &) = default;
};

/// The sections, symbols and relocations of an ELF file for BPF. All indices in
/// it are valid, and every symbol lies within its section.
class BpfObject {
public:
  struct Symbol {
    llvm::StringRef name;
    /// Its section is 0 if the symbol is not defined here.
    Place place;
    uint64_t bytes = 0;
    uint8_t type = 0;
    uint8_t binding = 0;
  };

  struct Relocation {
    uint32_t type = 0;
    uint32_t symbol = 0;
  };

  struct Section {
    enum class Kind : uint8_t { Other, Code, Constants, Variables };

    llvm::StringRef name;
    Kind kind = Kind::Other;
    uint64_t bytes = 0;
    /// Empty if the section starts as zeros.
    llvm::ArrayRef<uint8_t> contents;
    /// By offset.
    std::map<uint64_t, Relocation> relocations;
  };

  /// The result refers to `buffer`.
  static llvm::Expected<BpfObject> read(llvm::MemoryBufferRef buffer);

  const llvm::object::ObjectFile &getFile() const { return *file; }
  llvm::ArrayRef<Section> getSections() const { return sections; }
  llvm::ArrayRef<Symbol> getSymbols() const { return symbols; }
  const Section *findSection(llvm::StringRef name) const;
  const Relocation *findRelocation(Place place) const;
  /// Writes a place as llvm-objdump does, such as "xdp+0x18".
  std::string describe(Place place) const;

private:
  std::unique_ptr<llvm::object::ObjectFile> file;
  std::vector<Section> sections;
  std::vector<Symbol> symbols;
};

} // namespace vela::xdp

#endif // VELA_LIB_FRONTEND_XDP_OBJECT_BPFOBJECT_H
