#include "Program.h"

#include "Rules.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Dialect/State/StateOps.h"
#include "llvm/ADT/StringSwitch.h"

using namespace llvm;
using namespace vela;
using namespace vela::p4;

APInt p4::readHex(const JsonReader &json) {
  std::string text = json.getString();
  StringRef digits = text;
  bool isNegative = digits.consume_front("-");
  digits.consume_front_insensitive("0x");
  APInt number;
  if (digits.size() > trace::maxNumberBits / 4 ||
      digits.getAsInteger(16, number)) {
    json.fail("expected a hexadecimal number of up to " +
              Twine(trace::maxNumberBits) + " bits");
    return APInt::getZero(1);
  }
  number = number.zext(number.getBitWidth() + 1);
  if (isNegative)
    number.negate();
  return number.sextOrTrunc(number.getSignificantBits());
}

unsigned p4::readWidth(const JsonReader &json) {
  uint64_t width = json.getUnsigned(trace::maxNumberBits);
  if (width == 0)
    json.fail("a width must not be zero");
  return std::max<unsigned>(width, 1);
}

std::vector<JsonReader> p4::readTuple(const JsonReader &json, size_t count) {
  std::vector<JsonReader> items = json.getItems();
  if (items.size() != count)
    json.fail("expected " + Twine(count) + " item(s)");
  items.resize(count, json);
  return items;
}

JsonReader p4::findItem(const JsonReader &list, const JsonReader &reference) {
  StringRef key = reference.getValue().getAsString() ? "name" : "id";
  for (const JsonReader &item : list.getOptionalItems())
    if (item[key].getValue() == reference.getValue())
      return item;
  reference.fail("there is no such thing in " + list.getPath());
  return reference;
}

Field *Header::getVarbit() {
  auto found =
      find_if(fields, [](const Field &field) { return field.maxBytes > 0; });
  return found == fields.end() ? nullptr : &*found;
}

void Extern::set(uint64_t index, std::vector<int32_t> words) {
  if (words.empty())
    contents.erase(index);
  else
    contents[index] = std::move(words);
  if (rewrites)
    rewrites->indices.insert(int64_t(index));
}

void Extern::reset() {
  contents.clear();
  if (rewrites)
    rewrites->isWhole = true;
}

bool Table::has(MatchKind kind) const {
  return any_of(key, [&](const KeyField &field) { return field.kind == kind; });
}

Field &Program::getField(Header &header, const JsonReader &name) {
  std::string wanted = name.getString();
  for (Field &field : header.fields)
    if (field.name == wanted)
      return field;
  if (wanted != "$valid$")
    name.fail("'" + header.name + "' has no such field");
  return header.valid;
}

Field &Program::getField(const JsonReader &reference) {
  std::vector<JsonReader> names = readTuple(reference, 2);
  return getField(headers[names[0]], names[1]);
}

Field &Program::getStandard(StringRef name) {
  if (Header *standard = headers.lookup("standard_metadata"))
    for (Field &field : standard->fields)
      if (field.name == name && field.maxBytes == 0)
        return field;
  Field &spare = spareFields[name];
  spare.width = 32;
  return spare;
}

bool Program::usesAny(ArrayRef<StringRef> names) const {
  return any_of(names,
                [&](StringRef name) { return operations.contains(name); });
}

static void readFields(Header &header, const JsonReader &type) {
  header.valid.name = header.name + "_valid";
  unsigned bits = 0;
  for (const JsonReader &json : type["fields"].getItems()) {
    bool hasSign = json.getItems().size() == 3;
    std::vector<JsonReader> parts = readTuple(json, hasSign ? 3 : 2);
    bool isVarbit = parts[1].getValue() == "*";
    if (isVarbit && (header.getVarbit() || bits % 8 != 0))
      json.fail("a header can have one varbit, which must start on a byte");
    Field &field = header.fields.emplace_back();
    field.name = parts[0].getString();
    // p4c writes 0 for the sign of a bool.
    field.isSigned = hasSign && parts[2].getValue() == true;
    field.width = isVarbit ? 64 : readWidth(parts[1]);
    field.maxBytes = isVarbit;
    bits += isVarbit ? 0 : field.width;
  }
  header.fixedBytes = bits / 8;
  if (bits % 8 != 0 && !header.isMetadata)
    type.fail("a header must be a whole number of bytes");
  if (Field *varbit = header.getVarbit()) {
    uint64_t total = type["max_length"].getUnsigned(packet::maxScratchBytes);
    if (total > header.fixedBytes)
      varbit->maxBytes = total - header.fixedBytes;
    else
      type["max_length"].fail("this leaves no room for the varbit");
  }
}

static void readUnion(Program &program, const JsonReader &json) {
  Union &added = program.unions.add(json);
  std::vector<JsonReader> members = findItem(program.root["header_union_types"],
                                             json["union_type"])["headers"]
                                        .getItems();
  for (auto [member, id] :
       zip(members, readTuple(json["header_ids"], members.size()))) {
    added.memberNames.push_back(readTuple(member, 2)[0].getString());
    added.members.push_back(&program.headers[id]);
  }
  for (Header *member : added.members)
    copy_if(added.members, std::back_inserter(member->rivals),
            [&](Header *other) { return other != member; });
}

static void readStack(Program &program, const JsonReader &json) {
  Stack &stack = program.stacks.add(json);
  for (const JsonReader &id : json["header_ids"].getOptionalItems())
    stack.elements.push_back({&program.headers[id]});
  for (const JsonReader &id : json["header_union_ids"].getOptionalItems()) {
    const Union &element = program.unions[id];
    if (!stack.elements.empty() && stack.memberNames != element.memberNames) {
      id.fail("the elements of a stack must have one type");
      return;
    }
    stack.elements.push_back(element.members);
    stack.memberNames = element.memberNames;
  }
}

static void readHeaders(Program &program) {
  const JsonReader &root = program.root;
  StringMap<JsonReader> types;
  for (const JsonReader &type : root["header_types"].getItems())
    types.try_emplace(type["name"].getString(), type);
  for (const JsonReader &json : root["headers"].getItems()) {
    Header &header = program.headers.add(json);
    header.isMetadata = json["metadata"].getBool();
    auto type = types.find(json["header_type"].getString());
    if (type == types.end())
      json["header_type"].fail("there is no such header type");
    else
      readFields(header, type->second);
  }
  for (const JsonReader &json : root["header_unions"].getOptionalItems())
    readUnion(program, json);
  for (StringRef list : {"header_stacks", "header_union_stacks"})
    for (const JsonReader &json : root[list].getOptionalItems())
      readStack(program, json);
}

static void readActions(Program &program) {
  uint32_t count = 0;
  for (const JsonReader &json : program.root["actions"].getItems()) {
    Action &action = program.actions.add(json);
    action.number = count++;
    action.number = program.actions.lookup(action.name)->number;
    for (const JsonReader &parameter : json["runtime_data"].getItems())
      action.parameters.push_back(
          {parameter["name"].getString(), readWidth(parameter["bitwidth"])});
    action.primitives = json["primitives"].getItems();
  }
}

static KeyField readKeyField(Program &program, const JsonReader &json) {
  KeyField key;
  std::string kind = json["match_type"].getString();
  auto known = StringSwitch<std::optional<MatchKind>>(kind)
                   .Cases({"exact", "valid"}, MatchKind::Exact)
                   .Case("lpm", MatchKind::Prefix)
                   .Cases({"ternary", "optional"}, MatchKind::Ternary)
                   .Case("range", MatchKind::Range)
                   .Default(std::nullopt);
  if (!known)
    json.fail("the match kind '" + kind + "' is not supported");
  key.kind = known.value_or(MatchKind::Exact);
  key.field = kind == "valid" ? &program.headers[json["target"]].valid
                              : &program.getField(json["target"]);
  if (key.field->maxBytes > 0)
    json.fail("a varbit in a key is not supported");
  key.name = json["name"] ? json["name"].getString() : key.field->name;
  key.width = key.field->width;
  key.mask = json["mask"] ? readHex(json["mask"]).sextOrTrunc(key.width)
                          : APInt::getAllOnes(key.width);
  return key;
}

static uint64_t readCapacity(const JsonReader &json) {
  return std::max<uint64_t>(
      json["max_size"].getUnsigned(state::maxElementCount), 1);
}

static void readTable(Program &program, const JsonReader &json) {
  Table &table = program.tables.add(json);
  table.json = json;
  table.capacity = readCapacity(json);
  for (const JsonReader &field : json["key"].getItems())
    table.key.push_back(readKeyField(program, field));
  for (const JsonReader &action :
       json[json["action_ids"] ? "action_ids" : "actions"].getItems())
    table.actions.push_back(&program.actions[action]);
  if (json["type"].getString() != "simple") {
    table.profile = &program.profiles[json["action_profile"]];
    append_range(table.profile->actions, table.actions);
  }
  if (uint64_t(4) * KeyLayout(table).words > state::maxKeyBytes)
    json["key"].fail("a key can have up to " + Twine(state::maxKeyBytes) +
                     " bytes");
  if (uint64_t(4) * countActionWords(table.actions) >=
      state::maxTableElementBytes)
    json.fail("an action's parameters must be smaller than " +
              Twine(state::maxTableElementBytes) + " bytes");
}

static void readExterns(Program &program, StringRef list,
                        Declarations<Extern> &externs,
                        Extern *Table::*binding) {
  for (const JsonReader &json : program.root[list].getOptionalItems()) {
    Extern &added = externs.add(json);
    added.json = json;
    if (binding && json["is_direct"] && json["is_direct"].getBool()) {
      Table &table = program.tables[json["binding"]];
      table.*binding = &added;
      added.size = table.capacity;
    } else {
      added.size = json["size"].getUnsigned(state::maxElementCount);
    }
  }
}

static void collectOperations(const json::Value &value, StringSet<> &names) {
  if (const json::Array *array = value.getAsArray())
    for (const json::Value &item : *array)
      collectOperations(item, names);
  if (const json::Object *object = value.getAsObject()) {
    names.insert(object->getString("op").value_or(""));
    for (const auto &member : *object)
      collectOperations(member.second, names);
  }
}

Program::Program(const JsonReader &root) : root(root) {
  if (!root.getValue().getAsObject() || !root["header_types"])
    root.fail("this is not the JSON that p4c-bm2-ss writes");
  JsonReader version = root["__meta__"]["version"];
  if (readTuple(version, 2)[0].getUnsigned() != 2)
    version.fail("only version 2 of the BMv2 format is supported");
  readHeaders(*this);
  if (!headers.lookup("standard_metadata"))
    root.fail("only programs for v1model are supported");
  readActions(*this);
  for (const JsonReader &pipeline : root["pipelines"].getItems()) {
    for (const JsonReader &json :
         pipeline["action_profiles"].getOptionalItems()) {
      Profile &profile = profiles.add(json);
      profile.json = json;
      profile.capacity = readCapacity(json);
    }
    for (const JsonReader &json : pipeline["tables"].getItems())
      readTable(*this, json);
  }
  readExterns(*this, "register_arrays", registers, nullptr);
  readExterns(*this, "counter_arrays", counters, &Table::counter);
  readExterns(*this, "meter_arrays", meters, &Table::meter);
  for (const JsonReader &json : root["parse_vsets"].getOptionalItems())
    valueSets.add(json).width = readWidth(json["compressed_bitwidth"]);
  for (const JsonReader &json : root["calculations"].getOptionalItems())
    calculations.add(json).algorithm = json["algo"].getString();
  collectOperations(root.getValue(), operations);
}
