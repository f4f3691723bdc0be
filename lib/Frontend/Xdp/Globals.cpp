// Reads maps and global variables out of the unoptimised program.

#include "Globals.h"

#include "vela/Dialect/State/StateOps.h"
#include "llvm/Analysis/ConstantFolding.h"
#include "llvm/BinaryFormat/Dwarf.h"
#include "llvm/IR/Constants.h"

using namespace llvm;
using namespace vela;
using namespace vela::xdp;

static uint64_t getLength(const DICompositeType *array) {
  return array && !array->getElements().empty() ? getLengths(*array).front()
                                                : 0;
}

/// libbpf's macros encode a number as a pointer to an array of that length, and
/// a type as a pointer to it.
static MapDefinition readDefinition(const DICompositeType &definition) {
  MapDefinition map;
  for (const DINode *node : definition.getElements()) {
    const auto *member = dyn_cast<DIDerivedType>(node);
    if (!member)
      continue;
    const DIType *pointee = getPointee(member->getBaseType());
    StringRef name = member->getName();
    if (name == "type")
      map.type = getLength(asArray(pointee));
    else if (name == "max_entries")
      map.maxEntries = getLength(asArray(pointee));
    else if (name == "key_size")
      map.keyBytes = getLength(asArray(pointee));
    else if (name == "value_size")
      map.valueBytes = getLength(asArray(pointee));
    else if (name == "map_extra")
      map.extra = getLength(asArray(pointee));
    else if (name == "key")
      map.keyBytes = getBytes(map.keyType = pointee);
    else if (name == "value")
      map.valueBytes = getBytes(map.valueType = pointee);
    else if (name == "values" && asArray(member->getBaseType()))
      if (const auto *inner = dyn_cast_if_present<DICompositeType>(
              getPointee(asArray(member->getBaseType())->getBaseType())))
        map.inner = std::make_shared<MapDefinition>(readDefinition(*inner));
  }
  return map;
}

/// Before BTF, a definition was a struct that starts with these four numbers.
static MapDefinition readLegacyDefinition(const GlobalVariable &global) {
  auto field = [&](unsigned index) -> uint64_t {
    auto *number = dyn_cast_if_present<ConstantInt>(
        global.getInitializer()->getAggregateElement(index));
    return number ? number->getZExtValue() : 0;
  };
  return {field(0), field(1), field(2), field(3), nullptr};
}

/// `.values = {[1] = &other}` is an array at the end of the initialiser.
static void readMembers(const GlobalVariable &global, GlobalInfo &info) {
  const Constant *initializer = global.getInitializer();
  if (initializer->getNumOperands() == 0)
    return;
  const auto *values = cast<Constant>(
      initializer->getOperand(initializer->getNumOperands() - 1));
  uint32_t index = 0;
  // Clang may split a long array into its start and a run of zeros.
  std::function<void(const Constant *)> visit = [&](const Constant *part) {
    if (isa<GlobalValue>(part))
      info.members[getIndexKey(index)] = part->getName();
    if (isa<ConstantAggregate>(part))
      for (const Use &element : part->operands())
        visit(cast<Constant>(element));
    else
      index += global.getDataLayout().getTypeAllocSize(part->getType()) / 8;
  };
  visit(values);
}

std::vector<uint8_t> xdp::getIndexKey(uint32_t index) {
  return {uint8_t(index), uint8_t(index >> 8), uint8_t(index >> 16),
          uint8_t(index >> 24)};
}

SmallVector<int32_t> xdp::toWords(ArrayRef<uint8_t> bytes) {
  SmallVector<int32_t> words(divideCeil(bytes.size(), 4));
  for (auto [at, byte] : enumerate(bytes))
    words[at / 4] |= int32_t(uint32_t(byte) << (at % 4 * 8));
  return words;
}

/// Lays the variables out in their sections as the BPF back end would.
static DenseMap<const GlobalVariable *, std::pair<std::string, uint64_t>>
findSectionOffsets(const Module &module) {
  DenseMap<const GlobalVariable *, std::pair<std::string, uint64_t>> places;
  StringMap<uint64_t> sizes;
  for (const GlobalVariable &global : module.globals()) {
    if (!global.hasInitializer() || global.hasPrivateLinkage())
      continue;
    StringRef section = global.getSection();
    if (section.empty() && global.isConstant())
      section = ".rodata";
    else if (section.empty())
      section = global.getInitializer()->isNullValue() ? ".bss" : ".data";
    uint64_t offset = alignTo(sizes[section], global.getAlign().valueOrOne());
    sizes[section] = offset + getVariableBytes(global);
    places[&global] = {section.str(), offset};
  }
  return places;
}

uint64_t xdp::getVariableBytes(const GlobalVariable &global) {
  return global.getValueType()->isSized()
             ? global.getDataLayout()
                   .getTypeAllocSize(global.getValueType())
                   .getFixedValue()
             : 0;
}

Globals xdp::describeGlobals(Module &module, const Locator &locator) {
  auto variables = to_vector(make_pointer_range(module.globals()));
  stable_sort(variables, [](GlobalVariable *left, GlobalVariable *right) {
    auto place = [](GlobalVariable *global) {
      const DIGlobalVariable *variable = getVariable(*global);
      return variable ? std::pair(variable->getFilename(), variable->getLine())
                      : std::pair(StringRef(), 0U);
    };
    return place(left) < place(right);
  });

  Globals globals;
  auto places = findSectionOffsets(module);
  for (GlobalVariable *global : variables) {
    GlobalInfo info{
        locator.get(*global), global->getName().str(), {}, 0, {}, {}};
    std::tie(info.section, info.sectionOffset) = places.lookup(global);
    if (const DIGlobalVariable *variable = getVariable(*global)) {
      const DIType *type = info.type = variable->getType();
      if (!variable->getName().empty())
        info.sourceName = variable->getName();
      const auto *fields =
          dyn_cast_if_present<DICompositeType>(stripQualifiers(type));
      if (global->getSection() == ".maps" && fields)
        info.map = readDefinition(*fields);
      if (uint64_t length = getLength(asArray(type)))
        info.strideBytes = getBytes(type) / length;
      // A loader may change a `const volatile`, so its value must not be
      // folded.
      if (isVolatile(type))
        global->setConstant(false);
    }
    if (global->hasInitializer() && isLegacyMapSection(global->getSection()))
      info.map = readLegacyDefinition(*global);
    if (info.map && global->hasInitializer()) {
      readMembers(*global, info);
      // Some maps become variables of another size, whose accesses must all
      // stay.
      global->setInitializer(nullptr);
      global->setConstant(false);
      global->setLinkage(GlobalValue::ExternalLinkage);
    }
    globals.insert({global->getName().str(), info});
  }
  return globals;
}

mlir::FailureOr<std::vector<uint8_t>>
xdp::getInitialBytes(const GlobalVariable &global, const GlobalInfo &info) {
  if (!info.elements.empty())
    return info.elements.back().value;
  std::vector<uint8_t> bytes;
  if (!global.hasInitializer() || global.getInitializer()->isNullValue())
    return bytes;
  bytes.resize(getVariableBytes(global));
  for (auto [offset, stored] : enumerate(bytes)) {
    Constant *byte = ConstantFoldLoadFromConst(
        const_cast<Constant *>(global.getInitializer()),
        Type::getInt8Ty(global.getContext()), APInt(64, offset),
        global.getDataLayout());
    if (auto *number = dyn_cast_if_present<ConstantInt>(byte))
      stored = number->getZExtValue();
    else if (!isa_and_present<UndefValue>(byte))
      return mlir::emitError(info.loc)
             << "'" << info.sourceName
             << "' is initialised with an address, which is not supported";
  }
  return bytes;
}

mlir::FailureOr<mlir::DictionaryAttr>
xdp::describeState(const GlobalVariable &global, const GlobalInfo &info) {
  if (info.map) {
    mlir::DictionaryAttr attributes = describeMap(info);
    if (!attributes)
      return mlir::failure();
    return attributes;
  }
  mlir::Builder builder(info.loc.getContext());
  mlir::NamedAttrList attributes;
  attributes.set("name", builder.getStringAttr(info.sourceName));
  if (!global.hasInitializer())
    return mlir::emitError(info.loc)
           << "'" << info.sourceName << "' is declared but not defined";
  uint64_t bytes = getVariableBytes(global);
  mlir::Type record = state::RecordType::getChecked(
      [&] {
        return mlir::emitError(info.loc) << "'" << info.sourceName << "': ";
      },
      builder.getContext(), bytes);
  if (!record)
    return mlir::failure();
  auto initial = getInitialBytes(global, info);
  if (failed(initial))
    return mlir::failure();
  SmallVector<int32_t> words = toWords(*initial);
  while (!words.empty() && words.back() == 0)
    words.pop_back();
  attributes.set(
      "type", mlir::TypeAttr::get(builder.getType<state::ScalarType>(record)));
  if (!words.empty())
    attributes.set("entries",
                   builder.getArrayAttr(builder.getAttr<state::EntryAttr>(
                       ArrayRef{0}, ArrayRef(words))));
  if (info.strideBytes != 0)
    attributes.set("stride",
                   builder.getI64IntegerAttr(int64_t(info.strideBytes)));
  return attributes.getDictionary(builder.getContext());
}
