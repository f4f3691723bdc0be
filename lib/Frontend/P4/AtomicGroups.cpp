// Groups the state that a P4 program expects to change in one step: the
// registers of an action, as BMv2 locks them, and what `@atomic` covers.

#include "AtomicSource.h"
#include "Stages.h"
#include "vela/Support/Files.h"
#include "llvm/ADT/EquivalenceClasses.h"
#include "llvm/Support/Regex.h"

using namespace mlir;
using namespace vela;
using namespace vela::p4;

using Externs = llvm::SetVector<const Extern *>;

namespace {
struct SourceLine {
  StringRef file;
  int64_t line = 0;
};
} // namespace

static SourceLine getSourceLine(const JsonReader &json) {
  const llvm::json::Object *object = json.getValue().getAsObject();
  const llvm::json::Object *source =
      object ? object->getObject("source_info") : nullptr;
  if (!source)
    return {};
  return {source->getString("filename").value_or(""),
          source->getInteger("line").value_or(0)};
}

/// p4c wraps the statements of an `apply` block in actions of its own. It calls
/// each from a table with a matching name, and names it `act` or after its
/// line.
static bool isMadeByCompiler(const Program &program, const Action &action) {
  const Table *table = program.tables.lookup("tbl_" + action.name);
  if (!table || !table->json)
    return false;
  int64_t line = getSourceLine(*table->json).line;
  return llvm::Regex("^(act|[A-Za-z0-9_]+" +
                     (line > 0 ? std::to_string(line) : "[0-9]") +
                     ")(_[0-9]+)?$")
      .match(action.name);
}

/// The register that `primitive` reads or writes, or null.
static const Extern *findRegister(Program &program,
                                  const JsonReader &primitive) {
  bool reads = primitive["op"].getValue() == "register_read";
  if (!reads && primitive["op"].getValue() != "register_write")
    return nullptr;
  return &program.registers[readTuple(primitive["parameters"],
                                      3)[reads ? 1 : 0]["value"]];
}

/// To the preprocessor, a carriage return alone ends a line too.
static std::string endLinesWithNewlines(std::string text) {
  for (size_t at = 0; at < text.size(); ++at)
    if (text[at] == '\r' && text[at + 1] != '\n')
      text[at] = '\n';
  return text;
}

/// The program's own source files, where they can be found.
static std::map<std::string, std::string> readSources(SwitchBuilder &builder) {
  std::set<std::string> names;
  if (auto main = builder.program.root["program"].getValue().getAsString())
    names.insert(main->str());
  for (const Action &action : builder.program.actions)
    for (const JsonReader &primitive : action.primitives)
      names.insert(getSourceLine(primitive).file.str());
  for (const Table &table : builder.program.tables)
    if (table.json)
      names.insert(getSourceLine(*table.json).file.str());
  std::map<std::string, std::string> files;
  for (const std::string &name : names)
    if (StringRef path = builder.findSourceFile(name);
        llvm::sys::fs::is_regular_file(path))
      if (auto text = llvm::expectedToOptional(readTextFile(path)))
        files[name] = endLinesWithNewlines(std::move(*text));
  return files;
}

static Externs findCovered(Program &program, const AtomicSource &source) {
  Externs covered;
  for (const Action &action : program.actions)
    for (const JsonReader &primitive : action.primitives) {
      SourceLine place = getSourceLine(primitive);
      if (const Extern *array = findRegister(program, primitive);
          array && source.lines.contains({place.file.str(), place.line}))
        covered.insert(array);
    }
  for (auto *declarations : {&program.registers, &program.meters})
    for (const Extern &array : *declarations)
      if (source.identifiers.contains(
              StringRef(array.name).substr(array.name.rfind('.') + 1)))
        covered.insert(&array);
  return covered;
}

void p4::groupAtomicState(SwitchBuilder &builder) {
  Program &program = builder.program;
  llvm::EquivalenceClasses<Operation *> groups;
  auto join = [&](const Externs &arrays) {
    Operation *first = nullptr;
    for (const Extern *array : arrays)
      if (Operation *object =
              array->json ? builder.findObject(*array->json) : nullptr) {
        if (first)
          groups.unionSets(first, object);
        first = first ? first : object;
      }
  };
  for (const Action &action : program.actions) {
    Externs touched;
    for (const JsonReader &primitive : action.primitives)
      if (const Extern *array = findRegister(program, primitive))
        touched.insert(array);
    if (touched.size() > 1 && !isMadeByCompiler(program, action))
      join(touched);
  }
  for (const AtomicSource &source : findAtomicSources(readSources(builder)))
    join(findCovered(program, source));
  for (const auto *member : groups)
    cast<state::ObjectOp>(member->getData())
        .setGroupAttr(
            cast<state::ObjectOp>(groups.getLeaderValue(member->getData()))
                .getSymNameAttr());
}
