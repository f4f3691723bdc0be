#include "KernelMaps.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Endian.h"
#include "llvm/Support/JSON.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"

#include <bpf/bpf.h>
#include <bpf/btf.h>
#include <bpf/libbpf.h>

#include <cstring>

using namespace llvm;
using namespace vela;

static Error failWithErrno(const Twine &message) {
  const char *reason = std::strerror(errno);
  return createStringError(message + ": " + reason);
}

static std::vector<uint8_t> toBytes(uint32_t word) {
  std::vector<uint8_t> bytes(sizeof(word));
  support::endian::write32le(bytes.data(), word);
  return bytes;
}

static bool readBytes(const json::Array *texts, std::vector<uint8_t> &bytes) {
  return texts && all_of(*texts, [&](const json::Value &text) {
           return to_integer(text.getAsString().value_or(""),
                             bytes.emplace_back());
         });
}

/// Of a per-CPU map's values, this takes the first processor's.
static bool readElement(const json::Object *fields,
                        KernelMaps::Element &element) {
  if (!fields || !readBytes(fields->getArray("key"), element.key))
    return false;
  if (fields->get("inner_map_id"))
    return true;
  if (const json::Array *values = fields->getArray("values"))
    fields = values->empty() ? nullptr : values->front().getAsObject();
  return fields && readBytes(fields->getArray("value"), element.value);
}

Error KernelMaps::addEntries(StringRef argument) {
  auto [name, path] = argument.split('=');
  if (path.empty()) {
    path = argument;
    name = sys::path::stem(path);
  }
  auto file = MemoryBuffer::getFile(path);
  if (!file)
    return createFileError(path, file.getError());
  Expected<json::Value> root = json::parse((*file)->getBuffer());
  if (!root)
    return createFileError(path, root.takeError());
  const json::Array *items = root->getAsArray();
  if (!items)
    return createFileError(path, createStringError("a dump is an array"));

  auto add = [&](StringRef map, const json::Array &elements) {
    Dump &dump = dumps.emplace_back(Dump{map.str(), {}});
    return all_of(elements, [&](const json::Value &element) {
      return readElement(element.getAsObject(), dump.elements.emplace_back());
    });
  };
  // A dump of several maps wraps each one's elements and gives its name.
  auto isWrapped = [](const json::Value &item) {
    return item.getAsObject() && item.getAsObject()->getArray("elements");
  };
  auto addWrapped = [&](const json::Value &item) {
    const json::Object &map = *item.getAsObject();
    return add(map.getString("name").value_or(""), *map.getArray("elements"));
  };
  if (all_of(*items, isWrapped) ? all_of(*items, addWrapped)
                                : add(name, *items))
    return Error::success();
  return createFileError(path, createStringError("an element is not in bytes"));
}

Error KernelMaps::addTailCall(StringRef argument) {
  auto [slot, function] = argument.split('=');
  auto [map, index] = slot.split(':');
  TailCall call{map.str(), 0, function.str()};
  bpf_program *program =
      bpf_object__find_program_by_name(object, call.function.c_str());
  if (!program || !to_integer(index, call.index))
    return createStringError("'" + argument +
                             "' is not MAP:INDEX=FUNCTION for this object");
  bpf_program__set_type(program, BPF_PROG_TYPE_XDP);
  tailCalls.push_back(std::move(call));
  return Error::success();
}

static Error setInitialBytes(bpf_map *map, const btf_var_secinfo &place,
                             StringRef name, ArrayRef<uint8_t> value) {
  size_t size = 0;
  const auto *initial =
      static_cast<const uint8_t *>(bpf_map__initial_value(map, &size));
  if (!initial || value.size() != place.size ||
      place.offset + value.size() > size)
    return createStringError("the value does not fit '" + name + "'");
  std::vector<uint8_t> bytes(initial, initial + size);
  copy(value, bytes.begin() + place.offset);
  if (bpf_map__set_initial_value(map, bytes.data(), bytes.size()) != 0)
    return failWithErrno("cannot set '" + name + "'");
  return Error::success();
}

static Error setGlobal(bpf_object *object, StringRef name,
                       ArrayRef<uint8_t> value) {
  const btf *types = bpf_object__btf(object);
  for (uint32_t id = 1; types && id < btf__type_cnt(types); ++id) {
    const btf_type *section = btf__type_by_id(types, id);
    if (!btf_is_datasec(section))
      continue;
    bpf_map *map = bpf_object__find_map_by_name(
        object, btf__name_by_offset(types, section->name_off));
    for (const btf_var_secinfo &global :
         ArrayRef(btf_var_secinfos(section), btf_vlen(section)))
      if (map &&
          name == btf__name_by_offset(
                      types, btf__type_by_id(types, global.type)->name_off))
        return setInitialBytes(map, global, name, value);
  }
  return createStringError("the object has no map or global called '" + name +
                           "'");
}

Error KernelMaps::addInnerMaps(Dump &dump) {
  const bpf_map *inner = bpf_map__inner_map(
      bpf_object__find_map_by_name(object, dump.name.c_str()));
  bpf_map_create_opts options{};
  options.sz = sizeof(options);
  options.map_flags = bpf_map__map_flags(inner);
  for (Element &element : dump.elements) {
    int file = bpf_map_create(
        bpf_map__type(inner), nullptr, bpf_map__key_size(inner),
        bpf_map__value_size(inner), bpf_map__max_entries(inner), &options);
    if (file < 0)
      return failWithErrno("cannot make a map for '" + dump.name + "'");
    std::string key =
        element.key.size() == sizeof(uint32_t)
            ? utostr(support::endian::read32le(element.key.data()))
            : toHex(element.key, /*LowerCase=*/true);
    innerMaps[dump.name + "_" + key] = file;
    element.value = toBytes(file);
  }
  return Error::success();
}

Error KernelMaps::prepare() {
  for (Dump &dump : dumps) {
    bpf_map *map = bpf_object__find_map_by_name(object, dump.name.c_str());
    if (map && bpf_map__inner_map(map)) {
      if (Error error = addInnerMaps(dump))
        return error;
    } else if (map ? bpf_map__is_internal(map)
                   : !innerMaps.contains(dump.name)) {
      for (const Element &element : std::exchange(dump.elements, {}))
        if (Error error =
                map ? setInitialBytes(map, {0, 0, bpf_map__value_size(map)},
                                      dump.name, element.value)
                    : setGlobal(object, dump.name, element.value))
          return error;
    }
  }
  return Error::success();
}

/// Converts a value in a dump to what an update of this type of map takes.
static std::vector<uint8_t> toUpdate(uint32_t type,
                                     std::vector<uint8_t> value) {
  constexpr uint32_t loopbackIndex = 1;
  switch (type) {
  case BPF_MAP_TYPE_PERCPU_ARRAY:
  case BPF_MAP_TYPE_PERCPU_HASH:
  case BPF_MAP_TYPE_LRU_PERCPU_HASH:
    // Only the first processor runs the program, so the others get zeros.
    value.resize(alignTo(value.size(), 8) * libbpf_num_possible_cpus());
    break;
  case BPF_MAP_TYPE_DEVMAP:
  case BPF_MAP_TYPE_DEVMAP_HASH:
    // The device must exist, although a test run sends nothing to it.
    support::endian::write32le(value.data(), loopbackIndex);
    break;
  default:
    break;
  }
  return value;
}

static Error update(int file, StringRef name,
                    ArrayRef<KernelMaps::Element> elements) {
  bpf_map_info info{};
  uint32_t size = sizeof(info);
  if (bpf_obj_get_info_by_fd(file, &info, &size) != 0)
    return createStringError("the object has no map called '" + name + "'");
  for (const auto &[key, value] : elements) {
    if (key.size() != info.key_size || value.size() != info.value_size)
      return createStringError("an element does not fit '" + name + "'");
    std::vector<uint8_t> bytes = toUpdate(info.type, value);
    if (bpf_map_update_elem(file, key.data(), bytes.data(), BPF_ANY) != 0)
      return failWithErrno("cannot fill '" + name + "'");
  }
  return Error::success();
}

Error KernelMaps::fill() {
  for (const TailCall &call : tailCalls) {
    int program = bpf_program__fd(
        bpf_object__find_program_by_name(object, call.function.c_str()));
    dumps.push_back({call.map, {{toBytes(call.index), toBytes(program)}}});
  }
  for (const Dump &dump : dumps) {
    if (dump.elements.empty())
      continue;
    int file = innerMaps.contains(dump.name)
                   ? innerMaps.at(dump.name)
                   : bpf_object__find_map_fd_by_name(object, dump.name.c_str());
    if (Error error = update(file, dump.name, dump.elements))
      return error;
  }
  return Error::success();
}
