#include "TypedValues.h"

#include "vela/Support/Error.h"
#include "vela/Trace/Entries.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/BinaryFormat/Dwarf.h"

using namespace llvm;
using namespace vela;
using namespace vela::xdp;

namespace {
/// Some bits of the value, and their type.
struct Part {
  const DIType *type = nullptr;
  uint64_t offsetBits = 0;
  uint64_t bits = 0;
  /// How many of an array's dimensions have been indexed.
  unsigned dimension = 0;

  const DICompositeType *getComposite() const {
    return dyn_cast_if_present<DICompositeType>(stripQualifiers(type));
  }
  bool isEnumeration() const {
    return getComposite() &&
           getComposite()->getTag() == dwarf::DW_TAG_enumeration_type;
  }
  bool isRecord() const {
    return getComposite() && !asArray(type) && !isEnumeration();
  }
  uint64_t getLength() const {
    SmallVector<uint64_t> lengths = getLengths(*asArray(type));
    return dimension < lengths.size() ? lengths[dimension] : 0;
  }
  Part getElement(uint64_t index) const;
  std::vector<std::pair<StringRef, Part>> getMembers() const;
};

/// Sets bits and never clears them, so that all the views of a union agree.
class Encoder {
public:
  explicit Encoder(MutableArrayRef<uint8_t> bytes) : bytes(bytes) {}

  Error encode(const json::Value &value, Part part);

private:
  void put(const APInt &number, uint64_t offsetBits);
  Error encodeRecord(const json::Object &members, Part part);
  Error encodeText(StringRef text, Part part);
  Error encodeNumber(StringRef text, Part part);

  MutableArrayRef<uint8_t> bytes;
};
} // namespace

Part Part::getElement(uint64_t index) const {
  const DICompositeType *array = asArray(type);
  uint64_t each = bits / getLength();
  if (dimension + 1 < array->getElements().size())
    return {type, offsetBits + index * each, each, dimension + 1};
  return {array->getBaseType(), offsetBits + index * each, each};
}

std::vector<std::pair<StringRef, Part>> Part::getMembers() const {
  std::vector<std::pair<StringRef, Part>> members;
  for (const DINode *node : getComposite()->getElements())
    if (const auto *member = dyn_cast<DIDerivedType>(node)) {
      Part own{member->getBaseType(), offsetBits + member->getOffsetInBits(),
               member->isBitField() ? member->getSizeInBits()
                                    : 8 * getBytes(member->getBaseType())};
      if (member->getOffsetInBits() + own.bits <= bits)
        members.emplace_back(member->getName(), own);
    }
  return members;
}

/// Looks inside anonymous members too, as C does.
static std::optional<Part> findMember(Part record, StringRef name) {
  if (!record.isRecord())
    return std::nullopt;
  for (auto [own, member] : record.getMembers())
    if (own == name)
      return member;
    else if (auto inner = own.empty() ? findMember(member, name) : std::nullopt)
      return inner;
  return std::nullopt;
}

void Encoder::put(const APInt &number, uint64_t offsetBits) {
  for (unsigned bit = 0; bit < number.getBitWidth(); ++bit)
    bytes[(offsetBits + bit) / 8] |= int(number[bit]) << (offsetBits + bit) % 8;
}

Error Encoder::encodeRecord(const json::Object &members, Part part) {
  // The reader of dumps has numbered the anonymous members in their order.
  std::map<std::string, const json::Value *> sorted;
  for (const auto &[name, value] : members)
    sorted[name.str()] = &value;
  auto anonymous = filter_to_vector(part.getMembers(), [](const auto &member) {
    return member.first.empty();
  });
  const auto *nextAnonymous = anonymous.begin();
  for (const auto &[name, value] : sorted) {
    bool isAnonymous = name.starts_with(trace::MapDump::anonymousPrefix);
    std::optional<Part> member = findMember(part, name);
    if (isAnonymous && nextAnonymous != anonymous.end())
      member = (nextAnonymous++)->second;
    if (!member)
      return makeError("there is no member '{0}'", isAnonymous ? "" : name);
    if (Error error = encode(*value, *member))
      return isAnonymous ? std::move(error)
                         : locateError(name, std::move(error));
  }
  return Error::success();
}

Error Encoder::encodeNumber(StringRef text, Part part) {
  StringRef digits = text;
  bool isNegative = digits.consume_front("-");
  std::optional<APInt> number = trace::parseNumber(digits);
  if (!number || digits.find_first_of(".:") != StringRef::npos)
    return makeError("'{0}' is not a number", text);
  if (part.bits == 0 || part.bits > trace::maxNumberBits || part.isRecord() ||
      asArray(part.type))
    return makeError("expected {0}, not a number",
                     part.isRecord() ? "an object with its members" : "a list");
  APInt value =
      number->zext(std::max<unsigned>(number->getBitWidth(), part.bits) + 1);
  if (isNegative)
    value.negate();
  if (isNegative ? !value.isSignedIntN(part.bits) : !value.isIntN(part.bits))
    return makeError("{0} does not fit in {1} bits", text, part.bits);
  put(value.trunc(part.bits), part.offsetBits);
  return Error::success();
}

Error Encoder::encodeText(StringRef text, Part part) {
  if (part.isEnumeration())
    for (const DINode *node : part.getComposite()->getElements())
      if (const auto *choice = cast<DIEnumerator>(node);
          choice->getName() == text) {
        put(choice->getValue().sextOrTrunc(part.bits), part.offsetBits);
        return Error::success();
      }
  std::optional<APInt> address = text.find_first_of(".:") != StringRef::npos
                                     ? trace::parseNumber(text)
                                     : std::nullopt;
  if (address && address->getBitWidth() == part.bits) {
    put(address->byteSwap(), part.offsetBits);
    return Error::success();
  }
  bool isString = asArray(part.type) && part.bits == 8 * part.getLength();
  if (!isString &&
      (part.bits != 8 || text.size() != 1 || isDigit(text.front())))
    return encodeNumber(text, part);
  if (8 * text.size() > part.bits)
    return makeError("'{0}' does not fit in {1} bytes", text, part.bits / 8);
  for (auto [index, character] : enumerate(text.bytes()))
    put(APInt(8, character), part.offsetBits + 8 * index);
  return Error::success();
}

Error Encoder::encode(const json::Value &value, Part part) {
  if (std::optional<StringRef> text = value.getAsString())
    return encodeText(*text, part);
  if (const json::Object *members = value.getAsObject();
      members && part.isRecord())
    return encodeRecord(*members, part);
  if (const json::Array *items = value.getAsArray();
      items && asArray(part.type)) {
    if (items->size() > part.getLength())
      return makeError("expected at most {0} elements, not {1}",
                       part.getLength(), items->size());
    for (auto [index, item] : enumerate(*items))
      if (Error error = encode(item, part.getElement(index)))
        return locateError("element " + Twine(index), std::move(error));
    return Error::success();
  }
  if (std::optional<bool> truth = value.getAsBoolean())
    return encodeNumber(*truth ? "1" : "0", part);
  if (value.getAsInteger() || value.getAsUINT64())
    return encodeNumber(formatv("{0}", value).str(), part);
  return makeError("the value does not have the form of its type");
}

static Expected<Part> follow(Part part, StringRef path) {
  while (!path.empty()) {
    uint64_t index = 0;
    if (path.consume_front(".")) {
      StringRef name = path.take_front(path.find_first_of(".["));
      std::optional<Part> member = findMember(part, name);
      if (name.empty() || !member)
        return makeError("there is no member '{0}'", name);
      part = *member;
      path = path.drop_front(name.size());
    } else if (!path.consume_front("[") || path.consumeInteger(10, index) ||
               !path.consume_front("]")) {
      return makeError("expected '.member' or '[index]' after the name");
    } else if (!asArray(part.type) || index >= part.getLength()) {
      return makeError("there is no element {0}", index);
    } else {
      part = part.getElement(index);
    }
  }
  return part;
}

Error xdp::encodeValue(const json::Value &value, const DIType *type,
                       StringRef path, MutableArrayRef<uint8_t> bytes) {
  Expected<Part> part = follow({type, 0, 8 * bytes.size()}, path);
  if (!part)
    return part.takeError();
  for (uint64_t bit : seq(part->offsetBits, part->offsetBits + part->bits))
    bytes[bit / 8] &= ~(1U << bit % 8);
  return Encoder(bytes).encode(value, *part);
}
