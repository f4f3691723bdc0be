// Reads and writes workload files.

#include "vela/Support/Error.h"
#include "vela/Support/Files.h"
#include "vela/Support/Json.h"
#include "vela/Trace/Workload.h"

using namespace llvm;
using namespace vela;
using namespace vela::trace;

static Histogram readHistogram(const JsonReader &json) {
  if (!json)
    return {};
  json.allowOnly({"ids", "counts"});
  std::vector<uint64_t> ids = json["ids"].getUnsignedArray();
  std::vector<uint64_t> counts = json["counts"].getUnsignedArray();
  if (ids.size() != counts.size())
    json.fail("expected as many counts as ids");
  if (std::ranges::adjacent_find(ids, std::greater_equal()) != ids.end())
    json["ids"].fail("expected rising numbers");
  Histogram histogram;
  for (auto [id, count] : zip(ids, counts))
    histogram.emplace_back(id, count);
  return histogram;
}

static ObjectCounts readObject(const JsonReader &json) {
  json.allowOnly({"name", "rate", "accesses", "entries", "elements", "misses"});
  ObjectCounts object;
  object.name = json["name"].getString();
  for (const JsonReader &item : json["accesses"].getItems()) {
    item.allowOnly(
        {"operation", "count", "hits", "stores", "busiest", "outside"});
    AccessCount &access = object.accesses.emplace_back();
    access.operation = item["operation"].getString();
    access.count = item["count"].getUnsigned();
    access.hits = item["hits"] ? item["hits"].getUnsigned(access.count) : 0;
    access.stores =
        item["stores"] ? item["stores"].getUnsigned(access.count) : 0;
    access.busiest =
        item["busiest"] ? item["busiest"].getUnsigned(access.count) : 0;
    access.outside = item["outside"] ? item["outside"].getUnsigned() : 0;
  }
  object.entries = json["entries"] ? json["entries"].getUnsigned() : 0;
  object.elements = readHistogram(json["elements"]);
  object.misses = readHistogram(json["misses"]);
  return object;
}

static void readPaths(const JsonReader &json, Profile &profile) {
  uint64_t total = 0;
  for (const JsonReader &item : json.getItems()) {
    item.allowOnly({"objects", "verdict", "packets"});
    Path path;
    for (const JsonReader &name : item["objects"].getItems()) {
      auto object = std::ranges::find(profile.objects, name.getString(),
                                      &ObjectCounts::name);
      if (object == profile.objects.end())
        name.fail("there is no object '" + name.getString() + "'");
      path.objects.push_back(object - profile.objects.begin());
    }
    sort(path.objects);
    std::optional<Verdict> verdict = parseVerdict(item["verdict"].getString());
    if (!verdict)
      item["verdict"].fail("expected tx, drop, pass, redirect or aborted");
    path.verdict = verdict.value_or(Verdict::Aborted);
    uint64_t packets = item["packets"].getUnsigned(profile.packets);
    profile.paths[path] += packets;
    total += packets;
  }
  if (total != profile.packets)
    json.fail("the paths have " + Twine(total) + " packets, not " +
              Twine(profile.packets));
}

static Profile readProfile(const JsonReader &json) {
  json.allowOnly({"version", "revision", "locks_only", "packets", "bytes",
                  "instructions", "basic_blocks", "warnings", "events", "paths",
                  "objects"});
  Profile profile;
  profile.revision = json["revision"] ? json["revision"].getUnsigned() : 1;
  profile.packets = json["packets"].getUnsigned();
  profile.bytes = json["bytes"] ? json["bytes"].getUnsigned() : 0;
  if (json["instructions"])
    profile.instructions = json["instructions"].getUnsigned();
  profile.isForLocks = json["locks_only"] && json["locks_only"].getBool();
  if (json["basic_blocks"])
    profile.basicBlocks = json["basic_blocks"].getUnsignedArray();
  for (const JsonReader &item : json["warnings"].getOptionalItems())
    profile.warnings.push_back(item.getString());
  if (JsonReader events = json["events"])
    for (const std::string &text : events.getKeys())
      profile.events[text] = events[text].getUnsigned();
  for (const JsonReader &item : json["objects"].getItems())
    profile.objects.push_back(readObject(item));
  readPaths(json["paths"], profile);
  return profile;
}

static double readFraction(const JsonReader &json) {
  double fraction = json.getNumber();
  if (fraction > 1)
    json.fail("expected a fraction from 0 to 1");
  return fraction;
}

static ObjectEstimate readObjectEstimate(const JsonReader &json) {
  json.allowOnly({"rate", "zipf", "hot_fraction", "hot_share"});
  ObjectEstimate object;
  if (json["rate"])
    object.rate = readFraction(json["rate"]);
  if (json["zipf"])
    object.zipfSkew = json["zipf"].getNumber();
  if (!json["hot_fraction"] && !json["hot_share"])
    return object;
  double fraction = readFraction(json["hot_fraction"]);
  double share = readFraction(json["hot_share"]);
  if (json["zipf"])
    json.fail("give either 'zipf' or 'hot_fraction', not both");
  if (fraction == 0 || share < fraction)
    json.fail("'hot_fraction' must be above 0 and at most 'hot_share'");
  object.hotFractionAndShare = {fraction, share};
  return object;
}

static Estimate readEstimate(const JsonReader &json) {
  json.allowOnly({"version", "zipf", "frame_bytes", "new_flows", "objects"});
  Estimate estimate;
  if (json["new_flows"])
    estimate.newFlows = readFraction(json["new_flows"]);
  estimate.frameBytes =
      json["frame_bytes"] ? json["frame_bytes"].getNumber() : 0;
  if (json["zipf"] || !json["objects"])
    estimate.zipfSkew = json["zipf"].getNumber();
  if (JsonReader objects = json["objects"])
    for (const std::string &name : objects.getKeys())
      estimate.objects[name] = readObjectEstimate(objects[name]);
  return estimate;
}

Expected<Workload> trace::parseWorkload(StringRef text) {
  return readJson(text, [](const JsonReader &json) {
    json.checkVersion(workloadFormatVersion);
    return json["packets"] ? Workload(readProfile(json))
                           : Workload(readEstimate(json));
  });
}

Expected<Workload> trace::readWorkload(StringRef path) {
  return parseFile(path, parseWorkload);
}

static void writeHistogram(json::OStream &json, StringRef key,
                           const Histogram &histogram) {
  if (histogram.empty())
    return;
  json.attributeObject(key, [&] {
    writeNumbers(json, "ids", make_first_range(histogram));
    writeNumbers(json, "counts", make_second_range(histogram));
  });
}

static void writeObject(json::OStream &json, const Profile &profile,
                        uint64_t index) {
  const ObjectCounts &object = profile.objects[index];
  json.attribute("name", toJsonString(object.name));
  writeRounded(json, "rate", profile.getVisitRate(index));
  json.attributeArray("accesses", [&] {
    for (const AccessCount &access : object.accesses)
      json.object([&] {
        json.attribute("operation", access.operation);
        json.attribute("count", access.count);
        if (access.hits > 0)
          json.attribute("hits", access.hits);
        if (access.stores > 0)
          json.attribute("stores", access.stores);
        if (access.busiest > 0)
          json.attribute("busiest", access.busiest);
        if (access.outside > 0)
          json.attribute("outside", access.outside);
      });
  });
  if (object.entries > 0)
    json.attribute("entries", object.entries);
  writeHistogram(json, "elements", object.elements);
  writeHistogram(json, "misses", object.misses);
}

static void writePath(json::OStream &json, const Profile &profile,
                      const Path &path, uint64_t packets) {
  json.attributeArray("objects", [&] {
    for (uint64_t object : path.objects)
      json.value(toJsonString(profile.objects[object].name));
  });
  json.attribute("verdict", getName(path.verdict));
  json.attribute("packets", packets);
}

static void write(json::OStream &json, const Profile &profile) {
  json.attribute("revision", profile.revision);
  json.attribute("locks_only", profile.isForLocks);
  json.attribute("packets", profile.packets);
  json.attribute("bytes", profile.bytes);
  json.attribute("instructions", profile.instructions);
  writeNumbers(json, "basic_blocks", profile.basicBlocks);
  json.attributeArray("warnings", [&] {
    for (const std::string &warning : profile.warnings)
      json.value(toJsonString(warning));
  });
  json.attributeObject("events", [&] {
    for (const auto &[text, count] : profile.events)
      json.attribute(text, count);
  });
  json.attributeArray("paths", [&] {
    for (const auto &path : profile.paths)
      json.object([&] { writePath(json, profile, path.first, path.second); });
  });
  json.attributeArray("objects", [&] {
    for (uint64_t index = 0; index < profile.objects.size(); ++index)
      json.object([&] { writeObject(json, profile, index); });
  });
}

static void write(json::OStream &json, const ObjectEstimate &object) {
  if (object.rate)
    writeRounded(json, "rate", *object.rate);
  if (object.zipfSkew)
    writeRounded(json, "zipf", *object.zipfSkew);
  if (object.hotFractionAndShare) {
    writeRounded(json, "hot_fraction", object.hotFractionAndShare->first);
    writeRounded(json, "hot_share", object.hotFractionAndShare->second);
  }
}

static void write(json::OStream &json, const Estimate &estimate) {
  writeRounded(json, "zipf", estimate.zipfSkew);
  writeRounded(json, "frame_bytes", estimate.frameBytes);
  writeRounded(json, "new_flows", estimate.newFlows);
  json.attributeObject("objects", [&] {
    for (const auto &named : estimate.objects)
      json.attributeObject(named.first, [&] { write(json, named.second); });
  });
}

void trace::printWorkload(raw_ostream &os, const Workload &workload) {
  json::OStream json(os, 2);
  json.object([&] {
    json.attribute("version", workloadFormatVersion);
    std::visit([&](const auto &kind) { write(json, kind); }, workload);
  });
  os << '\n';
}
