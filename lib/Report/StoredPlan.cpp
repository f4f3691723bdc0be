// Reads back the decisions of a plan's JSON. Its figures are worked out anew.

#include "vela/Report/Plan.h"
#include "vela/Support/Json.h"

#include <map>

using namespace llvm;
using namespace vela;
using namespace vela::report;

static StoredBlock readBlock(const JsonReader &json) {
  StoredBlock block;
  for (const JsonReader &name : json["objects"].getItems())
    block.objects.push_back(name.getString());
  block.branch = json["branch"].getUnsigned();
  block.tier = json["tier"].getString();
  std::string placement = json["placement"].getString();
  if (json["cached_elements"] || placement == "cached")
    block.cachedElements = json["cached_elements"].getUnsigned();
  if (json["hardware_table"] || placement == "hardware-table")
    block.hardwareTable = json["hardware_table"].getString();
  for (const JsonReader &name : json["methods"].getOptionalItems())
    block.methods.push_back(name.getString());
  block.hasScalarsInSram =
      json["scalars_in_sram"] && json["scalars_in_sram"].getBool();
  return block;
}

static Steering readSteering(const JsonReader &json) {
  constexpr uint64_t mostThreads = 1 << 16;
  Steering steering;
  steering.block = json["block"].getUnsigned();
  steering.isEnabled = json["enabled"].getBool();
  std::map<uint64_t, uint64_t> groups;
  for (auto [group, item] : enumerate(json["groups"].getItems())) {
    steering.threads.push_back(item["threads"].getUnsigned(mostThreads));
    if (steering.threads.back() == 0)
      item["threads"].fail("expected at least 1");
    for (uint64_t instance : item["instances"].getUnsignedArray())
      if (!groups.emplace(instance, group).second)
        item["instances"].fail("lock " + Twine(instance) + " has two groups");
  }
  if (groups.empty() || groups.rbegin()->first != groups.size() - 1)
    json["groups"].fail("expected a group for every lock");
  append_range(steering.groupOfInstance, make_second_range(groups));
  return steering;
}

static StoredPlan readPlan(const JsonReader &json) {
  json.checkVersion(formatVersion);
  StoredPlan plan;
  plan.sramCapacityBytes = json["sram_capacity_bytes"].getUnsigned();
  for (const JsonReader &item : json["blocks"].getItems())
    plan.blocks.push_back(readBlock(item));
  std::string sync = json["sync"] ? json["sync"].getString() : "locks";
  if (sync != "locks" && sync != "best")
    json["sync"].fail("expected best or locks");
  plan.locksOnly = sync == "locks";
  if (json["steering"])
    plan.steering = readSteering(json["steering"]);
  return plan;
}

Expected<StoredPlan> StoredPlan::parse(StringRef text) {
  return readJson(text, readPlan);
}
