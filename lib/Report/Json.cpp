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
  if (!block.keylessLocation.empty())
    json.attribute("one_lock_because_of", toJsonString(block.keylessLocation));
  writeStrings(json, "atomics", block.atomics);
  writeStrings(json, "methods", block.methods);
  writeObjects(json, "paths", block.paths, [&](const Path &path) {
    json.attribute("method", path.method);
    if (path.share)
      writeRounded(json, "share", *path.share);
    json.attribute("reason", toJsonString(path.reason));
    json.attribute("location", toJsonString(path.location));
  });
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
  json.attribute("reason", placed.reason);
  json.attribute("tier", placed.tier);
  json.attribute("bytes", placed.bytes);
  json.attribute("sram_bytes", placed.sramBytes);
  if (placed.hasScalarsInSram)
    json.attribute("scalars_in_sram", true);
  json.attribute("spare_entries", placed.spareEntries);
  json.attribute("branch", placed.branch);
  if (const std::optional<Cache> &cache = placed.cache) {
    json.attribute("cache_tier", cache->tier);
    json.attribute("cache_bytes", cache->bytes);
    json.attribute("cached_elements", cache->elements);
    writeRounded(json, "hit_ratio", cache->hitRatio);
    writeRounded(json, "ideal_hit_ratio", cache->idealHitRatio);
  }
  if (!placed.hardwareTable.empty())
    json.attribute("hardware_table", placed.hardwareTable);
  if (placed.lock)
    writeLock(json, *placed.lock);
}

static void writeSteering(json::OStream &json, const Plan &plan,
                          const Steering &steering) {
  json.attribute("block", steering.block);
  writeStrings(json, "objects", plan.blocks[steering.block].block.objects);
  json.attribute("enabled", steering.isEnabled);
  json.attribute("needed", steering.isNeeded);
  json.attribute("measured", steering.isMeasured);
  writeRounded(json, "steered_mpps", steering.rateMpps);
  writeRounded(json, "unsteered_mpps", steering.unsteeredMpps);
  writeRounded(json, "round_robin_mpps", steering.roundRobinMpps);
  writeStrings(json, "unsteered", steering.unsteered);
  json.attributeArray("groups", [&] {
    for (size_t group = 0; group < steering.threads.size(); ++group)
      json.object([&] {
        json.attribute("threads", steering.threads[group]);
        writeRounded(json, "rate", steering.rates[group]);
        std::vector<uint64_t> instances;
        for (auto [instance, owner] : enumerate(steering.groupOfInstance))
          if (owner == group)
            instances.push_back(instance);
        writeNumbers(json, "instances", instances);
      });
  });
}

static void writeSplit(json::OStream &json, const Split &split) {
  writeRounded(json, "offloading_ratio", split.offloadingRatio);
  writeRounded(json, "host_cores", split.hostCores);
  writeRounded(json, "dropped", split.dropped);
}

static void writeOffload(json::OStream &json, const Offload &offload) {
  writeRounded(json, "offered_load_mpps", offload.offeredMpps);
  writeSplit(json, offload.splits.front());
  json.attribute("locks_on_host", offload.hotLocks);
  writeObjects(json, "baselines", ArrayRef(offload.splits).drop_front().vec(),
               [&](const Split &split) {
                 json.attribute("name", split.name);
                 writeSplit(json, split);
               });
}

static void writeWorkload(json::OStream &json, const Workload &workload) {
  json.attribute("name", toJsonString(workload.name));
  writeRounded(json, "weight", workload.weight);
  for (auto [prefix, outcome] :
       {std::pair(std::string(), workload.planned),
        std::pair(std::string("best_"), workload.best)}) {
    writeRounded(json, prefix + "throughput_mpps", outcome.rateMpps);
    if (outcome.offloadingRatio)
      writeRounded(json, prefix + "offloading_ratio", *outcome.offloadingRatio);
  }
  writeRounded(json, "loss", workload.getLoss());
}

static void writeSweptPlan(json::OStream &json, const Plan &plan) {
  json.attribute("value", plan.sweptValue);
  writeRounded(json, "throughput_mpps", plan.throughputMpps);
  writeRounded(json, "lock_free_mpps", plan.lockFreeMpps);
  json.attribute("bottleneck", toJsonString(plan.limits.front().name));
  json.attribute("sram_bytes", plan.sramBytes);
  if (plan.offload)
    writeOffload(json, *plan.offload);
  writeObjects(json, "blocks", plan.blocks, [&](const PlacedBlock &placed) {
    writeStrings(json, "objects", placed.block.objects);
    json.attribute("placement", placed.placement);
    json.attribute("sram_bytes", placed.sramBytes);
  });
}

static void writeDecisions(json::OStream &json, const Plan &plan) {
  writeObjects(json, "branches", plan.programs, [&](const Program &program) {
    json.attribute("program", toJsonString(program.name));
    writeRounded(json, "share", program.share);
    writeRounded(json, "kept", program.kept);
  });
  if (plan.steering)
    json.attributeObject("steering",
                         [&] { writeSteering(json, plan, *plan.steering); });
  if (const std::optional<Relaxation> &relaxation = plan.relaxation)
    json.attributeObject("relaxation", [&] {
      writeStrings(json, "objects", relaxation->objects);
      writeRounded(json, "throughput_mpps", relaxation->rateMpps);
      json.attribute("effect", relaxation->effect);
    });
  if (plan.offload)
    writeOffload(json, *plan.offload);
  if (!plan.workloads.empty())
    writeObjects(json, "workloads", plan.workloads,
                 [&](auto &workload) { writeWorkload(json, workload); });
  if (const std::optional<Requirement> &required = plan.requirement) {
    writeRounded(json, "required_mpps", required->rateMpps);
    json.attribute("meets_requirement", required->isMet);
    writeObjects(json, "remedies", required->remedies,
                 [&](const Limit &remedy) {
                   json.attribute("change", toJsonString(remedy.name));
                   writeRounded(json, "throughput_mpps", remedy.rateMpps);
                 });
  }
  if (plan.sweep.empty())
    return;
  json.attribute("sweep_parameter", plan.sweptParameter);
  writeObjects(json, "sweep", plan.sweep,
               [&](const Plan &point) { writeSweptPlan(json, point); });
}

static void writeCoverage(json::OStream &json, const Coverage &coverage) {
  json.attribute("basic_blocks", coverage.basicBlocks);
  json.attribute("reached_basic_blocks", coverage.reachedBasicBlocks);
  json.attribute("objects", coverage.objects);
  json.attribute("reached_objects", coverage.reachedObjects);
  json.attribute("indices_out_of_range", coverage.indicesOutOfRange);
  writeRounded(json, "aborted", coverage.abortedShare);
  writeRounded(json, "passed", coverage.passedShare);
  writeRounded(json, "handed_over", coverage.handedOverShare);
}

static void writePrediction(json::OStream &json, const Plan &plan) {
  writeRounded(json, "throughput_mpps", plan.throughputMpps);
  writeRounded(json, "low_mpps", plan.rangeMpps.first);
  writeRounded(json, "high_mpps", plan.rangeMpps.second);
  writeRounded(json, "lock_free_mpps", plan.lockFreeMpps);
  json.attribute("best_measurement", plan.bestMeasurement.empty()
                                         ? json::Value(nullptr)
                                         : toJsonString(plan.bestMeasurement));
  writeRounded(json, "instructions", plan.instructions);
  json.attributeObject("work", [&] {
    for (auto [name, amount] : zip(workClassNames, plan.work.amounts))
      writeRounded(json, name, amount);
  });
  json.attribute("bottleneck", toJsonString(plan.limits.front().name));
  writeObjects(json, "limits", plan.limits, [&](const Limit &limit) {
    json.attribute("name", toJsonString(limit.name));
    writeRounded(json, "limit_mpps", limit.rateMpps);
  });
  writeObjects(json, "engines", plan.engines, [&](const Engine &engine) {
    json.attribute("name", engine.name);
    writeRounded(json, "intensity", engine.intensity);
    writeRounded(json, "retry_intensity", engine.retryIntensity);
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
    json.attribute("sync", plan.locksOnly ? "locks" : "best");
    json.attribute("packets", plan.packets);
    json.attribute("threads", plan.threads);
    writePrediction(json, plan);
    if (plan.coverage)
      json.attributeObject("coverage",
                           [&] { writeCoverage(json, *plan.coverage); });
    json.attribute("sram_bytes", plan.sramBytes);
    json.attribute("sram_capacity_bytes", plan.sramCapacityBytes);
    writeObjects(json, "blocks", plan.blocks,
                 [&](auto &placed) { writePlacedBlock(json, placed); });
    writeDecisions(json, plan);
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
