#include "Settings.h"

#include "TypedValues.h"
#include "vela/Dialect/State/StateOps.h"
#include "vela/Support/Error.h"
#include "vela/Support/Json.h"
#include "vela/Support/Suggest.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Operator.h"
#include "llvm/Support/Path.h"

using namespace llvm;
using namespace vela;
using namespace vela::xdp;
using trace::MapDump;

static bool isDataSection(StringRef name) {
  return any_of(ArrayRef<StringRef>{".rodata", ".data", ".bss"},
                [&](StringRef kind) { return name.starts_with(kind); });
}

static bool isConfiguration(const GlobalVariable &global) {
  return global.getSection() == ".kconfig";
}

/// The variables of a formatted dump of a section, if it is one.
static const json::Array *findVariables(const MapDump &dump,
                                        std::string &section) {
  const json::Object *whole =
      dump.elements.size() == 1 && dump.elements.front().typedValue
          ? dump.elements.front().typedValue->getAsObject()
          : nullptr;
  if (!whole || whole->size() != 1 || !isDataSection(whole->begin()->first))
    return nullptr;
  section = whole->begin()->first.str();
  return whole->begin()->second.getAsArray();
}

/// libbpf names a section's map after the start of the object's name.
std::string xdp::findDumpedSection(const MapDump &dump,
                                   const Globals &globals) {
  std::string section;
  if (findVariables(dump, section))
    return section;
  StringRef name =
      dump.name.empty() ? sys::path::stem(dump.where) : StringRef(dump.name);
  if (any_of(make_second_range(globals),
             [&](const GlobalInfo &info) { return info.sourceName == name; }))
    return {};
  for (const GlobalInfo &info : make_second_range(globals))
    if (isDataSection(info.section) &&
        ("." + name.str()).ends_with(info.section))
      return info.section;
  return {};
}

/// The kernel freezes a constant once it is set, and its verifier then skips
/// the code that the value rules out. Folding it does the same.
static void store(GlobalVariable &global, GlobalInfo &info,
                  std::vector<uint8_t> bytes) {
  if (info.section.starts_with(".rodata") || isConfiguration(global)) {
    global.replaceInitializer(
        ConstantDataArray::get(global.getContext(), bytes));
    global.setConstant(true);
    global.setLinkage(GlobalValue::InternalLinkage);
  }
  info.elements = {{getIndexKey(0), std::move(bytes)}};
}

static Error assign(GlobalVariable &global, GlobalInfo &info, StringRef path,
                    const json::Value &value) {
  if (getVariableBytes(global) > state::maxElementBytes)
    return makeError("'{0}' is too large", info.sourceName);
  mlir::FailureOr<std::vector<uint8_t>> bytes = getInitialBytes(global, info);
  if (failed(bytes))
    return makeError("'{0}' cannot be set", info.sourceName);
  bytes->resize(getVariableBytes(global));
  if (Error error = encodeValue(value, info.type, path, *bytes))
    return locateError(info.sourceName + path, std::move(error));
  store(global, info, std::move(*bytes));
  return Error::success();
}

/// Clang has already put a plain constant's value where it is used.
static bool isFolded(const GlobalVariable &global, const GlobalInfo &info) {
  return global.isConstant() && info.elements.empty() &&
         !isVolatile(info.type) && !isConfiguration(global);
}

static Expected<Globals::value_type *> findVariable(Globals &globals,
                                                    StringRef name) {
  SmallVector<StringRef> names;
  SmallVector<Globals::value_type *> found;
  for (Globals::value_type &global : globals)
    if (!global.second.map &&
        names.emplace_back(global.second.sourceName) == name)
      found.push_back(&global);
  if (found.size() > 1)
    return makeError("the program has several variables called '{0}'", name);
  if (found.empty())
    return makeError("the program has no variable called '{0}'{1}", name,
                     suggest(name, names));
  return found.front();
}

static Error addByName(Module &module, const json::Array &variables,
                       Globals &globals) {
  for (const json::Value &item : variables) {
    if (!item.getAsObject())
      return makeError("expected a variable and its value");
    for (const auto &[key, value] : *item.getAsObject()) {
      // A function's static variable is called "function.variable".
      StringRef name = key;
      Globals::value_type *own = globals.find(name.str());
      std::string symbol = name.str();
      std::ranges::replace(symbol, '.', '_');
      if (own == globals.end() && name.contains('.'))
        own = globals.find(symbol);
      if (own == globals.end())
        if (Error error = findVariable(globals, name).moveInto(own))
          return error;
      GlobalVariable &global = *module.getNamedGlobal(own->first);
      if (!isFolded(global, own->second))
        if (Error error = assign(global, own->second, "", value))
          return error;
    }
  }
  return Error::success();
}

static Error addByOffset(Module &module, const MapDump &dump, StringRef section,
                         Globals &globals) {
  auto members = make_filter_range(globals, [&](const auto &global) {
    return global.second.section == section;
  });
  uint64_t size = 0;
  for (const auto &[symbol, info] : members)
    size = std::max(size, info.sectionOffset +
                              getVariableBytes(*module.getNamedGlobal(symbol)));
  if (dump.elements.size() != 1 || dump.elements.front().value.size() != size)
    return makeError("expected one value of {0} bytes, as the program's '{1}' "
                     "has; --set gives variables by name",
                     size, section);
  for (auto &[symbol, info] : members) {
    GlobalVariable &global = *module.getNamedGlobal(symbol);
    if (!isFolded(global, info))
      store(global, info,
            ArrayRef(dump.elements.front().value)
                .slice(info.sectionOffset, getVariableBytes(global)));
  }
  return Error::success();
}

mlir::LogicalResult xdp::addSectionDump(Module &module, const MapDump &dump,
                                        StringRef section, Globals &globals,
                                        mlir::Location loc) {
  std::string named;
  const json::Array *variables = findVariables(dump, named);
  if (Error error = variables ? addByName(module, *variables, globals)
                              : addByOffset(module, dump, section, globals))
    return mlir::emitError(loc, toString(std::move(error)));
  return mlir::success();
}

static Error addSetting(Module &module, StringRef setting, Globals &globals) {
  auto [target, text] = setting.split('=');
  target = target.trim();
  text = text.trim();
  if (target.empty() || text.empty())
    return makeError("expected VARIABLE=VALUE");
  StringRef name = target.take_front(target.find_first_of(".["));
  Expected<Globals::value_type *> own = findVariable(globals, name);
  if (!own)
    return own.takeError();
  auto &[symbol, info] = **own;
  GlobalVariable &global = *module.getNamedGlobal(symbol);
  if (isFolded(global, info))
    return makeError("'{0}' is const but not volatile, so no loader can set it",
                     name);
  bool isJson = StringRef("[{\"").contains(text.front()) || text == "true" ||
                text == "false";
  Expected<json::Value> value =
      isJson ? parseJson(text) : json::Value(json::fixUTF8(text));
  if (!value)
    return value.takeError();
  return assign(global, info, target.drop_front(name.size()), *value);
}

/// Vela's helpers follow Linux 6.13.
constexpr uint32_t kernelVersion = 6 << 16 | 13 << 8;
constexpr uint32_t defaultHertz = 250;

static mlir::LogicalResult configure(GlobalVariable &global, GlobalInfo &info) {
  uint32_t value = 0;
  if (info.sourceName == "LINUX_KERNEL_VERSION")
    value = kernelVersion;
  else if (info.sourceName == "CONFIG_HZ")
    value = defaultHertz;
  else if (!global.use_empty() && !global.hasExternalWeakLinkage())
    return mlir::emitError(info.loc)
           << "there is no kernel to give '" << info.sourceName
           << "'; give it with --set";
  else if (!global.use_empty())
    mlir::emitWarning(info.loc)
        << "there is no kernel to give '" << info.sourceName
        << "', so it is 0; --set gives another value";
  std::vector<uint8_t> bytes = getIndexKey(value);
  bytes.resize(getVariableBytes(global));
  store(global, info, std::move(bytes));
  return mlir::success();
}

mlir::LogicalResult xdp::addSettings(Module &module,
                                     ArrayRef<std::string> settings,
                                     Globals &globals, const Locator &locator) {
  for (const std::string &setting : settings)
    if (Error error = addSetting(module, setting, globals))
      return mlir::emitError(locator.getFile())
             << "--set " << setting << ": " << toString(std::move(error));
  uint32_t hertz = defaultHertz;
  for (auto &[symbol, info] : globals) {
    GlobalVariable &global = *module.getNamedGlobal(symbol);
    if (!isConfiguration(global))
      continue;
    if (info.elements.empty() && failed(configure(global, info)))
      return mlir::failure();
    if (SmallVector<int32_t> words = toWords(info.elements.front().value);
        info.sourceName == "CONFIG_HZ" && !words.empty())
      hertz = std::clamp<uint32_t>(words.front(), 1, 1'000'000'000);
  }
  Type *word = Type::getInt32Ty(module.getContext());
  auto *helperHertz = module.getOrInsertGlobal("xdp.hertz", word);
  helperHertz->setInitializer(ConstantInt::get(word, hertz));
  helperHertz->setConstant(true);
  return mlir::success();
}

/// The loads of `global`, or nothing if the program does more with it.
static std::optional<SetVector<const Value *>>
findOnlyLoads(const GlobalVariable &global) {
  SetVector<const Value *> addresses;
  SetVector<const Value *> loads;
  addresses.insert(&global);
  for (size_t next = 0; next < addresses.size(); ++next)
    for (const User *user : addresses[next]->users())
      if (isa<LoadInst>(user))
        loads.insert(user);
      else if (isa<GEPOperator, PHINode, SelectInst>(user))
        addresses.insert(user);
      else if (!isa<ICmpInst>(user))
        return std::nullopt;
  return loads;
}

static bool decidesPath(SetVector<const Value *> values) {
  for (size_t next = 0; next < values.size(); ++next)
    for (const Use &use : values[next]->uses()) {
      const auto *user = cast<Instruction>(use.getUser());
      const auto *call = dyn_cast<CallInst>(user);
      if (user->isTerminator() ||
          (call && call->getCalledOperand()->getName() == "xdp.exit"))
        return true;
      if (!user->mayReadOrWriteMemory())
        values.insert(user);
    }
  return false;
}

void xdp::warnOfDefaults(const Module &module, const Globals &globals) {
  for (const auto &[symbol, info] : globals) {
    const GlobalVariable *global = module.getNamedGlobal(symbol);
    if (!global || info.map || !info.elements.empty() || global->isConstant() ||
        info.section.starts_with(".data") || !global->hasInitializer())
      continue;
    global->removeDeadConstantUsers();
    if (auto loads = findOnlyLoads(*global); loads && decidesPath(*loads))
      mlir::emitWarning(info.loc)
          << "'" << info.sourceName
          << "' decides the packets' path, but is left at its default; give "
             "what the loader sets with --set, or a dump of '"
          << info.section << "' with --entries";
  }
}
