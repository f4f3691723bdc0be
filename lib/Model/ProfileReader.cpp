// Reads a device profile, fitting and deriving its curves on the way.

#include "TimingReader.h"
#include "vela/Model/DeviceProfile.h"
#include "vela/Support/Error.h"
#include "vela/Support/Files.h"
#include "vela/Support/Json.h"
#include "vela/Support/Suggest.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Path.h"

using namespace llvm;
using namespace vela;
using namespace vela::model;

unsigned model::readTierName(const JsonReader &json,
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
                  "cached", "lock_tier", "engines", "atomics", "latency_cycles",
                  "source"});
  Tier tier;
  tier.name = json["name"].getString();
  if (profile.findTier(tier.name))
    json["name"].fail("the tier '" + tier.name + "' is listed twice");
  tier.kind = json["kind"].getChoice({TierKind::Sram, TierKind::Dram});
  tier.capacityBytes = json["capacity_bytes"].getUnsigned();
  if (JsonReader granule = json["write_granule_bytes"]) {
    tier.writeGranuleBytes = granule.getUnsigned(4096);
    if (tier.writeGranuleBytes < 4 || !isPowerOf2_64(tier.writeGranuleBytes))
      granule.fail("expected a power of two, at least 4");
  }
  tier.isCached = json["cached"] && json["cached"].getBool();
  if (json["latency_cycles"])
    tier.latencyCycles = readCycles(json["latency_cycles"]);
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

/// A microbenchmark's operations overlap with each other and with those of the
/// next packet far more than a program's do, so its dearest ones are taken.
static double findSerialMicroseconds(ArrayRef<Sample> samples,
                                     double baseMpps) {
  std::map<double, std::vector<double>> ratesByIntensity;
  for (const Sample &sample : samples)
    ratesByIntensity[sample.intensity].push_back(sample.packetRateMpps);
  double longest = 1e-9;
  for (auto &[intensity, rates] : ratesByIntensity) {
    sort(rates);
    longest = std::max(longest, (1 / rates[rates.size() / 2] - 1 / baseMpps) /
                                    intensity);
  }
  return longest;
}

static Curve scaleCurve(const JsonReader &json, const DeviceProfile &profile) {
  json.allowOnly({"curve", "factor", "bytes_per_operation"});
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
    result.engines.push_back(item.getChoice({Engine::Bulk, Engine::Atomic}));
  for (const JsonReader &item : json["operations"].getItems())
    result.operations.push_back(
        item.getChoice({Operation::Read, Operation::Write, Operation::Update,
                        Operation::Scatter}));
  result.transferBytes = json["transfer_bytes"].getUnsigned();
  if (result.transferBytes == 0)
    json["transfer_bytes"].fail("expected at least 1");
  if (json["array_bytes"])
    result.arrayBytes = json["array_bytes"].getUnsigned();
  result.provenance =
      json["provenance"].getChoice({Provenance::Measured, Provenance::Derived});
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
  result.microseconds =
      result.fit && profile.isSerial()
          ? findSerialMicroseconds(result.samples, profile.basePacketRateMpps)
          : 1 / result.curve.roofMops;
  return result;
}

static void addCycles(const JsonReader &json, const DeviceProfile &profile,
                      ProfiledCurve &own) {
  if (!profile.timing || json.hasFailed())
    return;
  double clockMhz = profile.timing->clockMhz;
  // Little's law gives the latency where the profile does not.
  own.waitCycles = double(profile.threads) * clockMhz / own.curve.roofMops;
  if (json["latency"])
    return;
  own.waitCycles =
      profile.tiers[own.tier].latencyCycles.value_or(own.waitCycles);
  own.serviceCycles = clockMhz / own.curve.capMops;
}

/// A curve with `bytes_per_operation` stands for one curve at each power of two
/// up to its transfer size, in which wider transfers count as more operations.
static void addCurve(const JsonReader &json, DeviceProfile &profile) {
  ProfiledCurve whole = readCurve(json, profile);
  std::vector<ProfiledCurve> sizes;
  if (json["scaled"] && json["scaled"]["bytes_per_operation"]) {
    double each = json["scaled"]["bytes_per_operation"].getPositiveNumber();
    for (uint64_t bytes = whole.transferBytes; !json.hasFailed(); bytes /= 2) {
      ProfiledCurve &own = sizes.emplace_back(whole);
      double operations = std::max(double(bytes) / each, 1.0);
      own.transferBytes = bytes;
      own.curve = whole.curve.scale(1 / operations);
      own.microseconds *= operations;
      if (operations == 1 || bytes == 1)
        break;
      own.name += "-" + utostr(bytes);
    }
  } else {
    sizes.push_back(std::move(whole));
  }
  for (ProfiledCurve &own : reverse(sizes)) {
    addCycles(json, profile, own);
    profile.curves.push_back(std::move(own));
  }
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

static std::optional<LookupTime> readLookupTime(const JsonReader &json) {
  if (!json)
    return std::nullopt;
  std::vector<LookupTime::Sample> samples;
  for (const JsonReader &item : json.getItems()) {
    std::vector<JsonReader> cells = item.getItems();
    if (cells.size() != 3 || cells[0].getUnsigned() == 0 ||
        cells[1].getUnsigned() == 0) {
      item.fail("expected [tables, fields of each, Mpps], all above 0");
      return std::nullopt;
    }
    samples.push_back({cells[0].getUnsigned(), cells[1].getUnsigned(),
                       cells[2].getPositiveNumber()});
  }
  auto time = LookupTime::fit(samples);
  if (time)
    return *time;
  json.fail(toString(time.takeError()));
  return std::nullopt;
}

static HardwareTable readHardwareTable(const JsonReader &json,
                                       const DeviceProfile &profile) {
  json.allowOnly({"name", "masks", "header_keys", "capacity_entries",
                  "key_fields", "tier", "samples", "cache", "source"});
  HardwareTable table;
  table.name = json["name"].getString();
  if (is_contained(
          map_range(profile.hardwareTables, std::mem_fn(&HardwareTable::name)),
          table.name))
    json["name"].fail("'" + table.name + "' is listed twice");
  table.matchesMasks = json["masks"] && json["masks"].getBool();
  table.needsHeaderKey = json["header_keys"] && json["header_keys"].getBool();
  if (json["capacity_entries"])
    table.capacityEntries = json["capacity_entries"].getUnsigned();
  if (json["key_fields"])
    table.keyFields = json["key_fields"].getUnsigned();
  if (json["tier"])
    table.tier = readTierName(json["tier"], profile);
  table.time = readLookupTime(json["samples"]);
  if (JsonReader cache = json["cache"]) {
    cache.allowOnly({"flows", "samples"});
    table.cachedFlows = cache["flows"].getUnsigned();
    table.cachedTime = readLookupTime(cache["samples"]);
    if (!table.time || !table.cachedTime)
      cache.fail("expected samples both with and without the cache");
  }
  return table;
}

static void readOtherLimits(const JsonReader &root, DeviceProfile &profile) {
  for (const JsonReader &item : root["hardware_tables"].getOptionalItems())
    profile.hardwareTables.push_back(readHardwareTable(item, profile));
  profile.steersByFlow =
      root["steers_by_flow"] && root["steers_by_flow"].getBool();
  if (JsonReader link = root["link"]) {
    link.allowOnly({"gbps", "source"});
    profile.linkGbps = link["gbps"].getPositiveNumber();
  }
  if (JsonReader json = root["compute"]) {
    profile.compute = readCompute(json);
    if (json["engine"])
      profile.compute->bottleneck = internBottleneck(json["engine"], profile);
  }
  if (root["timing"])
    profile.timing = readTiming(root["timing"], profile);
  if (root["errors"])
    profile.errors = readObservedErrors(root["errors"]);
  if (JsonReader store = root["code_store"]) {
    store.allowOnly({"instructions", "source"});
    profile.codeStoreInstructions = store["instructions"].getUnsigned();
  }
  if (JsonReader overload = root["overload"]) {
    overload.allowOnly({"idle_ns", "source"});
    profile.overloadIdleNs = overload["idle_ns"].getPositiveNumber();
  }
  if (JsonReader parser = root["parser"]) {
    parser.allowOnly({"free_headers", "source"});
    profile.freeHeaders = parser["free_headers"].getUnsigned();
  }
}

static DeviceProfile readProfile(const JsonReader &json) {
  json.checkVersion(DeviceProfile::formatVersion);
  json.allowOnly({"version", "name", "backend", "threads", "threads_source",
                  "base_mpps", "base_source", "link", "compute", "code_store",
                  "parser", "overload", "hardware_tables", "steers_by_flow",
                  "tiers", "curves", "timing", "errors"});

  DeviceProfile profile;
  profile.name = json["name"].getString();
  profile.backend = json["backend"].getString();
  profile.threads = json["threads"].getUnsigned(1 << 16);
  if (profile.threads == 0)
    json["threads"].fail("expected at least 1");
  profile.basePacketRateMpps = json["base_mpps"].getPositiveNumber();
  profile.basePacketRateSource = json["base_source"].getString();
  readTiers(json["tiers"], profile);
  // The DPA has no compare-and-swap, but an earlier release's profile lists it.
  if (profile.backend == "dpa")
    for (Tier &tier : profile.tiers)
      tier.atomics.erase("compare_exchange");
  readOtherLimits(json, profile);
  for (const JsonReader &item : json["curves"].getItems())
    addCurve(item, profile);
  if (!json.hasFailed())
    checkCoverage(json["curves"], profile);
  return profile;
}

Expected<DeviceProfile> DeviceProfile::parse(StringRef text) {
  return readJson(text, readProfile);
}

Expected<std::string> DeviceProfile::locate(StringRef target) {
  std::string path = target.str();
  if (!target.contains('/') && !target.ends_with(".json")) {
    FileSet shipped;
    if (Error error = readFolder(getDataPath("profiles"), shipped))
      return error;
    auto names = to_vector(map_range(
        shipped, [](auto &file) { return sys::path::stem(file.first); }));
    sort(names);
    if (!shipped.contains(path + ".json") && !sys::fs::is_regular_file(path))
      return makeError(
          "unknown target '{0}'; give {1} or the path of a profile{2}", target,
          join(names, ", "), suggest(target, names));
    if (shipped.contains(path + ".json"))
      path = getDataPath("profiles/" + path + ".json");
  }
  return path;
}

Expected<DeviceProfile> DeviceProfile::load(StringRef target) {
  auto path = locate(target);
  if (!path)
    return path.takeError();
  return parseFile(*path, parse);
}
