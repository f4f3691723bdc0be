// Matches bpftool's dumps to the program's maps.

#include "Settings.h"
#include "TypedValues.h"
#include "vela/Support/Error.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Path.h"

using namespace llvm;
using namespace vela;
using namespace vela::xdp;
using trace::MapDump;

/// The kernel keeps only so much of a name.
constexpr size_t kernelNameLength = 15;
/// Each is a state object of its own.
constexpr size_t maxInnerMaps = 1024;

/// A variable is like an array of one element.
static std::pair<uint64_t, uint64_t>
getSizes(const Module &module, const Globals::value_type &global) {
  if (const std::optional<MapDefinition> &map = global.second.map)
    return {map->keyBytes, map->valueBytes};
  return {4, getVariableBytes(*module.getNamedGlobal(global.first))};
}

static bool fits(const Module &module, const Globals::value_type &global,
                 const MapDump::Element &element) {
  auto [keyBytes, valueBytes] = getSizes(module, global);
  const std::optional<MapDefinition> &map = global.second.map;
  return element.key.size() == keyBytes &&
         ((map && map->holdsMaps()) || element.value.size() == valueBytes) &&
         (map || element.key == getIndexKey(0));
}

/// Gives an element that bpftool printed by its types the bytes that it has in
/// `global`.
static Expected<MapDump::Element> encode(const Module &module,
                                         const Globals::value_type &global,
                                         MapDump::Element element) {
  constexpr uint64_t maxBytes = 64 << 20;
  auto [keyBytes, valueBytes] = getSizes(module, global);
  const std::optional<MapDefinition> &map = global.second.map;
  if (std::max(keyBytes, valueBytes) > maxBytes)
    return element;
  if (element.key.empty() && element.typedKey) {
    element.key.resize(keyBytes);
    if (Error error = encodeValue(
            *element.typedKey, map ? map->keyType : nullptr, "", element.key))
      return locateError("its key", std::move(error));
  }
  if (element.value.empty() && element.typedValue) {
    element.value.resize(valueBytes);
    if (Error error = encodeValue(*element.typedValue,
                                  map ? map->valueType : global.second.type, "",
                                  element.value))
      return locateError("its value", std::move(error));
  }
  return MapDump::Element{std::move(element.key), std::move(element.value)};
}

/// By the dump's name, else by its file's, else by the sizes of its elements.
static SmallVector<Globals::value_type *>
findCandidates(const Module &module, const MapDump &dump, Globals &globals) {
  auto select = [&](auto isCandidate) {
    return to_vector(
        make_pointer_range(make_filter_range(globals, isCandidate)));
  };
  StringRef name =
      dump.name.empty() ? sys::path::stem(dump.where) : StringRef(dump.name);
  auto found =
      select([&](auto &global) { return global.second.sourceName == name; });
  if (found.empty() && name.size() == kernelNameLength)
    found = select([&](auto &global) {
      return global.second.sourceName.starts_with(name);
    });
  if (found.empty() && dump.name.empty())
    found = select([&](auto &global) {
      return global.second.sourceName == name.rsplit('.').second;
    });
  if (found.empty() && dump.name.empty())
    found = select([&](auto &global) {
      auto first =
          expectedToOptional(encode(module, global, dump.elements.front()));
      return global.second.map && first && fits(module, global, *first);
    });
  return found;
}

/// A dump gives only the ids of inner maps, so each gets an empty one.
static void addInnerMaps(Module &module, const std::string &outer,
                         const MapDump &dump, Globals &globals) {
  for (const MapDump::Element &element : dump.elements) {
    GlobalInfo &info = globals.find(outer)->second;
    if (info.members.contains(element.key))
      continue;
    std::string name = info.sourceName + "_" +
                       (element.key.size() == 4
                            ? utostr(uint32_t(toWords(element.key).front()))
                            : toHex(element.key, true));
    auto *global = new GlobalVariable(
        module, Type::getInt64Ty(module.getContext()), /*isConstant=*/false,
        GlobalValue::ExternalLinkage, nullptr, name);
    info.members[element.key] = global->getName();
    globals.insert({global->getName().str(),
                    {info.loc, name, *info.map.value().inner, 0, {}, {}}});
  }
}

static mlir::LogicalResult encodeAll(const Module &module,
                                     const Globals::value_type &global,
                                     MapDump &dump, mlir::Location loc) {
  StringRef name = global.second.sourceName;
  auto [keyBytes, valueBytes] = getSizes(module, global);
  for (auto [index, element] : enumerate(dump.elements)) {
    if (Error error =
            encode(module, global, std::move(element)).moveInto(element))
      return mlir::emitError(loc)
             << "element " << index << " does not fit '" << name
             << "': " << toString(std::move(error));
    if (!fits(module, global, element))
      return mlir::emitError(loc)
             << "element " << index << " does not fit '" << name
             << "', whose keys have " << keyBytes
             << " bytes and whose values have " << valueBytes;
  }
  return mlir::success();
}

static mlir::LogicalResult addDump(Module &module, MapDump dump,
                                   Globals &globals, mlir::Location loc) {
  if (std::string section = findDumpedSection(dump, globals); !section.empty())
    return addSectionDump(module, dump, section, globals, loc);
  auto candidates = findCandidates(module, dump, globals);
  if (candidates.empty() && !dump.name.empty())
    return mlir::emitError(loc)
           << "the program has no map or variable called '" << dump.name << "'";
  if (candidates.size() != 1)
    return mlir::emitError(loc)
           << "cannot tell which map this is a dump of; say --entries MAP="
           << dump.where;
  auto &[symbol, info] = *candidates.front();
  if (failed(encodeAll(module, *candidates.front(), dump, loc)))
    return mlir::failure();
  if (dump.differsByProcessor)
    mlir::emitWarning(loc) << "processors have different values in '"
                           << info.sourceName << "'; taking the first one's";

  if (info.map && info.map->holdsMaps() && info.map->inner &&
      dump.elements.size() <= maxInnerMaps) {
    addInnerMaps(module, std::string(symbol), dump, globals);
    return mlir::success();
  }
  if (info.map && !info.map->isSearchable())
    return mlir::emitError(loc)
           << "'" << info.sourceName << "' cannot be filled from a dump"
           << (info.map->holdsPrograms() ? "; use --tail-call" : "");
  if (!info.map)
    module.getNamedGlobal(symbol)->setConstant(false);
  // A later value for a key replaces an earlier one.
  std::map<std::vector<uint8_t>, std::vector<uint8_t>> merged;
  for (const MapDump::Element &element :
       concat<const MapDump::Element>(info.elements, dump.elements))
    merged[element.key] = element.value;
  info.elements.clear();
  for (auto &[key, value] : merged)
    info.elements.push_back({key, std::move(value)});
  return mlir::success();
}

mlir::LogicalResult xdp::addEntries(Module &module, ArrayRef<MapDump> dumps,
                                    Globals &globals, const Locator &locator) {
  for (const MapDump &dump : dumps) {
    if (dump.elements.empty() && dump.name.empty())
      continue;
    if (failed(addDump(
            module, dump, globals,
            mlir::FileLineColLoc::get(locator.getContext(), dump.where, 0, 0))))
      return mlir::failure();
  }
  return mlir::success();
}
