#include "Annotations.h"

#include "vela/Support/Error.h"

using namespace llvm;
using namespace vela;
using namespace vela::xdp;

Expected<std::unique_ptr<Annotations>>
Annotations::read(const BpfObject &object) {
  std::unique_ptr<Annotations> result(new Annotations(object));
  if (BTFParser::hasBTFSections(object.getFile())) {
    if (Error error = result->btf.emplace().parse(
            object.getFile(), {.LoadLines = true, .LoadRelocs = true}))
      return locateError("the object's BTF is damaged", std::move(error));
  } else if (object.findSection(".debug_line")) {
    // Damaged DWARF costs only the source lines.
    result->dwarf = DWARFContext::create(
        object.getFile(), DWARFContext::ProcessDebugRelocations::Process,
        nullptr, "", consumeError, consumeError);
  }
  return result;
}

std::optional<Annotations::Line> Annotations::findLine(Place place) const {
  object::SectionedAddress address{place.offset, place.section};
  if (btf) {
    const BTF::BPFLineInfo *info = btf->findLineInfo(address);
    if (!info || info->getLine() == 0)
      return std::nullopt;
    return Line{btf->findString(info->FileNameOff).str(), info->getLine(),
                info->getCol()};
  }
  if (!dwarf)
    return Line{(object.getFile().getFileName() + "(" +
                 object.getSections()[place.section].name + ")")
                    .str(),
                unsigned(place.offset / 8)};
  std::optional<DILineInfo> info = dwarf->getLineInfoForAddress(address);
  if (!info || info->Line == 0)
    return std::nullopt;
  return Line{info->FileName, info->Line, info->Column};
}

StringRef Annotations::findContextField(Place place,
                                        const BtfTypes &types) const {
  const BTF::BPFFieldReloc *relocation =
      btf ? btf->findFieldReloc({place.offset, place.section}) : nullptr;
  if (!relocation || relocation->RelocKind != BTF::FIELD_BYTE_OFFSET)
    return {};
  StringRef path = btf->findString(relocation->OffsetNameOff);
  uint32_t member = 0;
  if (!path.consume_front("0:") || path.getAsInteger(10, member))
    return {};
  return types.findContextField(relocation->TypeID, member);
}
