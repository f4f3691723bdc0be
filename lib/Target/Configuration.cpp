// Writes vela_config.h: what the runtime and the host's programs must know of
// one program.

#include "Configuration.h"

#include "common/vela_constants.h"
#include "vela/Analysis/SteeringKey.h"
#include "vela/Transforms/Passes.h"

using namespace mlir;
using namespace vela;

static std::string quote(StringRef name) {
  std::string text = toCommentText(name);
  std::ranges::replace(text, '"', '_');
  return '"' + text + '"';
}

static StringRef getKindName(const ObjectShape &shape) {
  if (!shape.isTable())
    return shape.ringBytes > 0 ? "VELA_RING" : "VELA_ARRAY";
  return shape.masks > 0 ? "VELA_RULES" : "VELA_TABLE";
}

/// As the control plane sees them; see vela_card.h.
static uint64_t getKeyWords(const ObjectShape &shape) {
  return std::max<uint64_t>(shape.getKeyWords(), 1) * (shape.masks > 0 ? 2 : 1);
}

static uint64_t getValueWords(const ObjectShape &shape) {
  return shape.getElementWords() + (shape.masks > 0);
}

static void listObjects(raw_ostream &os, ModuleOp module) {
  // A request may also hold a set of shards, or some of their counters.
  uint64_t mostWords =
      module->hasAttr(shardsAttrName) ? 32 : VELA_SHARD_SET_WORDS;
  os << "\n/* A name, a kind, a number, the words of the key, and the first "
        "word and the\n * words of the value. */\n#define VELA_OBJECTS(X)";
  for (auto [number, op] : llvm::enumerate(module.getOps<state::ObjectOp>())) {
    state::ObjectOp object = op;
    ObjectShape shape = object.getShape();
    SmallVector<std::pair<StringRef, uint64_t>> parts;
    if (ArrayAttr fields = object.getFieldsAttr())
      for (auto field : fields.getAsRange<state::FieldAttr>())
        parts.emplace_back(field.getName(), field.getOffset() / 4);
    else
      parts.emplace_back(object.getSymName(),
                         shape.ringBytes > 0 ? VELA_RING_HEADER_WORDS : 0);
    parts.emplace_back("", shape.ringBytes > 0
                               ? VELA_RING_HEADER_WORDS + shape.ringBytes / 4
                               : getValueWords(shape));
    for (auto [part, next] : llvm::zip(parts, llvm::drop_begin(parts)))
      os << llvm::formatv(" \\\n  X({0}, {1}, {2}, {3}, {4}, {5})",
                          quote(part.first), getKindName(shape), number,
                          getKeyWords(shape), part.second,
                          next.second - part.second);
    if (getValueWords(shape) <= maxControlWords)
      mostWords = std::max(mostWords, getValueWords(shape));
  }
  os << "\n#define VELA_CONTROL_WORDS " << llvm::alignTo(mostWords, 2)
     << "\n#define VELA_CACHE_NAMES";
  for (auto object : module.getOps<state::ObjectOp>())
    if (object.getCacheAttr())
      os << ' ' << quote(object.getSymName()) << ',';
  os << '\n';
}

static void describeSteering(raw_ostream &os, ModuleOp module,
                             const RuntimeStorage &storage) {
  state::SteeringOp steering = findSteering(module);
  os << "\n#define VELA_IS_STEERED " << bool(steering)
     << "\n#define VELA_HAS_OWNERS " << (steering && steering.getOwned())
     << "\n#define VELA_STEERED_MUTEX ";
  if (steering)
    os << storage.getMutexOf(steering.getObjectAttr().getAttr())->parameters[1];
  else
    os << 0;
  os << "U\n/* A thread group, its first thread, and how many it has. */\n"
        "#define VELA_GROUPS(X)";
  int32_t first = 0;
  for (auto [group, size] :
       llvm::enumerate(steering ? steering.getThreads() : ArrayRef<int32_t>()))
    os << llvm::formatv(" \\\n  X({0}, {1}U, {2}U)", group,
                        std::exchange(first, first + size), size);
  auto fields = steering
                    ? steering->getAttrOfType<IntegerAttr>(flowFieldsAttrName)
                    : nullptr;
  os << '\n';
  for (auto [field, name] : {std::pair(Protocol, "PROTOCOL"),
                             {SourceAddress, "SOURCE"},
                             {DestinationAddress, "DESTINATION"},
                             {SourcePort, "SOURCE_PORT"},
                             {DestinationPort, "DESTINATION_PORT"}})
    os << "#define VELA_STEERS_BY_" << name << ' '
       << (fields && (fields.getInt() & field) != 0) << '\n';
}

static uint64_t getNumber(ModuleOp module, StringRef name, uint64_t otherwise) {
  auto number = module->getAttrOfType<IntegerAttr>(name);
  return number ? number.getValue().getLimitedValue() : otherwise;
}

static void describeShards(raw_ostream &os, ModuleOp module) {
  std::string terms;
  os << "\n#define VELA_SHARDS " << getNumber(module, shardsAttrName, 0)
     << "\n#define VELA_PROGRAM_ID " << getNumber(module, programIdAttrName, 0)
     << "U\n/* As in `vela_part`. */\n#define VELA_PARTS(X)";
  for (auto [number, op] : llvm::enumerate(module.getOps<state::ObjectOp>())) {
    state::ObjectOp object = op;
    ObjectShape shape = object.getShape();
    auto own = object->getAttrOfType<DenseI32ArrayAttr>(shardTermsAttrName);
    os << llvm::formatv(" \\\n  X({0}, {1}, {2}, {3}, {4}, {5}, {6})",
                        getKindName(shape), number, getKeyWords(shape),
                        getValueWords(shape), shape.elementCount,
                        int(bool(own)), int(object->hasAttr(reliedOnAttrName)));
    for (int64_t at = 0; own && at + 3 <= own.size(); at += 3)
      terms += llvm::formatv(" \\\n  X({0}, {1}, {2:x}U, {3})", number, own[at],
                             uint32_t(own[at + 1]), own[at + 2]);
  }
  os << "\n#define VELA_SHARD_TERMS(X)" << terms << '\n';
}

state::SteeringOp vela::findSteering(ModuleOp module) {
  auto all = module.getOps<state::SteeringOp>();
  return all.empty() ? nullptr : *all.begin();
}

uint64_t vela::getThreads(ModuleOp module) {
  return getNumber(module, threadsAttrName, 1);
}

void vela::printConfiguration(raw_ostream &os, ModuleOp module,
                              const Backend &backend,
                              const RuntimeStorage &storage) {
  os << "#ifndef VELA_CONFIG_H\n#define VELA_CONFIG_H\n\n#define VELA_THREADS "
     << getThreads(module) << '\n';
  for (auto [name, size] : storage.getThreadSizes())
    os << "#define " << name << ' ' << size << '\n';
  backend.configure(os, module, storage.getAll());
  listObjects(os, module);
  describeSteering(os, module, storage);
  describeShards(os, module);
  os << "\n#endif\n";
}
