#include "vela/Model/Samples.h"

#include "vela/Support/Csv.h"
#include "vela/Support/Error.h"

using namespace llvm;
using namespace vela;
using namespace vela::model;

template <typename Enum>
static Error readChoice(const CsvRow &row, StringRef column,
                        std::initializer_list<Enum> choices, Enum &result) {
  std::string text = row.cells.lookup(column);
  std::string names;
  for (Enum choice : choices) {
    result = choice;
    if (getName(choice).equals_insensitive(text))
      return Error::success();
    names += (names.empty() ? "" : " or ") + getName(choice).str();
  }
  return makeError("{0} is '{1}'; expected {2}", column, text, names);
}

static Error readBytes(const CsvRow &row, StringRef column, uint64_t least,
                       uint64_t &result) {
  auto number = row.getNumber(column);
  if (!number)
    return number.takeError();
  if (*number != std::floor(*number) || *number < double(least) ||
      *number > 0x1p50)
    return makeError("{0} is '{1}'; expected a whole number of bytes", column,
                     row.cells.lookup(column));
  result = uint64_t(*number);
  return Error::success();
}

static Error readRow(const CsvRow &row, bool isSample, PrimitiveRow &result) {
  if (Error error = row.getNumber("intensity").moveInto(result.intensity))
    return error;
  if (isSample) {
    if (Error error = row.getNumber("mpps").moveInto(result.packetRateMpps))
      return error;
    if (result.packetRateMpps == 0)
      return makeError("mpps is 0; leave out a run that failed");
    if (Error error =
            row.getNumber("instructions", 0).moveInto(result.instructions))
      return error;
  }
  if (result.intensity == 0)
    return Error::success();
  result.tier = row.cells.lookup("tier");
  result.lock = row.cells.lookup("lock");
  Primitive &primitive = result.primitive;
  if (Error error = readChoice(row, "engine", {Engine::Bulk, Engine::Atomic},
                               primitive.engine))
    return error;
  if (Error error = readChoice(row, "operation",
                               {Operation::Read, Operation::Write,
                                Operation::Update, Operation::Scatter},
                               primitive.operation))
    return error;
  if (Error error =
          readBytes(row, "transfer_bytes", 1, primitive.transferBytes))
    return error;
  return readBytes(row, "array_bytes", 0, primitive.arrayBytes);
}

static Expected<std::vector<PrimitiveRow>>
parseRows(StringRef text, StringRef path, bool areSamples) {
  SmallVector<StringRef> columns{"tier",           "engine",      "operation",
                                 "transfer_bytes", "array_bytes", "intensity"};
  if (areSamples)
    columns.push_back("mpps");
  auto table =
      parseCsv(text, columns, {areSamples ? "instructions" : "lock", "note"});
  if (!table)
    return makeError("{0}:{1}", path, toString(table.takeError()));
  std::vector<PrimitiveRow> rows;
  for (const CsvRow &row : *table) {
    PrimitiveRow &result = rows.emplace_back();
    result.where = (path + ":" + Twine(row.line)).str();
    if (Error error = readRow(row, areSamples, result))
      return locateError(result.where, std::move(error));
  }
  return rows;
}

Expected<std::vector<PrimitiveRow>> model::parseSamples(StringRef text,
                                                        StringRef path) {
  return parseRows(text, path, /*areSamples=*/true);
}

static Error readProgramRow(const CsvRow &row, ProgramRow &result) {
  constexpr double mostThreads = 1 << 16;
  result.program = row.cells.lookup("program");
  if (StringRef(result.program).equals_insensitive("total"))
    return makeError("this looks like a row of totals; remove it, or rename "
                     "the program");
  double threads = 0;
  if (Error error = row.getNumber("threads").moveInto(threads))
    return error;
  if (threads != std::floor(threads) || threads < 1 || threads > mostThreads)
    return makeError("threads is '{0}'; expected a whole number, at least 1",
                     row.cells.lookup("threads"));
  result.threads = uint64_t(threads);
  if (Error error = row.getNumber("mpps").moveInto(result.packetRateMpps))
    return error;
  if (result.packetRateMpps == 0)
    return makeError("mpps is 0; leave out a run that failed");
  for (auto [name, amount] : zip(workClassNames, result.work.amounts))
    if (Error error = row.getNumber(name, 0).moveInto(amount))
      return error;
  return Error::success();
}

Expected<std::vector<ProgramRow>> model::parseProgramSamples(StringRef text,
                                                             StringRef path) {
  auto optional = to_vector_of<StringRef>(workClassNames);
  optional.push_back("note");
  auto table = parseCsv(text, {"program", "threads", "mpps"}, optional);
  if (!table)
    return makeError("{0}:{1}", path, toString(table.takeError()));
  std::vector<ProgramRow> rows;
  for (const CsvRow &row : *table) {
    ProgramRow &result = rows.emplace_back();
    result.where = (path + ":" + Twine(row.line)).str();
    if (Error error = readProgramRow(row, result))
      return locateError(result.where, std::move(error));
  }
  if (rows.empty())
    return makeError("{0}: there are no samples", path);
  return rows;
}

Expected<Demand> model::parseDemand(StringRef text, StringRef path,
                                    const DeviceProfile &profile,
                                    std::vector<std::string> &lockNames) {
  auto rows = parseRows(text, path, /*areSamples=*/false);
  if (!rows)
    return rows.takeError();
  Demand demand;
  for (PrimitiveRow &row : *rows) {
    if (row.intensity == 0)
      continue;
    std::optional<unsigned> tier = profile.findTier(row.tier);
    if (!tier)
      return makeError("{0}: '{1}' has no tier '{2}'", row.where, profile.name,
                       row.tier);
    row.primitive.tier = *tier;
    Load load{row.primitive, row.intensity};
    demand.loads.push_back(load);
    if (row.lock.empty())
      continue;
    if (!is_contained(lockNames, row.lock)) {
      lockNames.push_back(row.lock);
      demand.loads.push_back({{profile.tiers[*tier].lockTier, Engine::Atomic,
                               Operation::Update, 4, 4},
                              2});
      demand.locks.push_back({{demand.loads.back()}, 1});
    }
    demand.locks[find(lockNames, row.lock) - lockNames.begin()]
        .section.push_back(load);
  }
  return demand;
}
