#include "vela/Placement/Json.h"

#include "vela/Support/Json.h"

using namespace llvm;
using namespace vela;
using namespace vela::placement;
using model::DeviceProfile;

constexpr uint64_t formatVersion = 1;
/// So that sums and products of sizes cannot overflow.
constexpr uint64_t mostBytes = uint64_t(1) << 48;
constexpr uint64_t mostElements = uint64_t(1) << 30;
constexpr uint64_t mostElementBytes = uint64_t(1) << 26;

/// A load is on the array of `bytes` in `tier`, unless it says otherwise.
static std::vector<model::Load> readLoads(const JsonReader &list,
                                          const DeviceProfile &profile,
                                          unsigned tier, uint64_t bytes) {
  using model::Engine, model::Operation;
  std::vector<model::Load> loads;
  for (const JsonReader &json : list.getItems()) {
    json.allowOnly({"tier", "engine", "operation", "transfer_bytes",
                    "array_bytes", "count"});
    loads.push_back(
        {{json["tier"] ? readTierName(json["tier"], profile) : tier,
          json["engine"].getChoice({Engine::Bulk, Engine::Atomic}),
          json["operation"].getChoice(
              {Operation::Read, Operation::Write, Operation::Update}),
          json["transfer_bytes"].getUnsigned(mostElementBytes),
          json["array_bytes"] ? json["array_bytes"].getUnsigned(mostBytes)
                              : bytes},
         json["count"].getNumber()});
  }
  return loads;
}

static Cache readCache(const JsonReader &json, const DeviceProfile &profile,
                       const Option &option) {
  json.allowOnly({"tier", "fixed_bytes", "slot_bytes", "elements", "zipf",
                  "hit_loads", "miss_loads"});
  unsigned tier = readTierName(json["tier"], profile);
  uint64_t elements = json["elements"].getUnsigned(mostElements);
  if (elements == 0)
    json["elements"].fail("expected at least 1");
  return {tier,
          json["fixed_bytes"].getUnsigned(mostBytes),
          json["slot_bytes"].getUnsigned(mostElementBytes),
          model::Ranking::fromZipf(std::max<uint64_t>(elements, 1),
                                   json["zipf"].getNumber()),
          readLoads(json["hit_loads"], profile, tier, option.bytes),
          readLoads(json["miss_loads"], profile, option.tier, option.bytes)};
}

static Option readOption(const JsonReader &json, const DeviceProfile &profile) {
  json.allowOnly({"tier", "bytes", "loads", "locks", "cache"});
  Option option{readTierName(json["tier"], profile),
                json["bytes"].getUnsigned(mostBytes),
                {}};
  option.loads = readLoads(json["loads"], profile, option.tier, option.bytes);
  for (const JsonReader &lock : json["locks"].getOptionalItems()) {
    lock.allowOnly({"name", "instances", "rate", "hottest_rate", "section"});
    option.locks.push_back(
        {lock["name"].getString(), lock["instances"].getUnsigned(mostElements),
         lock["rate"].getNumber(), lock["hottest_rate"].getNumber(),
         readLoads(lock["section"], profile, option.tier, option.bytes)});
  }
  if (json["cache"])
    option.cache = readCache(json["cache"], profile, option);
  return option;
}

static Problem readProblem(const JsonReader &json,
                           const DeviceProfile &profile) {
  json.checkVersion(formatVersion);
  json.allowOnly(
      {"version", "sram_bytes", "frame_bytes", "instructions", "blocks"});
  Problem problem;
  for (const model::Tier &tier : profile.tiers)
    problem.capacityBytes.push_back(tier.capacityBytes);
  if (json["sram_bytes"])
    problem.capacityBytes.front() = json["sram_bytes"].getUnsigned(mostBytes);
  problem.frameBytes =
      json["frame_bytes"] ? json["frame_bytes"].getNumber() : 0;
  problem.branches.front().instructions =
      json["instructions"] ? json["instructions"].getNumber() : 0;
  for (const JsonReader &item : json["blocks"].getItems()) {
    item.allowOnly({"name", "options"});
    Block &block = problem.blocks.emplace_back();
    block.name = item["name"].getString();
    for (const JsonReader &option : item["options"].getItems())
      block.options.push_back(readOption(option, profile));
    if (!block.options.empty())
      block.work = model::countOperations(block.options.front().loads);
  }
  return problem;
}

static std::string printAnswer(const Problem &problem,
                               const Assignment &assignment,
                               const DeviceProfile &profile,
                               const model::Prediction &prediction) {
  std::string text;
  raw_string_ostream os(text);
  json::OStream json(os, 2);
  json.object([&] {
    json.attribute("version", formatVersion);
    writeRounded(json, "throughput_mpps", prediction.throughputMpps);
    writeRounded(json, "lock_free_mpps", prediction.lockFreeMpps);
    json.attributeArray("blocks", [&] {
      for (unsigned block = 0; block < assignment.size(); ++block)
        json.object([&] {
          json.attribute("name", toJsonString(problem.blocks[block].name));
          json.attribute("option", assignment[block].option);
          json.attribute(
              "tier",
              toJsonString(
                  profile.tiers[problem.getOption(assignment, block).tier]
                      .name));
          json.attribute("slots", assignment[block].slots);
        });
    });
  });
  return text + "\n";
}

Expected<std::string> placement::solveJson(StringRef text,
                                           const DeviceProfile &profile) {
  Expected<Problem> problem = readJson(
      text, [&](const JsonReader &json) { return readProblem(json, profile); });
  if (!problem)
    return problem.takeError();
  Expected<Assignment> assignment = solve(*problem, profile, {});
  if (!assignment)
    return assignment.takeError();
  auto prediction =
      model::Predictor(profile).predict(problem->getDemand(*assignment));
  if (!prediction)
    return prediction.takeError();
  return printAnswer(*problem, *assignment, profile, *prediction);
}
