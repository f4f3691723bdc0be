#include "vela/Orchestrator/Status.h"

#include "vela/Support/Json.h"

#include <cmath>

using namespace llvm;
using namespace vela;
using namespace vela::orchestrator;

static Status::Queues readQueues(const JsonReader &json) {
  return {json["processed"].getUnsigned(), json["dropped"].getUnsigned(),
          json["waiting"].getUnsigned()};
}

static Status readStatus(const JsonReader &json) {
  json.checkVersion(1);
  Status status;
  status.timeNs = json["time_ns"].getUnsigned();
  status.threads = json["threads"].getUnsigned();
  status.packets = json["packets"].getUnsigned();
  status.idleNs = json["idle_ns"].getUnsigned();
  status.loads = json["loads"].getUnsignedArray();
  status.redirected = json["redirected"].getUnsignedArray();
  status.hasFallback = json["fallback"]["is_attached"].getBool();
  status.fallback = readQueues(json["fallback"]);
  if (JsonReader wire = json["wire"])
    status.wire = {readQueues(wire), wire["offered"].getUnsigned(),
                   wire["has_ended"].getBool(), wire["is_sampling"].getBool()};
  return status;
}

Expected<Status> Status::parse(StringRef text) {
  return readJson(text, readStatus);
}

Period Period::between(const Status &earlier, const Status &later) {
  auto ns = double(std::max<uint64_t>(later.timeNs - earlier.timeNs, 1));
  auto packets = double((later.packets - earlier.packets) & INT32_MAX);
  auto idleNs = double(later.idleNs - earlier.idleNs);
  Period period;
  period.packetsPerSecond = 1e9 * packets / ns;
  period.idleNs = packets > 0 ? idleNs / packets : HUGE_VAL;
  // A thread reports its idle time when its next packet comes, so with few
  // packets some have yet to.
  constexpr double enoughEach = 8;
  if (packets >= enoughEach * double(later.threads))
    period.busyShare = std::max(1 - idleNs / (ns * double(later.threads)), 0.0);
  for (auto [shard, before, after] : enumerate(earlier.loads, later.loads))
    period.shards.push_back({1e9 * uint32_t(after - before) / ns,
                             is_contained(later.redirected, shard)});
  return period;
}

double Period::getRate(bool areRedirected) const {
  double rate = 0;
  for (const Shard &shard : shards)
    rate += shard.isRedirected == areRedirected ? shard.packetsPerSecond : 0;
  return rate;
}

double Period::getRedirectedShare() const {
  return packetsPerSecond > 0 ? std::min(getRate(true) / packetsPerSecond, 1.0)
                              : 0;
}
