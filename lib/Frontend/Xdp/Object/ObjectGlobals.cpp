#include "ObjectGlobals.h"

#include "../DebugInfo.h"
#include "vela/Support/Error.h"
#include "llvm/BinaryFormat/ELF.h"
#include "llvm/IR/Constants.h"
#include "llvm/Support/Endian.h"

using namespace llvm;
using namespace vela;
using namespace vela::xdp;
using Kind = BpfObject::Section::Kind;

/// Names with a dot belong to LLVM and to the importer's own primitives.
static std::string getSafeName(StringRef name) {
  std::string safe = name.empty() ? "unnamed" : name.str();
  std::ranges::replace(safe, '.', '_');
  return safe;
}

static GlobalValue::LinkageTypes getLinkage(const BpfObject::Symbol *symbol) {
  if (!symbol || symbol->binding == ELF::STB_LOCAL)
    return GlobalValue::InternalLinkage;
  return symbol->binding == ELF::STB_WEAK ? GlobalValue::WeakODRLinkage
                                          : GlobalValue::ExternalLinkage;
}

static FunctionType *getSubprogramType(LLVMContext &context) {
  Type *word = Type::getInt64Ty(context);
  return FunctionType::get(word, SmallVector<Type *>(5, word), false);
}

/// Without BTF, only its section tells a program's kind. Older loaders took any
/// name for XDP, so this lists the others.
static bool isXdpSection(StringRef name) {
  return name.starts_with("xdp") ||
         none_of(
             ArrayRef<StringRef>{
                 "tc",     "cls",       "classifier", "action", "socket",
                 "sock",   "sk_",       "cgroup",     "lwt",    "flow_",
                 "kprobe", "kretprobe", "uprobe",     "tp",     "tracepoint",
                 "raw_",   "fentry",    "fexit",      "lsm",    "iter",
                 "perf_",  "syscall",   "netfilter",  "netkit", "struct_ops"},
             [&](StringRef prefix) { return name.starts_with(prefix); });
}

Function *ObjectGlobals::declareFunction(Place place, const Symbol *symbol,
                                         bool isProgram) {
  LLVMContext &context = module.getContext();
  StringRef section = object.getSections()[place.section].name;
  auto *function = Function::Create(
      isProgram ? FunctionType::get(Type::getInt32Ty(context),
                                    PointerType::getUnqual(context), false)
                : getSubprogramType(context),
      getLinkage(symbol), getSafeName(symbol ? symbol->name : section), module);
  // A fault must stay one, and not become a path that LLVM may delete.
  function->addFnAttr(Attribute::NullPointerIsValid);
  function->addFnAttr(Attribute::NoBuiltin);
  SmallVector<Metadata *> signature{nullptr};
  if (isProgram) {
    function->setSection(section);
    StringRef taken = symbol ? types.findContextName(symbol->name) : "";
    bool isXdp = taken == "xdp_md" || section.starts_with("xdp") ||
                 (taken.empty() && isXdpSection(section));
    signature.push_back(debugInfo.createPointerType(
        debugInfo.createBasicType(isXdp ? "xdp_md" : "other", 0, 0), 64));
  }
  DIFile *file = debugInfo.createFile(module.getSourceFileName(), "");
  function->setSubprogram(debugInfo.createFunction(
      file, function->getName(), "", file, 0,
      debugInfo.createSubroutineType(debugInfo.getOrCreateTypeArray(signature)),
      0, DINode::FlagZero, DISubprogram::SPFlagDefinition));
  functions[place] = function;
  withoutBody.push_back(place);
  return function;
}

Expected<Function *> ObjectGlobals::getFunction(Place place) {
  const BpfObject::Section &section = object.getSections()[place.section];
  if (section.kind != Kind::Code || place.offset >= section.bytes ||
      place.offset % 8 != 0)
    return makeError("there is no function at {0}", object.describe(place));
  if (auto known = functions.find(place); known != functions.end())
    return known->second;
  auto symbol = symbolAt.find(place);
  return declareFunction(
      place, symbol == symbolAt.end() ? nullptr : symbol->second, false);
}

std::pair<Function *, Place> ObjectGlobals::takeDeclaredFunction() {
  if (withoutBody.empty())
    return {};
  Place place = withoutBody.back();
  withoutBody.pop_back();
  return {functions[place], place};
}

/// Clang calls a function's static variable "function.variable".
void ObjectGlobals::attachType(GlobalVariable &global, StringRef name,
                               DIType *type) {
  StringRef own = name.split('.').second;
  if (type)
    global.addDebugInfo(debugInfo.createGlobalVariableExpression(
        nullptr, own.empty() || name.starts_with('.') ? name : own, "",
        debugInfo.createFile(module.getSourceFileName(), ""), 0, type,
        global.hasLocalLinkage()));
}

Constant *ObjectGlobals::declareExternal(const Symbol &symbol, bool isCall) {
  Constant *&known = externals[symbol.name];
  if (known)
    return known;
  auto [type, section] = types.findVariable(symbol.name);
  auto linkage = symbol.binding == ELF::STB_WEAK
                     ? GlobalValue::ExternalWeakLinkage
                     : GlobalValue::ExternalLinkage;
  if (section.empty() && symbol.name.starts_with("bpf_"))
    section = ".ksyms";
  GlobalObject *global = nullptr;
  if (isCall || (section == ".ksyms" && !type)) {
    global = Function::Create(getSubprogramType(module.getContext()), linkage,
                              getSafeName(symbol.name), module);
  } else {
    auto *variable = new GlobalVariable(
        module,
        ArrayType::get(Type::getInt8Ty(module.getContext()), getBytes(type)),
        /*isConstant=*/false, linkage, nullptr, getSafeName(symbol.name));
    attachType(*variable, symbol.name, type);
    global = variable;
  }
  global->setSection(section);
  return known = global;
}

Expected<Constant *> ObjectGlobals::getAddress(uint32_t index, int64_t addend,
                                               bool isCall) {
  const Symbol &symbol = object.getSymbols()[index];
  auto addOffset = [&](Constant *base, uint64_t offset) {
    return ConstantExpr::getGetElementPtr(
        Type::getInt8Ty(module.getContext()), base,
        ConstantInt::get(Type::getInt64Ty(module.getContext()), offset));
  };
  if (symbol.place.section == 0)
    return addOffset(declareExternal(symbol, isCall), isCall ? 0 : addend);
  Place place{symbol.place.section, symbol.place.offset + addend};
  if (isCall || object.getSections()[place.section].kind == Kind::Code)
    return getFunction(place);
  // A static variable is reached through its section's symbol.
  auto after = variables.upper_bound(
      symbol.type == ELF::STT_SECTION ? place : symbol.place);
  if (after == variables.begin() ||
      std::prev(after)->first.section != place.section)
    return makeError("there is no variable at {0}", object.describe(place));
  auto [start, variable] = *std::prev(after);
  return addOffset(variable, place.offset - start.offset);
}

void ObjectGlobals::addVariable(Place place, uint64_t bytes,
                                const Symbol *symbol) {
  const BpfObject::Section &section = object.getSections()[place.section];
  DIType *type = symbol ? types.findVariable(symbol->name).type : nullptr;
  // Without a type, any exported constant may be one that the loader sets.
  bool isConstant = section.kind == Kind::Constants &&
                    (type || !symbol || symbol->binding == ELF::STB_LOCAL);
  auto *global = new GlobalVariable(
      module, ArrayType::get(Type::getInt8Ty(module.getContext()), bytes),
      isConstant, getLinkage(symbol), nullptr,
      getSafeName(symbol ? symbol->name : section.name.ltrim('.')));
  global->setSection(section.name);
  global->setAlignment(Align(1));
  if (symbol)
    attachType(*global, symbol->name, type);
  variables[place] = global;
}

/// Cuts the whole section into variables. Bytes that no symbol names, such as
/// strings, become variables too.
void ObjectGlobals::declareVariables(unsigned section) {
  uint64_t end = object.getSections()[section].bytes;
  auto next = symbolAt.lower_bound({section, 0});
  auto getNextOffset = [&] {
    return next != symbolAt.end() && next->first.section == section
               ? next->first.offset
               : end;
  };
  for (uint64_t offset = 0; offset < end;) {
    const Symbol *symbol = nullptr;
    if (getNextOffset() == offset)
      symbol = (next++)->second;
    uint64_t bytes =
        symbol && symbol->bytes > 0 ? symbol->bytes : getNextOffset() - offset;
    addVariable({section, offset}, bytes, symbol);
    offset += bytes;
    next = symbolAt.lower_bound({section, offset});
  }
}

/// Gives the forms that Clang would. Addresses follow a map's other fields, as
/// its `values`, and a legacy definition is made of 32-bit numbers.
Expected<Constant *>
ObjectGlobals::getInitializer(Place place, const GlobalVariable &global) {
  const BpfObject::Section &section = object.getSections()[place.section];
  LLVMContext &context = module.getContext();
  uint64_t bytes = global.getValueType()->getArrayNumElements();
  if (section.contents.empty())
    return Constant::getNullValue(global.getValueType());
  ArrayRef<uint8_t> data = section.contents.slice(place.offset, bytes);
  if (isLegacyMapSection(section.name)) {
    SmallVector<uint32_t> words;
    for (; data.size() >= 4; data = data.drop_front(4))
      words.push_back(support::endian::read32le(data.data()));
    return ConstantDataArray::get(context, words);
  }

  const DIGlobalVariable *variable = getVariable(global);
  uint64_t start =
      section.name == ".maps" && variable ? getBytes(variable->getType()) : 0;
  auto *null = ConstantPointerNull::get(PointerType::getUnqual(context));
  SmallVector<Constant *> addresses;
  for (auto [offset, relocation] :
       make_range(section.relocations.lower_bound(place.offset),
                  section.relocations.lower_bound(place.offset + bytes))) {
    uint64_t within = offset - place.offset;
    if (!is_contained<uint32_t>({ELF::R_BPF_64_ABS64, ELF::R_BPF_64_64},
                                relocation.type) ||
        within < start || within + 8 > bytes)
      return makeError("the relocation of type {0} at {1} is not supported",
                       relocation.type,
                       object.describe({place.section, offset}));
    addresses.resize((within - start) / 8 + 1, null);
    if (Error error =
            getAddress(relocation.symbol,
                       int64_t(support::endian::read64le(&data[within])),
                       /*isCall=*/false)
                .moveInto(addresses.back()))
      return error;
  }
  if (addresses.empty())
    return ConstantDataArray::get(context, data);
  return ConstantStruct::getAnon(
      {ConstantDataArray::get(context, data.take_front(start)),
       ConstantArray::get(ArrayType::get(null->getType(), addresses.size()),
                          addresses)},
      /*Packed=*/true);
}

Error ObjectGlobals::define(bool isWholeProgram) {
  // Clang's labels are local symbols without a type.
  for (const Symbol &symbol : object.getSymbols())
    if (symbol.place.section != 0 &&
        (symbol.type == ELF::STT_FUNC || symbol.type == ELF::STT_OBJECT ||
         (symbol.type == ELF::STT_NOTYPE && symbol.binding != ELF::STB_LOCAL)))
      symbolAt.try_emplace(symbol.place, &symbol);
  for (auto [index, section] : enumerate(object.getSections())) {
    Place start{unsigned(index), 0};
    if (section.kind == Kind::Constants || section.kind == Kind::Variables)
      declareVariables(index);
    else if (section.kind == Kind::Code && section.bytes > 0 &&
             section.name != ".text")
      symbolAt.try_emplace(start, nullptr);
  }
  // Older loaders took the start of .text, if there was no other code.
  bool takesText =
      isWholeProgram && none_of(object.getSections(), [](const auto &section) {
        return section.kind == Kind::Code && section.bytes > 0 &&
               section.name != ".text";
      });
  for (auto [place, symbol] : symbolAt) {
    const BpfObject::Section &section = object.getSections()[place.section];
    bool isExported = symbol && symbol->binding != ELF::STB_LOCAL;
    bool isProgram =
        !section.name.starts_with(".text") && (isExported || place.offset == 0);
    isProgram |= takesText && isExported && place.offset == 0;
    if (section.kind == Kind::Code && place.offset < section.bytes &&
        place.offset % 8 == 0 && (isExported || isProgram))
      declareFunction(place, symbol, isProgram);
  }
  for (auto [place, global] : variables) {
    if (global->getSection() == ".maps" && global->hasExternalLinkage() &&
        !getVariable(*global))
      return makeError("the map '{0}' has no BTF; compile it with -g",
                       global->getName());
    Expected<Constant *> initializer = getInitializer(place, *global);
    if (!initializer)
      return initializer.takeError();
    global->replaceInitializer(*initializer);
  }
  return Error::success();
}
