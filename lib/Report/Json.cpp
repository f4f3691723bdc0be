// The JSON forms of an analysis and a plan. Keys are a contract: add, but never
// rename or remove.

#include "vela/Support/Json.h"

#include "vela/Report/Plan.h"

#include <cmath>

using namespace llvm;
using namespace vela;
using namespace vela::report;

static void writeStrings(json::OStream &json, StringRef key,
                         ArrayRef<std::string> strings) {
  json.attributeArray(key, [&] {
    for (const std::string &text : strings)
      json.value(toJsonString(text));
  });
}

template <typename Item, typename Write>
static void writeObjects(json::OStream &json, StringRef key,
                         const std::vector<Item> &items, Write write) {
  json.attributeArray(key, [&] {
    for (const Item &item : items)
      json.object([&] { write(item); });
  });
}

static void writeBlock(json::OStream &json, const Block &block) {
  writeStrings(json, "objects", block.objects);
  json.attribute("location", toJsonString(block.location));
  json.attribute("lock", block.isLocked());
  if (block.isLocked()) {
    json.attribute("lock_reason", block.lockReason);
    json.attribute("lock_instances", block.lockInstances);
  }
  writeStrings(json, "atomics", block.atomics);
  json.attribute("groups", block.groups);
  json.attribute("group_bytes", block.groupBytes);
  if (block.keyInputs)
    writeStrings(json, "key", *block.keyInputs);
  else
    json.attribute("key", nullptr);
  writeObjects(json, "operations", block.accesses, [&](const Access &access) {
    json.attribute("object", toJsonString(access.object));
    json.attribute("operation", access.operation);
    json.attribute("bytes", access.bytes);
    json.attribute("location", toJsonString(access.location));
  });
}

void report::printJson(raw_ostream &os, const Analysis &analysis) {
  json::OStream json(os, 2);
  json.object([&] {
    json.attribute("version", formatVersion);
    json.attribute("program", toJsonString(analysis.program));
    json.attribute("target", analysis.target.empty() ? json::Value(nullptr)
                                                     : analysis.target);
    writeObjects(json, "blocks", analysis.blocks,
                 [&](const Block &block) { writeBlock(json, block); });
    writeObjects(json, "dependences", analysis.dependences, [&](auto &edge) {
      json.attribute("from", toJsonString(edge.first));
      json.attribute("to", toJsonString(edge.second));
    });
  });
  os << '\n';
}

static void writeLock(json::OStream &json, const LockCeiling &lock) {
  writeRounded(json, "n_critical", lock.criticalThreads);
  writeRounded(json, "lock_max_mpps", lock.maxRateMpps);
  writeRounded(json, "hottest_lock_rate", lock.hottestRate);
  writeRounded(json, "lock_limit_mpps", lock.limitMpps);
  writeObjects(json, "thread_groups", lock.groupRatesMpps, [&](auto &group) {
    json.attribute("threads", group.first);
    writeRounded(json, "lock_mpps", group.second);
  });
}

static void writePlacedBlock(json::OStream &json, const PlacedBlock &placed) {
  writeBlock(json, placed.block);
  writeRounded(json, "rate", placed.rate);
  writeRounded(json, "operations_per_packet", placed.operationsPerPacket);
  json.attribute("placement", placed.placement);
  json.attribute("tier", placed.tier);
  json.attribute("bytes", placed.bytes);
  if (placed.lock)
    writeLock(json, *placed.lock);
}

static void writePrediction(json::OStream &json, const Plan &plan) {
  writeRounded(json, "throughput_mpps", plan.throughputMpps);
  writeRounded(json, "low_mpps", plan.rangeMpps.first);
  writeRounded(json, "high_mpps", plan.rangeMpps.second);
  writeRounded(json, "lock_free_mpps", plan.lockFreeMpps);
  writeRounded(json, "instructions", plan.instructions);
  json.attribute("bottleneck", toJsonString(plan.limits.front().name));
  writeObjects(json, "limits", plan.limits, [&](const Limit &limit) {
    json.attribute("name", toJsonString(limit.name));
    writeRounded(json, "limit_mpps", limit.rateMpps);
  });
  writeObjects(json, "engines", plan.engines, [&](const Engine &engine) {
    json.attribute("name", engine.name);
    writeRounded(json, "intensity", engine.intensity);
    writeRounded(json, "limit_mpps", engine.limitMpps);
    writeRounded(json, "utilization", engine.utilization);
  });
  writeObjects(json, "locks", plan.locks, [&](auto &named) {
    json.attribute("name", toJsonString(named.first));
    writeLock(json, named.second);
  });
  writeObjects(json, "curves", plan.curves, [&](const Curve &curve) {
    json.attribute("name", curve.name);
    json.attribute("provenance", curve.isMeasured ? "measured" : "derived");
    json.attribute("source", curve.source);
    if (curve.meanFitError)
      writeRounded(json, "mean_fit_error", *curve.meanFitError);
  });
}

void report::printJson(raw_ostream &os, const Plan &plan) {
  json::OStream json(os, 2);
  json.object([&] {
    json.attribute("version", formatVersion);
    json.attribute("program", toJsonString(plan.program));
    json.attribute("target", plan.target);
    json.attribute("algorithm", plan.algorithm);
    json.attribute("packets", plan.packets);
    json.attribute("threads", plan.threads);
    writePrediction(json, plan);
    json.attribute("sram_bytes", plan.sramBytes);
    json.attribute("sram_capacity_bytes", plan.sramCapacityBytes);
    writeObjects(json, "blocks", plan.blocks,
                 [&](auto &placed) { writePlacedBlock(json, placed); });
    writeObjects(json, "events", plan.events, [&](const Event &event) {
      json.attribute("text", toJsonString(event.text));
      json.attribute("location", toJsonString(event.location));
      writeRounded(json, "rate", event.rate.value_or(NAN));
    });
    std::vector<std::string> warnings;
    for (const auto &[location, message] : plan.warnings)
      warnings.push_back(location.empty()
                             ? message
                             : (Twine(location) + ": " + message).str());
    writeStrings(json, "warnings", warnings);
  });
  os << '\n';
}
