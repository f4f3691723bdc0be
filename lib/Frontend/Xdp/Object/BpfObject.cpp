#include "BpfObject.h"

#include "vela/Support/Error.h"
#include "llvm/Object/ELFObjectFile.h"

using namespace llvm;
using namespace vela;
using namespace vela::xdp;
using Elf = object::ELF64LEFile;
using Section = BpfObject::Section;

static Error checkMachine(const object::ObjectFile &file) {
  const auto *elf = dyn_cast<object::ELFObjectFileBase>(&file);
  // Objects from before 2016 name no machine.
  if (!elf ||
      !is_contained<unsigned>({ELF::EM_BPF, ELF::EM_NONE}, elf->getEMachine()))
    return makeError("this is an object for {0}, not for BPF; compile it with "
                     "'-target bpf'",
                     file.getFileFormatName());
  if (!isa<object::ELF64LEObjectFile>(file))
    return makeError("only little-endian, 64-bit BPF objects are supported");
  if (elf->getEType() != ELF::ET_REL)
    return makeError("this ELF file is not a relocatable object");
  return Error::success();
}

static Expected<Section> readSection(const Elf &elf,
                                     const Elf::Elf_Shdr &header) {
  Section section;
  if (Error error = elf.getSectionName(header).moveInto(section.name))
    return error;
  section.bytes = header.sh_size;
  if (header.sh_type != ELF::SHT_NOBITS)
    if (Error error = elf.getSectionContents(header).moveInto(section.contents))
      return error;
  if (header.sh_type != ELF::SHT_PROGBITS && header.sh_type != ELF::SHT_NOBITS)
    return section;
  if (header.sh_flags & ELF::SHF_EXECINSTR)
    section.kind = Section::Kind::Code;
  else if (header.sh_flags & ELF::SHF_ALLOC)
    section.kind = header.sh_flags & ELF::SHF_WRITE ? Section::Kind::Variables
                                                    : Section::Kind::Constants;
  if (section.kind == Section::Kind::Code &&
      (section.contents.size() != section.bytes || section.bytes % 8 != 0))
    return makeError("the section '{0}' does not hold whole instructions",
                     section.name);
  return section;
}

static Error readSymbols(const Elf &elf, const Elf::Elf_Shdr &header,
                         ArrayRef<Section> sections,
                         std::vector<BpfObject::Symbol> &symbols) {
  StringRef names;
  Elf::Elf_Sym_Range entries;
  if (Error error =
          joinErrors(elf.getStringTableForSymtab(header).moveInto(names),
                     elf.symbols(&header).moveInto(entries)))
    return error;
  for (const Elf::Elf_Sym &entry : entries) {
    BpfObject::Symbol &symbol = symbols.emplace_back();
    if (Error error = entry.getName(names).moveInto(symbol.name))
      return error;
    symbol.type = entry.getType();
    symbol.binding = entry.getBinding();
    if (entry.isUndefined() || entry.isReserved())
      continue;
    symbol.place = {entry.st_shndx, entry.st_value};
    symbol.bytes = entry.st_size;
    if (entry.st_shndx >= sections.size() ||
        SaturatingAdd(symbol.place.offset, symbol.bytes) >
            sections[entry.st_shndx].bytes)
      return makeError("the symbol '{0}' lies outside its section",
                       symbol.name);
  }
  return Error::success();
}

static Error readRelocations(const Elf &elf, const Elf::Elf_Shdr &header,
                             size_t symbols, Section &target) {
  if (header.sh_type == ELF::SHT_RELA)
    return makeError(
        "the relocations of '{0}' have addends, which BPF's do not",
        target.name);
  Elf::Elf_Rel_Range entries;
  if (Error error = elf.rels(header).moveInto(entries))
    return error;
  for (const Elf::Elf_Rel &entry : entries) {
    BpfObject::Relocation relocation{entry.getType(false),
                                     entry.getSymbol(false)};
    uint64_t offset = entry.r_offset;
    if (relocation.symbol >= symbols || offset >= target.bytes ||
        (target.kind == Section::Kind::Code && offset % 8 != 0))
      return makeError("the relocation at {0}+{1:x} is damaged", target.name,
                       offset);
    if (relocation.type != ELF::R_BPF_NONE)
      target.relocations[offset] = relocation;
  }
  return Error::success();
}

Expected<BpfObject> BpfObject::read(MemoryBufferRef buffer) {
  if (!buffer.getBuffer().starts_with(ELF::ElfMagic))
    return makeError("this is not an ELF object");
  BpfObject result;
  if (Error error =
          object::ObjectFile::createELFObjectFile(buffer).moveInto(result.file))
    return locateError("the object is cut short or damaged", std::move(error));
  if (Error error = checkMachine(*result.file))
    return error;

  const Elf &elf = cast<object::ELF64LEObjectFile>(*result.file).getELFFile();
  Elf::Elf_Shdr_Range headers = cantFail(elf.sections());
  for (const Elf::Elf_Shdr &header : headers)
    if (Error error =
            readSection(elf, header).moveInto(result.sections.emplace_back()))
      return error;
  for (const Elf::Elf_Shdr &header : headers)
    if (header.sh_type == ELF::SHT_SYMTAB && result.symbols.empty())
      if (Error error =
              readSymbols(elf, header, result.sections, result.symbols))
        return error;
  for (const Elf::Elf_Shdr &header : headers)
    if ((header.sh_type == ELF::SHT_REL || header.sh_type == ELF::SHT_RELA) &&
        header.sh_info < headers.size() &&
        result.sections[header.sh_info].kind != Section::Kind::Other)
      if (Error error = readRelocations(elf, header, result.symbols.size(),
                                        result.sections[header.sh_info]))
        return error;
  return result;
}

const Section *BpfObject::findSection(StringRef name) const {
  auto found = std::ranges::find(sections, name, &Section::name);
  return found == sections.end() ? nullptr : &*found;
}

const BpfObject::Relocation *BpfObject::findRelocation(Place place) const {
  const auto &relocations = sections[place.section].relocations;
  auto found = relocations.find(place.offset);
  return found == relocations.end() ? nullptr : &found->second;
}

std::string BpfObject::describe(Place place) const {
  return formatv("{0}+{1:x}", sections[place.section].name, place.offset);
}
