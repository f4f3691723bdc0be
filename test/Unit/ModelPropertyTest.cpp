// What must hold of every prediction, tried on random demands.

#include "Testing.h"
#include "vela/Model/Locality.h"
#include "vela/Model/Predictor.h"

#include <random>

using namespace vela;
using namespace vela::model;
using namespace vela::testing;

constexpr unsigned trials = 500;
constexpr double rounding = 1 + 1e-9;

namespace {
class RandomDemands {
public:
  explicit RandomDemands(llvm::StringRef target)
      : profile(require(DeviceProfile::load(target))) {}

  Load makeLoad() {
    auto tier = unsigned(random() % profile.tiers.size());
    bool isAtomic = profile.tiers[tier].atomicBottleneck && random() % 2 == 0;
    return {{tier, isAtomic ? Engine::Atomic : Engine::Bulk,
             Operation(random() % (isAtomic ? 3 : 2)),
             uint64_t(4) << random() % 6, uint64_t(1) << random() % 32},
            double(1 + random() % 600) / 100};
  }

  /// With one lock, whose section is part of the work.
  Demand makeDemand() {
    Demand demand{{makeLoad()}, {}};
    demand.locks.push_back({demand.loads, 0.1});
    for (unsigned count = random() % 6; count > 0; --count)
      demand.loads.push_back(makeLoad());
    return demand;
  }

  Prediction predict(const Demand &demand) const {
    return require(Predictor(profile).predict(demand));
  }

  DeviceProfile profile;

private:
  // NOLINTNEXTLINE(bugprone-random-generator-seed): failures must repeat.
  std::mt19937 random{1};
};
} // namespace

TEST_CASE("adding an operation never raises a prediction, unless it keeps "
          "threads from piling up at a lock") {
  RandomDemands demands(GENERATE("agilio-cx", "bluefield3", "host"));
  INFO(demands.profile.name);
  for (unsigned trial = 0; trial < trials; ++trial) {
    Demand demand = demands.makeDemand();
    demand.locks[0].canBeSteered = true;
    demand.steers = true;
    Prediction before = demands.predict(demand);
    demand.loads.push_back(demands.makeLoad());
    Prediction after = demands.predict(demand);
    REQUIRE(after.throughputMpps <= before.throughputMpps * rounding);
    REQUIRE(after.lockFreeMpps <= before.lockFreeMpps * rounding);
  }
}

TEST_CASE("a nearly idle engine is never the bottleneck") {
  RandomDemands demands(GENERATE("agilio-cx", "bluefield3"));
  for (unsigned trial = 0; trial < trials; ++trial) {
    Demand demand{{demands.makeLoad(), demands.makeLoad()}, {}};
    demand.loads[0].count /= 10000;
    Prediction prediction = demands.predict(demand);
    const Limit &first = prediction.limits.front();
    REQUIRE((first.kind != Limit::Kind::Engine ||
             first.index ==
                 demands.profile.getBottleneck(demand.loads[1].primitive)));
  }
}

TEST_CASE("a longer critical section never raises a lock's ceiling") {
  RandomDemands demands(GENERATE("agilio-cx", "bluefield3", "host"));
  INFO(demands.profile.name);
  for (unsigned trial = 0; trial < trials; ++trial) {
    Demand demand = demands.makeDemand();
    double before = demands.predict(demand).locks[0].maxRateMpps;
    demand.loads.push_back(demands.makeLoad());
    demand.locks[0].section.push_back(demand.loads.back());
    REQUIRE(demands.predict(demand).locks[0].maxRateMpps <= before * rounding);
  }
}

TEST_CASE("a prediction lies in its range, and a group of N_critical threads "
          "does best") {
  RandomDemands demands(GENERATE("agilio-cx", "bluefield3"));
  for (unsigned trial = 0; trial < trials; ++trial) {
    Demand demand = demands.makeDemand();
    Prediction prediction = demands.predict(demand);
    auto [low, high] = require(predictRange(demands.profile, demand));
    REQUIRE(low <= prediction.throughputMpps * rounding);
    REQUIRE(prediction.throughputMpps <= high * rounding);
    const LockPrediction &lock = prediction.locks[0];
    REQUIRE(lock.getGroupRateMpps(lock.criticalThreads) ==
            Approx(lock.maxRateMpps));
    REQUIRE(lock.getGroupRateMpps(1) < lock.maxRateMpps);
    REQUIRE(lock.getGroupRateMpps(lock.criticalThreads + 1000) <
            lock.maxRateMpps);
  }
}

TEST_CASE("waiters slow a lock down once their attempts queue") {
  SpinLock lock{.holdTime = 1,
                .attemptTime = 0.4,
                .attemptServiceTime = 0.01,
                .packetTime = 4};
  CHECK(lock.getTurnTime(3) == Approx(1.1));
  CHECK(lock.getTurnTime(39) == Approx(1.01));
  CHECK(lock.getTurnTime(199) == Approx(1 + 1.59 + 0.002));
  // Two threads never meet. Of 200, all but 4 / 2.58 are waiting.
  CHECK(lock.getSaturatedMpps(2, 1, 1) == Approx(0.5));
  CHECK(lock.getSaturatedMpps(200, 1, 1) == Approx(1 / 2.5865).epsilon(1e-3));
}

TEST_CASE("a uniform array is its own equivalent, and a few hot elements are a "
          "few lines on as many pages") {
  constexpr double elements = 1 << 20;
  Popularity uniform{{{elements, 1 / elements}}, 1, 4 * elements, elements};
  CHECK(findEquivalentArrays({uniform}, 0)[0] ==
        ArraySizes{{{1 << 22, 1 << 22}, 1}});
  CHECK(findEquivalentArrays({uniform, uniform}, 0)[0].begin()->first.first ==
        1 << 23);
  Popularity sparse{{{64, 1.0 / 64}}, 1, 4 * elements, 64};
  CHECK(findEquivalentArrays({sparse}, 0)[0] ==
        ArraySizes{{{64 * lineBytes, 64 * pageBytes}, 1}});
  // Each of the 64 packets between two uses brings a frame along.
  CHECK(findEquivalentArrays({sparse}, 1000)[0].begin()->first.first > 64000);
}
