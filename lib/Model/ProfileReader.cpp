// Reads a device profile, fitting and deriving its curves on the way.

#include "vela/Model/DeviceProfile.h"
#include "vela/Support/Error.h"
#include "vela/Support/Files.h"
#include "vela/Support/Json.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Path.h"

using namespace llvm;
using namespace vela;
using namespace vela::model;

template <typename Enum>
static Enum readChoice(const JsonReader &json,
                       std::initializer_list<Enum> choices) {
  std::string text = json.getString();
  std::vector<StringRef> names;
  for (Enum choice : choices) {
    if (getName(choice) == text)
      return choice;
    names.push_back(getName(choice));
  }
  json.fail("'" + text + "' is not one of " + join(names, ", "));
  return *choices.begin();
}

static unsigned readTierName(const JsonReader &json,
                             const DeviceProfile &profile) {
  std::optional<unsigned> tier = profile.findTier(json.getString());
  if (!tier)
    json.fail("there is no tier '" + json.getString() + "'");
  return tier.value_or(0);
}

static unsigned internBottleneck(const JsonReader &json,
                                 DeviceProfile &profile) {
  std::string name = json.getString();
  if (!is_contained(profile.bottlenecks, name))
    profile.bottlenecks.push_back(name);
  return find(profile.bottlenecks, name) - profile.bottlenecks.begin();
}

static Tier readTier(const JsonReader &json, DeviceProfile &profile) {
  json.allowOnly({"name", "kind", "capacity_bytes", "write_granule_bytes",
                  "cached", "lock_tier", "engines", "atomics", "source"});
  Tier tier;
  tier.name = json["name"].getString();
  if (profile.findTier(tier.name))
    json["name"].fail("the tier '" + tier.name + "' is listed twice");
  tier.kind = readChoice(json["kind"], {TierKind::Sram, TierKind::Dram});
  tier.capacityBytes = json["capacity_bytes"].getUnsigned();
  if (JsonReader granule = json["write_granule_bytes"]) {
    tier.writeGranuleBytes = granule.getUnsigned(4096);
    if (tier.writeGranuleBytes < 4 || !isPowerOf2_64(tier.writeGranuleBytes))
      granule.fail("expected a power of two, at least 4");
  }
  tier.isCached = json["cached"] && json["cached"].getBool();
  JsonReader engines = json["engines"];
  engines.allowOnly({"bulk", "atomic"});
  tier.bulkBottleneck = internBottleneck(engines["bulk"], profile);
  if (!engines["atomic"])
    return tier;
  tier.atomicBottleneck = internBottleneck(engines["atomic"], profile);
  for (const std::string &operation : json["atomics"].getKeys())
    tier.atomics[operation] = json["atomics"][operation].getUnsignedArray();
  return tier;
}

static void readTiers(const JsonReader &json, DeviceProfile &profile) {
  std::vector<JsonReader> items = json.getItems();
  if (items.empty())
    json.fail("expected at least one tier");
  for (const JsonReader &item : items)
    profile.tiers.push_back(readTier(item, profile));
  for (auto [index, item] : enumerate(items)) {
    JsonReader name = item["lock_tier"];
    unsigned lockTier = name ? readTierName(name, profile) : index;
    if (!profile.tiers[lockTier].atomicBottleneck)
      name.fail("locks need a tier with an atomic engine");
    profile.tiers[index].lockTier = lockTier;
  }
}

static void fitSamples(const JsonReader &json, const DeviceProfile &profile,
                       ProfiledCurve &result) {
  std::vector<Sample> &samples = result.samples;
  for (const JsonReader &item : json.getItems()) {
    std::vector<JsonReader> pair = item.getItems();
    if (pair.size() != 2)
      return item.fail("expected [operations per packet, Mpps]");
    samples.push_back(
        {pair[0].getPositiveNumber(), pair[1].getPositiveNumber()});
  }
  if (json.hasFailed())
    return;
  auto fit = fitCurve(samples, profile.basePacketRateMpps);
  if (!fit)
    return json.fail(toString(fit.takeError()));
  result.curve = fit->curve;
  result.fit = *fit;
}

static Curve scaleCurve(const JsonReader &json, const DeviceProfile &profile) {
  json.allowOnly({"curve", "factor"});
  std::string name = json["curve"].getString();
  double factor = json["factor"].getPositiveNumber();
  for (const ProfiledCurve &earlier : profile.curves)
    if (earlier.name == name)
      return earlier.curve.scale(factor);
  json["curve"].fail("no earlier curve is called '" + name + "'");
  return {};
}

/// Little's law with one request in flight for each thread. A thread waits out
/// each access, so none is hidden.
static Curve curveFromLatency(const JsonReader &json,
                              const DeviceProfile &profile) {
  json.allowOnly({"cycles", "clock_mhz"});
  double roofMops = static_cast<double>(profile.threads) *
                    json["clock_mhz"].getPositiveNumber() /
                    json["cycles"].getPositiveNumber();
  return {roofMops, roofMops / profile.basePacketRateMpps, 0};
}

static ProfiledCurve readCurve(const JsonReader &json,
                               const DeviceProfile &profile) {
  json.allowOnly({"name", "tier", "engines", "operations", "transfer_bytes",
                  "array_bytes", "provenance", "source", "samples", "scaled",
                  "latency"});
  ProfiledCurve result;
  result.name = json["name"].getString();
  result.tier = readTierName(json["tier"], profile);
  for (const JsonReader &item : json["engines"].getItems())
    result.engines.push_back(readChoice(item, {Engine::Bulk, Engine::Atomic}));
  for (const JsonReader &item : json["operations"].getItems())
    result.operations.push_back(readChoice(
        item, {Operation::Read, Operation::Write, Operation::Update}));
  result.transferBytes = json["transfer_bytes"].getUnsigned();
  if (result.transferBytes == 0)
    json["transfer_bytes"].fail("expected at least 1");
  if (json["array_bytes"])
    result.arrayBytes = json["array_bytes"].getUnsigned();
  result.provenance = readChoice(json["provenance"],
                                 {Provenance::Measured, Provenance::Derived});
  result.source = json["source"].getString();

  if (bool(json["samples"]) + bool(json["scaled"]) + bool(json["latency"]) != 1)
    json.fail("expected exactly one of 'samples', 'scaled' and 'latency'");
  else if (json["samples"])
    fitSamples(json["samples"], profile, result);
  else if (result.provenance == Provenance::Measured)
    json.fail("only a curve with samples can be called measured");
  else
    result.curve = json["scaled"] ? scaleCurve(json["scaled"], profile)
                                  : curveFromLatency(json["latency"], profile);
  return result;
}

/// Whatever a plan may ask of a tier needs a curve.
static void checkCoverage(const JsonReader &json,
                          const DeviceProfile &profile) {
  for (auto [index, tier] : enumerate(profile.tiers))
    for (Engine engine : {Engine::Bulk, Engine::Atomic})
      for (Operation operation :
           {Operation::Read, Operation::Write, Operation::Update}) {
        bool exists = engine == Engine::Bulk
                          ? operation != Operation::Update
                          : tier.atomicBottleneck.has_value();
        if (exists &&
            profile.findCurves({unsigned(index), engine, operation}).empty())
          json.fail("no curve describes " + getName(engine) + " " +
                    getName(operation) + "s in '" + tier.name + "'");
      }
}

static void readOtherLimits(const JsonReader &root, DeviceProfile &profile) {
  if (JsonReader link = root["link"]) {
    link.allowOnly({"gbps", "source"});
    profile.linkGbps = link["gbps"].getPositiveNumber();
  }
  if (JsonReader json = root["compute"]) {
    json.allowOnly({"mips", "fixed_instructions", "engine", "source"});
    Compute &compute = profile.compute.emplace(
        Compute{json["mips"].getPositiveNumber(), 0, {}});
    if (json["fixed_instructions"])
      compute.fixedInstructions = json["fixed_instructions"].getNumber();
    if (json["engine"])
      compute.bottleneck = internBottleneck(json["engine"], profile);
  }
  if (JsonReader store = root["code_store"]) {
    store.allowOnly({"instructions", "source"});
    profile.codeStoreInstructions = store["instructions"].getUnsigned();
  }
  if (JsonReader parser = root["parser"]) {
    parser.allowOnly({"free_headers", "source"});
    profile.freeHeaders = parser["free_headers"].getUnsigned();
  }
}

Expected<DeviceProfile> DeviceProfile::parse(StringRef text) {
  auto value = parseJson(text);
  if (!value)
    return value.takeError();
  JsonReader::Document document(*value);
  JsonReader json = document.getRoot();
  json.checkVersion(formatVersion);
  json.allowOnly({"version", "name", "backend", "threads", "threads_source",
                  "base_mpps", "base_source", "link", "compute", "code_store",
                  "parser", "tiers", "curves"});

  DeviceProfile profile;
  profile.name = json["name"].getString();
  profile.backend = json["backend"].getString();
  profile.threads = json["threads"].getUnsigned(1 << 16);
  if (profile.threads == 0)
    json["threads"].fail("expected at least 1");
  profile.basePacketRateMpps = json["base_mpps"].getPositiveNumber();
  profile.basePacketRateSource = json["base_source"].getString();
  readTiers(json["tiers"], profile);
  readOtherLimits(json, profile);
  for (const JsonReader &item : json["curves"].getItems())
    profile.curves.push_back(readCurve(item, profile));
  if (!json.hasFailed())
    checkCoverage(json["curves"], profile);
  if (Error error = document.takeError())
    return error;
  return profile;
}

Expected<std::string> DeviceProfile::locate(StringRef target) {
  std::string path = target.str();
  if (!target.contains('/') && !target.ends_with(".json")) {
    FileSet shipped;
    if (Error error = readFolder(getDataPath("profiles"), shipped))
      return error;
    if (!shipped.contains(path + ".json") && !sys::fs::is_regular_file(path))
      return makeError(
          "unknown target '{0}'; give {1} or the path of a profile", target,
          join(
              map_range(shipped,
                        [](auto &file) { return sys::path::stem(file.first); }),
              ", "));
    if (shipped.contains(path + ".json"))
      path = getDataPath("profiles/" + path + ".json");
  }
  return path;
}

Expected<DeviceProfile> DeviceProfile::load(StringRef target) {
  auto path = locate(target);
  if (!path)
    return path.takeError();
  auto text = readTextFile(*path);
  if (!text)
    return text.takeError();
  auto profile = parse(*text);
  if (!profile)
    return locateError(*path, profile.takeError());
  return profile;
}
