#include "BtfTypes.h"

#include "Libbpf.h"
#include "vela/Support/Error.h"

using namespace llvm;
using namespace vela;
using namespace vela::xdp;

/// The kernel resolves no deeper.
constexpr unsigned maxDepth = 32;

BtfTypes::BtfTypes(DIBuilder &builder)
    : builder(&builder), types(nullptr, btf__free) {}

Expected<BtfTypes> BtfTypes::read(const BpfObject &object, DIBuilder &builder) {
  BtfTypes result(builder);
  const BpfObject::Section *section = object.findSection(".BTF");
  if (!section)
    return result;
  QuietLibbpf quiet;
  result.types.reset(
      btf__new(section->contents.data(), section->contents.size()));
  btf *all = result.types.get();
  if (!all)
    return makeError("the section '.BTF' is damaged");
  for (uint32_t id = 1; id < btf__type_cnt(all); ++id) {
    const btf_type *type = btf__type_by_id(all, id);
    if (btf_is_func(type))
      result.functions[result.getName(type->name_off)] = type->type;
    if (!btf_is_datasec(type))
      continue;
    for (const btf_var_secinfo &entry :
         ArrayRef(btf_var_secinfos(type), btf_vlen(type)))
      if (const btf_type *variable = btf__type_by_id(all, entry.type))
        result.variables[result.getName(variable->name_off)] = {
            btf_is_var(variable) ? variable->type : 0,
            result.getName(type->name_off)};
  }
  return result;
}

StringRef BtfTypes::getName(uint32_t offset) const {
  return btf__name_by_offset(types.get(), offset);
}

const btf_type *BtfTypes::resolve(uint32_t id) const {
  for (unsigned depth = 0; types && id != 0 && depth < maxDepth; ++depth) {
    const btf_type *type = btf__type_by_id(types.get(), id);
    if (!type || !(btf_is_mod(type) || btf_is_typedef(type)))
      return type;
    id = type->type;
  }
  return nullptr;
}

BtfTypes::Variable BtfTypes::findVariable(StringRef name) {
  auto [type, section] = variables.lookup(name);
  return {get(type, 0), section};
}

StringRef BtfTypes::findContextName(StringRef function) const {
  const btf_type *signature = resolve(functions.lookup(function));
  if (!signature || !btf_is_func_proto(signature) || btf_vlen(signature) == 0)
    return {};
  const btf_type *pointer = resolve(btf_params(signature)->type);
  const btf_type *context =
      pointer && btf_is_ptr(pointer) ? resolve(pointer->type) : nullptr;
  return context ? getName(context->name_off).split("___").first : StringRef();
}

StringRef BtfTypes::findContextField(uint32_t type, uint32_t index) const {
  const btf_type *record = resolve(type);
  if (!record || !btf_is_struct(record) || index >= btf_vlen(record) ||
      getName(record->name_off).split("___").first != "xdp_md")
    return {};
  return getName(btf_members(record)[index].name_off);
}

DIType *BtfTypes::get(uint32_t id, unsigned depth) {
  if (!types || id == 0 || id >= btf__type_cnt(types.get()) || depth > maxDepth)
    return nullptr;
  auto [known, isNew] = converted.try_emplace(id, nullptr);
  if (isNew)
    known->second = convert(id, depth + 1);
  return known->second;
}

static unsigned getEncoding(const btf_type &integer) {
  if (btf_int_encoding(&integer) & BTF_INT_BOOL)
    return dwarf::DW_ATE_boolean;
  return btf_int_encoding(&integer) & BTF_INT_SIGNED ? dwarf::DW_ATE_signed
                                                     : dwarf::DW_ATE_unsigned;
}

DIType *BtfTypes::convert(uint32_t id, unsigned depth) {
  const btf_type &type = *btf__type_by_id(types.get(), id);
  switch (btf_kind(&type)) {
  case BTF_KIND_INT:
  case BTF_KIND_FLOAT:
    return builder->createBasicType(
        getName(type.name_off), 8 * uint64_t(type.size),
        btf_is_int(&type) ? getEncoding(type) : unsigned(dwarf::DW_ATE_float));
  case BTF_KIND_PTR:
    return builder->createPointerType(get(type.type, depth), 64);
  case BTF_KIND_ARRAY: {
    const struct btf_array &array = *btf_array(&type);
    return builder->createArrayType(
        8 * std::max<int64_t>(btf__resolve_size(types.get(), id), 0), 0,
        get(array.type, depth),
        builder->getOrCreateArray(
            {builder->getOrCreateSubrange(0, int64_t(array.nelems))}));
  }
  case BTF_KIND_STRUCT:
  case BTF_KIND_UNION:
    return convertRecord(type, depth);
  case BTF_KIND_ENUM:
  case BTF_KIND_ENUM64:
    return convertEnumeration(type);
  case BTF_KIND_VOLATILE:
    return builder->createQualifiedType(dwarf::DW_TAG_volatile_type,
                                        get(type.type, depth));
  case BTF_KIND_CONST:
  case BTF_KIND_RESTRICT:
  case BTF_KIND_TYPEDEF:
  case BTF_KIND_TYPE_TAG:
    return get(type.type, depth);
  default:
    return nullptr;
  }
}

DIType *BtfTypes::convertRecord(const btf_type &type, unsigned depth) {
  SmallVector<Metadata *> members;
  for (uint32_t index = 0; index < btf_vlen(&type); ++index) {
    const btf_member &member = btf_members(&type)[index];
    uint32_t bits = btf_member_bitfield_size(&type, index);
    members.push_back(builder->createMemberType(
        nullptr, getName(member.name_off), nullptr, 0, bits, 0,
        btf_member_bit_offset(&type, index),
        bits > 0 ? DINode::FlagBitField : DINode::FlagZero,
        get(member.type, depth)));
  }
  return builder->createStructType(nullptr, getName(type.name_off), nullptr, 0,
                                   8 * uint64_t(type.size), 0, DINode::FlagZero,
                                   nullptr, builder->getOrCreateArray(members));
}

DIType *BtfTypes::convertEnumeration(const btf_type &type) {
  SmallVector<Metadata *> values;
  for (uint32_t index = 0; index < btf_vlen(&type); ++index)
    if (btf_is_enum(&type))
      values.push_back(builder->createEnumerator(
          getName(btf_enum(&type)[index].name_off),
          uint64_t(int64_t(btf_enum(&type)[index].val))));
    else
      values.push_back(
          builder->createEnumerator(getName(btf_enum64(&type)[index].name_off),
                                    btf_enum64_value(btf_enum64(&type) + index),
                                    /*IsUnsigned=*/true));
  return builder->createEnumerationType(
      nullptr, getName(type.name_off), nullptr, 0, 8 * uint64_t(type.size), 0,
      builder->getOrCreateArray(values), nullptr);
}
