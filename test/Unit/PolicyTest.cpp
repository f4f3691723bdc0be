#include "vela/Orchestrator/Policy.h"
#include "Testing.h"

using namespace vela::orchestrator;

namespace {
/// A card that handles 1,000 packets a second, with shards of Zipf popularity.
class SimulatedCard {
public:
  Period run(double offered) {
    Period period;
    for (size_t shard = 0; shard < isRedirected.size(); ++shard)
      period.shards.push_back(
          {offered / 5.19 / double(shard + 1), isRedirected[shard]});
    double demand = period.getRate(false) / 1000;
    period.busyShare = std::min(demand, 0.999);
    for (Period::Shard &shard : period.shards)
      shard.packetsPerSecond /= std::max(demand, 1.0);
    period.packetsPerSecond = period.getRate(false) + period.getRate(true);
    period.idleNs = 1e9 * (1 - period.busyShare) / period.packetsPerSecond;
    monitor.observe(period);
    Moves next = balancer.decide(period, monitor.isOverloaded());
    for (uint64_t shard : llvm::concat<uint64_t>(next.redirect, next.recall))
      isRedirected[shard].flip();
    moves += next.redirect.size() + next.recall.size();
    return period;
  }

  Period run(double offered, int periods) {
    for (; periods > 1; --periods)
      run(offered);
    return run(offered);
  }

  std::vector<bool> isRedirected = std::vector<bool>(100);
  Monitor monitor{5000};
  Balancer balancer;
  size_t moves = 0;
};
} // namespace

TEST_CASE("one bad period raises no alarm, and one good one clears none") {
  SimulatedCard card;
  for (int turn = 0; turn < 10; ++turn) {
    card.run(2000);
    card.run(500);
  }
  CHECK(card.moves == 0);
  card.run(2000, 2);
  card.run(500, 2);
  CHECK(card.monitor.isOverloaded());
  card.run(500);
  CHECK(!card.monitor.isOverloaded());
}

TEST_CASE("an overload is shed, nothing swings, and the shards come home") {
  double offered = GENERATE(1100, 2000, 5000);
  SimulatedCard card;
  CHECK(card.run(offered, 8).busyShare < 0.9);
  card.run(offered, 20);
  size_t moves = card.moves;
  CHECK(card.run(offered, 100).busyShare < 0.9);
  CHECK(card.moves == moves);
  if (GENERATE(false, true))
    card.balancer = Balancer();
  CHECK(card.run(250, 100).getRate(true) == 0);
}

TEST_CASE("counters may wrap around between two readings") {
  Status earlier, later;
  earlier.packets = INT32_MAX - 9;
  earlier.loads = {UINT32_MAX - 19};
  later.timeNs = 1'000'000'000;
  later.packets = 90;
  later.idleNs = 250'000'000;
  later.loads = {20};
  later.redirected = {0};
  Period period = Period::between(earlier, later);
  CHECK(period.packetsPerSecond == 100);
  CHECK(period.busyShare == 0.75);
  CHECK(period.getRedirectedShare() == 0.4);
}
