// Adds measured curves to a profile. It works on the JSON, so that whatever
// else the profile says is kept as it is.

#include "vela/Model/Samples.h"
#include "vela/Support/Error.h"
#include "vela/Support/Json.h"
#include "llvm/ADT/SmallVectorExtras.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/Support/Format.h"

#include <set>

using namespace llvm;
using namespace vela;
using namespace vela::model;

/// A tier, an engine, an operation, and the sizes of a transfer and the array.
using Key =
    std::tuple<std::string, std::string, std::string, uint64_t, uint64_t>;
using Series = std::map<Key, std::vector<Sample>>;

static double round6(double number) {
  return std::stod(formatv("{0:E5}", number).str());
}

/// Fits a line to the time that stateless programs take for a packet. Gives the
/// microseconds of an instruction, or 0 if instructions run beside the memory.
static Expected<double> fitFixedWork(const FitRequest &request,
                                     json::Object &card) {
  auto idle = filter_to_vector(request.samples,
                               [](auto &row) { return row.intensity == 0; });
  json::Object *compute = card.getObject("compute");
  bool isSerial = compute && compute->get("engine");
  double slope =
      isSerial ? 1 / compute->getNumber("mips").value_or(HUGE_VAL) : 0;
  if (idle.empty())
    return slope;
  auto getMean = [&](auto get) {
    return sum_of(map_range(idle, get), 0.0) / double(idle.size());
  };
  double meanCount = getMean([](auto &row) { return row.instructions; });
  double meanTime = getMean([](auto &row) { return 1 / row.packetRateMpps; });
  double variance = getMean(
      [&](auto &row) { return std::pow(row.instructions - meanCount, 2); });
  if (isSerial && variance > 0) {
    slope = getMean([&](auto &row) {
              return (row.instructions - meanCount) *
                     (1 / row.packetRateMpps - meanTime);
            }) /
            variance;
    (*compute)["source"] = request.source;
    (*compute)["mips"] = round6(1 / std::max(slope, 1e-9));
  }
  // The shortest programs say most about what is left without any.
  double fewest =
      std::ranges::min(idle, {}, &PrimitiveRow::instructions).instructions;
  erase_if(idle,
           [&](auto &row) { return isSerial && row.instructions > fewest; });
  std::ranges::sort(idle, {}, &PrimitiveRow::packetRateMpps);
  // Beside the memory, instructions can only hide the base rate.
  const PrimitiveRow &least = isSerial ? idle[idle.size() / 2] : idle.back();
  double fixedTime = 1 / least.packetRateMpps - slope * least.instructions;
  if (slope < 0 || fixedTime <= 0)
    return makeError("{0}: the samples of intensity 0 contradict each other",
                     least.where);
  card["base_mpps"] = round6(1 / fixedTime);
  card["base_source"] = request.source;
  return slope;
}

static Expected<Series> collectSeries(const FitRequest &request,
                                      json::Object &card) {
  auto instructionTime = fitFixedWork(request, card);
  if (!instructionTime)
    return instructionTime.takeError();
  double baseMpps = card.getNumber("base_mpps").value_or(HUGE_VAL);
  const json::Array *tiers = card.getArray("tiers");
  Series series;
  for (const PrimitiveRow &row : request.samples) {
    if (row.intensity == 0)
      continue;
    if (!tiers || none_of(*tiers, [&](const json::Value &tier) {
          return tier.getAsObject() &&
                 tier.getAsObject()->getString("name") == row.tier;
        }))
      return makeError("{0}: the card has no tier '{1}'", row.where, row.tier);
    if (row.packetRateMpps > 1.5 * baseMpps)
      return makeError(
          "{0}: {1} Mpps is far above the base rate of {2}; is it in "
          "millions of packets a second?",
          row.where, row.packetRateMpps, baseMpps);
    double time = 1 / row.packetRateMpps - *instructionTime * row.instructions;
    const Primitive &primitive = row.primitive;
    series[{row.tier, getName(primitive.engine).str(),
            getName(primitive.operation).str(), primitive.transferBytes,
            primitive.arrayBytes}]
        .push_back({row.intensity, 1 / std::max(time, 1 / baseMpps)});
  }
  return series;
}

/// The unit of cost is the time of an instruction at the profile's `mips`.
static Error fitClassCosts(const FitRequest &request, json::Object &card) {
  Expected<DeviceProfile> profile = DeviceProfile::parse(request.card);
  if (!profile)
    return profile.takeError();
  if (!profile->compute || !profile->compute->costs || profile->isSerial())
    return makeError("'{0}' has no costs of operations to fit", profile->name);
  const Compute &compute = *profile->compute;
  std::vector<double> expected{compute.fixedInstructions};
  append_range(expected, compute.costs->amounts);

  StringMap<double> rowsOfProgram;
  for (const ProgramRow &row : request.programs)
    ++rowsOfProgram[row.program];
  std::vector<CostSample> samples;
  for (const ProgramRow &row : request.programs) {
    DeviceProfile part = *profile;
    part.setThreads(row.threads);
    if (compute.fixedInstructions + row.work.getCost(*compute.costs) == 0)
      return makeError("{0}: the program does nothing that has a cost",
                       row.where);
    CostSample &sample = samples.emplace_back(
        CostSample{{1},
                   part.compute.value().mips / row.packetRateMpps,
                   // Rows of one program share their errors, so more of them
                   // add less and less.
                   1 / std::sqrt(rowsOfProgram[row.program])});
    append_range(sample.counts, row.work.amounts);
  }
  std::vector<double> fitted = fitCosts(samples, expected);
  json::Object costs;
  for (auto [name, cost] : zip(workClassNames, drop_begin(fitted)))
    costs[name] = round6(cost);
  json::Object &own = *card.getObject("compute");
  own["fixed_instructions"] = round6(fitted.front());
  own["costs"] = std::move(costs);
  own["source"] = "fitted to: " + request.source;
  return Error::success();
}

static json::Object describeCurve(const Key &key, ArrayRef<Sample> samples,
                                  const std::string &source) {
  const auto &[tier, engine, operation, transferBytes, arrayBytes] = key;
  json::Array points;
  for (const Sample &sample : samples)
    points.push_back(
        json::Array{round6(sample.intensity), round6(sample.packetRateMpps)});
  std::string name =
      formatv("{0}-{1}-{2}-{3}", tier, engine, operation, transferBytes);
  return json::Object{
      {"name", arrayBytes ? name + "-" + utostr(arrayBytes) : name},
      {"tier", tier},
      {"engines", json::Array{engine}},
      {"operations", json::Array{operation}},
      {"transfer_bytes", transferBytes},
      {"array_bytes", arrayBytes},
      {"provenance", "measured"},
      {"source", source},
      {"samples", std::move(points)}};
}

static bool isCovered(const JsonReader &curve, const Series &series) {
  for (const JsonReader &engine : curve["engines"].getItems())
    for (const JsonReader &operation : curve["operations"].getItems())
      if (none_of(make_first_range(series), [&](const Key &key) {
            uint64_t bytes = curve["transfer_bytes"].getUnsigned();
            return std::get<0>(key) == curve["tier"].getString() &&
                   std::get<1>(key) == engine.getString() &&
                   std::get<2>(key) == operation.getString() &&
                   (curve["samples"] ? std::get<3>(key) == bytes
                                     : std::get<3>(key) >= bytes);
          }))
        return false;
  return true;
}

/// Adds the card's own curves that are still needed. One that is scaled from a
/// curve that has gone takes a new one of that name, or else brings it back.
static Error keepOldCurves(const json::Value &card, const Series &series,
                           json::Array &curves) {
  JsonReader::Document document(card);
  std::vector<JsonReader> old = document.getRoot()["curves"].getOptionalItems();
  std::set<std::string> needed;
  std::vector<json::Value> kept;
  for (const JsonReader &curve : reverse(old)) {
    std::string name = curve["name"].getString();
    if (any_of(curves,
               [&](auto &fresh) {
                 return fresh.getAsObject()->getString("name") == name;
               }) ||
        (isCovered(curve, series) && !needed.contains(name)))
      continue;
    if (curve["scaled"])
      needed.insert(curve["scaled"]["curve"].getString());
    kept.push_back(curve.getValue());
  }
  curves.insert(curves.end(), kept.rbegin(), kept.rend());
  return document.takeError();
}

/// With the shortest spelling of each number, and down to `depth` a line for
/// each member or object in a list.
static void print(raw_ostream &os, const json::Value &value, unsigned depth) {
  constexpr unsigned flatDepth = 2;
  std::string indent =
      depth < flatDepth ? "\n" + std::string(2 * depth + 2, ' ') : "";
  ListSeparator comma(depth < flatDepth ? "," : ", ");
  if (const json::Object *object = value.getAsObject()) {
    os << '{';
    for (const auto *member : json::sortedElements(*object)) {
      os << comma << indent << json::Value(member->first.str()) << ": ";
      print(os, member->second, depth + 1);
    }
    os << StringRef(indent).substr(0, indent.size() - 2) << '}';
  } else if (const json::Array *array = value.getAsArray()) {
    os << '[';
    for (const json::Value &item : *array)
      print(os << comma << indent, item, depth + 1);
    os << StringRef(indent).substr(0, indent.size() - 2) << ']';
  } else if (value.getAsNumber() && !value.getAsUINT64()) {
    os << format("%.15g", *value.getAsNumber());
  } else {
    os << value;
  }
}

Expected<std::string> model::fitProfile(const FitRequest &request) {
  auto value = parseJson(request.card);
  if (!value)
    return value.takeError();
  json::Object *card = value->getAsObject();
  if (!card)
    return makeError("expected the JSON object of a device profile");
  if (!request.programs.empty())
    if (Error error = fitClassCosts(request, *card))
      return error;
  auto series = collectSeries(request, *card);
  if (!series)
    return series.takeError();
  if (request.threads) {
    (*card)["threads"] = *request.threads;
    (*card)["threads_source"] = request.source;
  }
  if (request.fitsBaseRate) {
    if (series->size() != 1)
      return makeError(
          "the base rate can be fitted only to the samples of one primitive");
    auto base = fitBaseRate(series->begin()->second,
                            card->getNumber("base_mpps").value_or(1));
    if (!base)
      return base.takeError();
    (*card)["base_mpps"] = round6(*base);
    (*card)["base_source"] = "fitted, not measured, to: " + request.source;
  }

  json::Array curves;
  for (const auto &[key, samples] : *series) {
    json::Object curve = describeCurve(key, samples, request.source);
    if (Error error = fitCurve(samples, 1).takeError())
      return locateError(*curve.getString("name"), std::move(error));
    curves.push_back(std::move(curve));
  }
  if (Error error = keepOldCurves(*value, *series, curves))
    return error;
  (*card)["curves"] = std::move(curves);
  std::string text;
  raw_string_ostream os(text);
  print(os, *value, 0);
  os << '\n';
  if (Error error = DeviceProfile::parse(text).takeError())
    return error;
  return text;
}
