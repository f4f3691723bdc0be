// Carries out the control plane's commands, in order.

#include "Binding.h"
#include "ReplicationEngine.h"
#include "Stages.h"
#include "TableCommands.h"

using namespace llvm;
using namespace vela;
using namespace vela::p4;
using Kind = trace::Setting::Kind;

namespace {
class ControlPlane {
public:
  ControlPlane(Program &program, function_ref<void(const Twine &)> warn)
      : program(program), warn(warn) {}

  Error apply(const trace::SwitchCommand &command) {
    where = command.where;
    return locateError(where, std::visit(*this, command.what));
  }
  void finish() { replication.finish(program); }

  Error operator()(const trace::TableEntry &entry);
  Error operator()(const trace::ProfileMember &member);
  Error operator()(const trace::Setting &setting);
  Error operator()(const trace::Replicas &replicas) {
    return replication.apply(replicas);
  }
  Error operator()(const trace::MeterRates &rates);

private:
  void warnOnce(const Twine &message);
  void warnIfNegative(ArrayRef<trace::Argument> arguments);
  Error associate(const trace::Setting &setting);
  auto getExterns() {
    return concat<Extern>(program.registers, program.counters, program.meters);
  }

  Program &program;
  function_ref<void(const Twine &)> warn;
  ReplicationEngine replication;
  StringRef where;
  StringSet<> warnings;
};
} // namespace

void ControlPlane::warnOnce(const Twine &message) {
  if (warnings.insert(message.str()).second)
    warn(where + ": " + message);
}

/// Only the switch's CLI gives arguments without names.
void ControlPlane::warnIfNegative(ArrayRef<trace::Argument> arguments) {
  for (const trace::Argument &argument : arguments)
    if (argument.name.empty() && (trace::isNegative(argument.first) ||
                                  trace::isNegative(argument.second)))
      warnOnce("a negative number in an entry is stored in two's complement, "
               "though simple_switch_CLI would store 0");
}

Error ControlPlane::operator()(const trace::TableEntry &entry) {
  if (Error error = applyEntry(program, entry))
    return error;
  warnIfNegative(entry.key);
  if (const auto *call = std::get_if<trace::ActionCall>(&entry.action))
    warnIfNegative(call->arguments);
  return Error::success();
}

Error ControlPlane::operator()(const trace::ProfileMember &member) {
  if (Error error = applyMember(program, member))
    return error;
  warnIfNegative(member.action.arguments);
  return Error::success();
}

static Error checkIndex(const Extern &array, uint64_t index) {
  if (index >= array.size)
    return makeError("'{0}' has only {1} elements", array.name, array.size);
  return Error::success();
}

static Error changeRegister(Program &program, const trace::Setting &setting) {
  Extern *array = nullptr;
  if (Error error = findNamed(program.registers, setting.name).moveInto(array))
    return error;
  if (setting.kind == Kind::ResetRegister) {
    array->reset();
    return Error::success();
  }
  uint64_t index = setting.numbers[0].getLimitedValue();
  if (Error error = checkIndex(*array, index))
    return error;
  auto value = fit(
      setting.numbers[1],
      {array->name, readWidth(array->json.value_or(program.root)["bitwidth"])});
  if (!value)
    return value.takeError();
  std::vector<int32_t> words;
  appendWords(words, *value);
  array->set(index, std::move(words));
  return Error::success();
}

/// Returns the table that has `array` as its direct counter or meter, or null.
static const Table *findOwner(Program &program, const Extern *array) {
  for (const Table &table : program.tables)
    if (table.counter == array || table.meter == array)
      return &table;
  return nullptr;
}

static Error changeCounter(Program &program, const trace::Setting &setting) {
  Extern *array = nullptr;
  if (Error error = findNamed(program.counters, setting.name).moveInto(array))
    return error;
  if (setting.kind == Kind::ResetCounter) {
    array->reset();
    return Error::success();
  }
  uint64_t index = setting.numbers[0].getLimitedValue();
  if (const Table *table = findOwner(program, array))
    if (Error error = findRule(*table, index).moveInto(index))
      return error;
  if (Error error = checkIndex(*array, index))
    return error;
  std::vector<int32_t> words;
  for (const APInt &count : drop_begin(setting.numbers)) {
    Expected<APInt> value = fit(count, {array->name, 64});
    if (!value)
      return value.takeError();
    appendWords(words, *value);
  }
  array->set(index, std::move(words));
  return Error::success();
}

Error ControlPlane::operator()(const trace::MeterRates &rates) {
  constexpr uint64_t maxMetersAtOnce = 1 << 20;
  Extern *array = nullptr;
  if (Error error = findNamed(program.meters, rates.meter).moveInto(array))
    return error;
  auto words = encodeMeter(rates);
  if (!words)
    return words.takeError();
  if (!rates.index && array->size > maxMetersAtOnce)
    return makeError("at most {0} meters can be set at once", maxMetersAtOnce);
  if (!rates.index) {
    for (uint64_t index : seq(array->size))
      array->set(index, *words);
    return Error::success();
  }
  // A direct meter may be set before its entry is added. A handle beyond the
  // array can only be that of an entry that took another's place.
  uint64_t index = *rates.index;
  if (const Table *table = findOwner(program, array);
      table && index >= array->size)
    if (Error error = findRule(*table, index).moveInto(index))
      return error;
  if (Error error = checkIndex(*array, index))
    return error;
  array->set(index, *words);
  return Error::success();
}

static Error changeValueSet(Program &program, const trace::Setting &setting) {
  ValueSet *set = nullptr;
  if (Error error = findNamed(program.valueSets, setting.name).moveInto(set))
    return error;
  if (setting.kind == Kind::ClearValueSet) {
    set->values.clear();
    return Error::success();
  }
  Expected<APInt> value = fit(setting.numbers[0], {set->name, set->width});
  if (!value)
    return value.takeError();
  if (setting.kind == Kind::AddToValueSet)
    set->values.push_back(*value);
  else
    llvm::erase(set->values, *value);
  return Error::success();
}

static Error changeCalculation(Program &program,
                               const trace::Setting &setting) {
  Calculation *calculation = nullptr;
  if (Error error =
          findNamed(program.calculations, setting.name).moveInto(calculation))
    return error;
  bool isKey = setting.kind == Kind::SetToeplitzKey;
  unsigned width = setting.kind == Kind::SetCrc16 ? 16 : 32;
  std::string wanted = isKey ? "toeplitz" : "crc" + utostr(width) + "_custom";
  if (calculation->algorithm != wanted)
    return makeError("'{0}' uses the algorithm {1}, not {2}", calculation->name,
                     calculation->algorithm, wanted);
  if (isKey) {
    calculation->key = setting.numbers[0];
    return Error::success();
  }
  Crc crc{width};
  crc.reflectsData = !setting.numbers[3].isZero();
  crc.reflectsRemainder = !setting.numbers[4].isZero();
  for (auto [number, member] :
       zip(setting.numbers,
           std::array{&crc.polynomial, &crc.initial, &crc.finalXor})) {
    Expected<APInt> value = fit(number, {calculation->name, width});
    if (!value)
      return value.takeError();
    *member = uint32_t(value->getZExtValue());
  }
  calculation->crc = crc;
  return Error::success();
}

Error ControlPlane::associate(const trace::Setting &setting) {
  uint64_t node = setting.numbers[1].getLimitedValue();
  std::optional<uint64_t> group = replication.findGroupOf(node);
  if (!group)
    return replication.apply(setting);
  warnOnce("node " + Twine(node) + " is already in multicast group " +
           Twine(*group) + ", so this command is skipped, as in BMv2");
  return Error::success();
}

Error ControlPlane::operator()(const trace::Setting &setting) {
  switch (setting.kind) {
  case Kind::DeleteEntry:
  case Kind::ClearTable:
  case Kind::ResetDefault:
    return changeTable(program, setting);
  case Kind::CreateGroup:
  case Kind::AddToGroup:
  case Kind::RemoveFromGroup:
  case Kind::DeleteGroup:
  case Kind::DeleteMember:
    return changeProfile(program, setting);
  case Kind::WriteRegister:
  case Kind::ResetRegister:
    return changeRegister(program, setting);
  case Kind::WriteCounter:
  case Kind::ResetCounter:
    return changeCounter(program, setting);
  case Kind::AddToValueSet:
  case Kind::RemoveFromValueSet:
  case Kind::ClearValueSet:
    return changeValueSet(program, setting);
  case Kind::SetCrc16:
  case Kind::SetCrc32:
  case Kind::SetToeplitzKey:
    return changeCalculation(program, setting);
  case Kind::AssociateMulticastNode:
    return associate(setting);
  case Kind::ResetState:
    resetTables(program);
    replication.reset();
    for (Extern &array : getExterns())
      array.reset();
    break;
  case Kind::PacketsSent:
    for (Extern &array : getExterns())
      array.rewrites.emplace();
    break;
  case Kind::Ignore:
    warnOnce("'" + setting.name + "' has no effect on a NIC, and is skipped");
    break;
  case Kind::Print:
    break;
  default:
    return replication.apply(setting);
  }
  return Error::success();
}

Error p4::applyCommands(Program &program,
                        ArrayRef<trace::SwitchCommand> commands,
                        function_ref<void(const Twine &)> warn) {
  ControlPlane controlPlane(program, warn);
  for (const trace::SwitchCommand &command : commands)
    if (Error error = controlPlane.apply(command))
      return error;
  controlPlane.finish();
  return Error::success();
}
