#include "FinalState.h"

#include "vela/Support/Error.h"
#include "vela/Support/Lines.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace vela;
using llvm::Error;
using state::RefKind;

FinalState::FinalState(
    ModuleOp module, const RuntimeStorage &storage,
    function_ref<const uint32_t *(const Storage &)> getWords) {
  for (auto op : module.getOps<state::ObjectOp>()) {
    const Storage &elements =
        storage.get(RefKind::Elements, op.getSymNameAttr());
    Object object{op.getShape(),
                  0,
                  op.getShape().getElementWords(),
                  getWords(elements),
                  elements.parameters[1],
                  elements.engine == VELA_PACKED};
    if (object.shape.isTable()) {
      const Storage &keys = storage.get(RefKind::Keys, op.getSymNameAttr());
      object.keys = getWords(keys);
      object.buckets = keys.parameters[1] + 1;
      object.nodeStride = keys.parameters[3];
    }
    if (!op.getFieldsAttr()) {
      objects[op.getSymName()] = object;
      continue;
    }
    uint64_t end = object.words;
    for (Attribute part : llvm::reverse(op.getFieldsAttr())) {
      object.firstWord = cast<state::FieldAttr>(part).getOffset() / 4;
      object.words = std::exchange(end, object.firstWord) - object.firstWord;
      objects[cast<state::FieldAttr>(part).getName()] = object;
    }
  }
}

/// It walks every chain, and so needs no copy of the runtime's hash.
std::optional<uint32_t>
FinalState::Object::findIndex(ArrayRef<uint32_t> key) const {
  if (!shape.isTable())
    return key[0] < shape.elementCount ? std::optional(key[0]) : std::nullopt;
  for (uint32_t link : ArrayRef(keys, buckets))
    while (link != 0) {
      const uint32_t *node = keys + buckets + (link - 1) * nodeStride;
      if (key == ArrayRef(node + 1, key.size()))
        return link - 1;
      link = node[0];
    }
  return std::nullopt;
}

/// lib/Runtime/jit/vela_target.h describes a packed array.
uint32_t FinalState::Object::getWord(uint32_t index, uint64_t word) const {
  if (!isPacked)
    return elements[index * stride + word];
  uint32_t place = elements[1 + index];
  return place == 0 ? 0
                    : elements[llvm::alignTo(shape.elementCount + 1, 2) +
                               (place - 1) * stride + word];
}

Error FinalState::get(ArrayRef<StringRef> arguments, raw_ostream &os) const {
  auto found = objects.find(arguments.empty() ? "" : arguments.front());
  if (found == objects.end())
    return makeError("the program has no such state");
  const Object &object = found->second;
  if (object.shape.masks > 0)
    return makeError("a table of rules can be read only with --target");
  SmallVector<uint32_t> key;
  bool isValid =
      arguments.size() == 1 + std::max<uint64_t>(object.shape.getKeyWords(), 1);
  for (StringRef word : arguments.drop_front()) {
    unsigned radix = word.consume_front_insensitive("0x") ? 16 : 10;
    isValid &= !word.getAsInteger(radix, key.emplace_back());
  }
  if (!isValid)
    return makeError("expected the words of a key");
  std::optional<uint32_t> index = object.findIndex(key);
  os << arguments.front() << (index ? ":" : ": absent");
  for (uint64_t word = 0; index && word < object.words; ++word)
    os << ' ' << object.getWord(*index, object.firstWord + word);
  os << '\n';
  return Error::success();
}

llvm::Expected<std::string> FinalState::answer(StringRef commands) const {
  std::string replies;
  llvm::raw_string_ostream os(replies);
  bool hasFinished = false;
  for (unsigned number = 1; !commands.empty(); ++number) {
    SmallVector<StringRef> words;
    llvm::SplitString(takeLine(commands).split('#').first, words);
    hasFinished |= ArrayRef(words) == ArrayRef<StringRef>("finish");
    if (words.empty() || ArrayRef(words) == ArrayRef<StringRef>("finish"))
      continue;
    Error error = hasFinished && words.front() == "get"
                      ? get(ArrayRef(words).drop_front(), os)
                      : makeError("without --target, the only commands are "
                                  "'finish' and, after that, 'get'");
    if (error)
      return locateError("line " + Twine(number) + " of the commands",
                         std::move(error));
  }
  return replies;
}
