#include "Testing.h"
#include "vela/Placement/Algorithms.h"

#include <random>

using namespace vela;
using namespace vela::model;
using namespace vela::placement;
using namespace vela::testing;

static Block makeBlock(uint64_t bytes, double readsPerPacket) {
  Block block{"block", {}};
  for (unsigned tier : {0, 1})
    block.options.emplace_back(Option{
        bytes,
        {{{tier, Engine::Bulk, Operation::Read, 4, bytes}, readsPerPacket}},
        {}});
  return block;
}

static double getRate(const Problem &problem, const DeviceProfile &profile,
                      Algorithm algorithm) {
  Assignment assignment = require(solve(problem, profile, algorithm));
  REQUIRE(getMessage(problem.verify(assignment)) == "no error");
  return require(Predictor(profile).predict(problem.getDemand(assignment)))
      .throughputMpps;
}

TEST_CASE("the densest blocks are promoted first, and one that does not fit is "
          "passed over") {
  DeviceProfile profile = require(DeviceProfile::load("agilio-cx"));
  Problem problem{{100, 1000},
                  {makeBlock(30, 1), makeBlock(60, 6), makeBlock(50, 4)}};
  CHECK(require(solve(problem, profile, Algorithm::Static)) ==
        Assignment{0, 0, 1});
}

TEST_CASE("global ordering stops promoting where two engines beat one") {
  DeviceProfile profile = require(DeviceProfile::load("agilio-cx"));
  Problem problem{{100, 1000}, {makeBlock(10, 12), makeBlock(20, 8)}};
  CHECK(require(solve(problem, profile, Algorithm::Static)) ==
        Assignment{0, 0});
  CHECK(require(solve(problem, profile, Algorithm::GlobalOrdering)) ==
        Assignment{0, 1});
}

TEST_CASE("each algorithm is at least as good as the one that it starts from") {
  DeviceProfile profile = require(DeviceProfile::load("agilio-cx"));
  std::mt19937 random(Catch::rngSeed());
  for (int round = 0; round < 100; ++round) {
    Problem problem{{random() % 300, 1000}, {}};
    for (int block = 0; block < 5; ++block)
      problem.blocks.push_back(
          makeBlock(1 + random() % 100, double(1 + random() % 8)));
    double ordered = getRate(problem, profile, Algorithm::GlobalOrdering);
    CHECK(ordered >= getRate(problem, profile, Algorithm::Static) * (1 - 1e-5));
    CHECK(getRate(problem, profile, Algorithm::Best) >= ordered * (1 - 1e-5));
  }
}

TEST_CASE("malformed problems and solutions are refused") {
  using Catch::Contains;
  DeviceProfile profile = require(DeviceProfile::load("agilio-cx"));
  Problem problem{{10, 20}, {makeBlock(15, 1)}};
  CHECK_THAT(getMessage(problem.verify({0})),
             Contains("is given 15 bytes but holds 10"));
  CHECK_THAT(getMessage(problem.verify({2})), Contains("may not go to tier 2"));
  problem.blocks.push_back(makeBlock(15, 1));
  CHECK_THAT(getMessage(solve(problem, profile, Algorithm::Best)),
             Contains("no tier"));
  problem.blocks.push_back(makeBlock(1, -1));
  CHECK_THAT(getMessage(problem.check(profile)), Contains("negative"));
}
