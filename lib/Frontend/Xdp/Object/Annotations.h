#ifndef VELA_LIB_FRONTEND_XDP_OBJECT_ANNOTATIONS_H
#define VELA_LIB_FRONTEND_XDP_OBJECT_ANNOTATIONS_H

#include "BtfTypes.h"
#include "llvm/DebugInfo/BTF/BTFParser.h"
#include "llvm/DebugInfo/DWARF/DWARFContext.h"

namespace vela::xdp {

/// What BTF, or else DWARF, says about single instructions.
class Annotations {
public:
  struct Line {
    std::string file;
    unsigned line = 0;
    unsigned column = 0;
  };

  static llvm::Expected<std::unique_ptr<Annotations>>
  read(const BpfObject &object);

  /// Nothing if the instruction has the line of the one before it. An object
  /// without lines gives its section as the file, and the instruction's number
  /// as the line.
  std::optional<Line> findLine(Place place) const;
  /// If a CO-RE relocation asks for the offset of a field of `xdp_md` here,
  /// gives that field's name. Other types are taken to be as they were
  /// compiled.
  llvm::StringRef findContextField(Place place, const BtfTypes &types) const;

private:
  explicit Annotations(const BpfObject &object) : object(object) {}

  const BpfObject &object;
  std::optional<llvm::BTFParser> btf;
  std::unique_ptr<llvm::DWARFContext> dwarf;
};

} // namespace vela::xdp

#endif // VELA_LIB_FRONTEND_XDP_OBJECT_ANNOTATIONS_H
