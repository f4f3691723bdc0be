#include "RandomProblems.h"
#include "Testing.h"
#include "vela/Placement/Offload.h"
#include "vela/Placement/Steering.h"

using namespace vela;
using namespace vela::model;
using namespace vela::placement;
using namespace vela::testing;
using Catch::Contains;

constexpr double rounding = 1e-5;
constexpr Choice inSram{0};
constexpr Choice inDram{1};

static const DeviceProfile &getAgilio() {
  static const DeviceProfile profile =
      require(DeviceProfile::load("agilio-cx"));
  return profile;
}

static Block makeReader(uint64_t bytes, double readsPerPacket) {
  return makeBlock(bytes, {{}, readsPerPacket});
}

static Assignment place(const Problem &problem,
                        Algorithm algorithm = Algorithm::Best) {
  Assignment assignment = require(solve(problem, getAgilio(), {algorithm}));
  REQUIRE(getMessage(problem.verify(assignment, getAgilio())) == "no error");
  return assignment;
}

static double getRate(const Problem &problem,
                      Algorithm algorithm = Algorithm::Best) {
  return predictMpps(problem, place(problem, algorithm), getAgilio());
}

TEST_CASE("the densest blocks are promoted first, and one that does not fit is "
          "passed over") {
  Problem problem{{100, 1000},
                  {makeReader(30, 1), makeReader(60, 6), makeReader(50, 4)}};
  CHECK(place(problem, Algorithm::Static) ==
        Assignment{inSram, inSram, inDram});
}

TEST_CASE("global ordering stops promoting where two engines beat one") {
  Problem problem{{100, 1000}, {makeReader(10, 12), makeReader(20, 8)}};
  CHECK(place(problem, Algorithm::Static) == Assignment{inSram, inSram});
  CHECK(place(problem, Algorithm::GlobalOrdering) ==
        Assignment{inSram, inDram});
}

TEST_CASE("best leaves the densest block in DRAM to keep two engines busy") {
  Problem problem{{100, 1000}, {makeReader(10, 6), makeReader(50, 10)}};
  CHECK(place(problem, Algorithm::GlobalOrdering) ==
        Assignment{inSram, inSram});
  CHECK(place(problem) == Assignment{inDram, inSram});
}

TEST_CASE("best passes over a cache whose index would waste SRAM") {
  Problem problem{{5000, 100000}, {makeReader(32000, 1), makeReader(4000, 6)}};
  addCache(problem.blocks[0], Ranking::fromHotSet(1000, 0.01, 0.9));
  CHECK(place(problem, Algorithm::GlobalOrdering)[0].slots > 0);
  CHECK(place(problem) == Assignment{inDram, inSram});
}

TEST_CASE("on small problems best is within 1% of exhaustive search, and never "
          "below the others") {
  for (uint64_t seed = 0; seed < 1000; ++seed) {
    INFO("seed " << seed);
    Problem problem = makeRandomProblem(seed, 16);
    double best = getRate(problem) * (1 + rounding);
    REQUIRE(best >= 0.99 * searchExhaustively(problem, getAgilio()));
    REQUIRE(best >= getRate(problem, Algorithm::GlobalOrdering));
    REQUIRE(best >= getRate(problem, Algorithm::Static));
  }
}

TEST_CASE("more SRAM never lowers the ceiling of best") {
  uint64_t maxElements = GENERATE(16, 100000);
  for (uint64_t seed = 0; seed < 100; ++seed) {
    Problem problem = makeRandomProblem(seed, maxElements);
    double before = 0;
    for (uint64_t part = 0; part <= 16; ++part) {
      INFO("seed " << seed << ", " << part << " sixteenths of " << maxElements);
      problem.capacityBytes[0] = problem.capacityBytes[1] * part / 16;
      double after = getRate(problem);
      REQUIRE(after >= before * (1 - rounding));
      before = after;
    }
  }
}

TEST_CASE("a table far larger than SRAM is cached only under skewed traffic") {
  for (double skew : {0.0, 0.99}) {
    Problem problem{{4 << 20, 1 << 30}, {makeReader(64 << 20, 8)}};
    addCache(problem.blocks[0], Ranking::fromZipf(1 << 18, skew));
    for (Algorithm algorithm : {Algorithm::GlobalOrdering, Algorithm::Best})
      CHECK((place(problem, algorithm)[0].slots > 0) == (skew > 0));
  }
}

TEST_CASE("a cache that would not raise the rate is not chosen") {
  Problem problem{{4 << 20, 1 << 30}, {makeReader(64 << 20, 2)}};
  addCache(problem.blocks[0], Ranking::fromZipf(1 << 18, 0.99));
  CHECK(place(problem) == Assignment{inDram});
}

TEST_CASE("a pinned block stays, and the others make do") {
  Problem problem{{50, 1000}, {makeReader(50, 1), makeReader(50, 9)}};
  problem.blocks[0].pin = inSram;
  CHECK(place(problem) == Assignment{inSram, inDram});
  CHECK_THAT(getMessage(problem.verify({inDram, inDram}, getAgilio())),
             Contains("not where it is pinned"));
}

TEST_CASE(
    "the mean and the worst of two workloads call for different layouts") {
  Problem light{{50, 1000}, {makeReader(50, 6), makeReader(50, 1)}};
  Problem heavy{{50, 1000}, {makeReader(50, 1), makeReader(50, 20)}};
  auto choose = [&](Robustness robustness) {
    return require(solve({{&light, 1}, {&heavy, 1}}, getAgilio(),
                         {Algorithm::Best, robustness}));
  };
  CHECK(choose(Robustness::Mean) == Assignment{inSram, inDram});
  CHECK(choose(Robustness::Worst) == Assignment{inDram, inSram});
}

TEST_CASE("the card keeps as much of a load as its engines sustain") {
  Problem problem{{0, 1000}, {makeReader(50, 10)}, {{1, 0, 0.1}}};
  Predictor predictor(getAgilio());
  double ceiling = getRate(problem);
  Offload split =
      splitLoad(problem, {inDram}, predictor, 2 * ceiling, Contention::Steered);
  CHECK(split.ratio == Approx(0.5).margin(1e-3));
  CHECK(split.hostCores == Approx(ceiling * 0.1).epsilon(1e-2));
  CHECK(keepAll(problem, {inDram}, predictor, 2 * ceiling).dropped ==
        Approx(0.5));
  CHECK(keepNone(problem, 30).hostCores == Approx(3));
}

TEST_CASE(
    "a branch on an idle engine stays whole, and a hot lock leaves whole") {
  Problem problem{
      {50, 1000}, {makeReader(50, 20), makeReader(50, 2)}, {{0.5}, {0.5}}};
  problem.blocks[1].branch = 1;
  Predictor predictor(getAgilio());
  auto getKept = [&] {
    return splitLoad(problem, {inDram, inSram}, predictor, 40,
                     Contention::Steered)
        .kept;
  };
  CHECK(getKept()[0] == Approx(0.25).margin(0.01));
  CHECK(getKept()[1] == 1);
  Option &option = problem.blocks[1].options[0];
  option.locks.push_back(
      {"lock", 4, 0.5, 0.485, option.loads, {}, {0.485, 0.005, 0.005, 0.005}});
  CHECK(getKept()[1] == Approx(0.015 / 0.5));
}

TEST_CASE("locks are dealt to thread groups by their load") {
  Lock lock{"lock", 4, 1, 0.45, {}, {}, {0.45, 0.05, 0.4, 0.1}};
  ThreadGroups groups = formThreadGroups(lock, 4.2, 10);
  CHECK(groups.threads == std::vector<uint64_t>{5, 5});
  CHECK(groups.groupOfInstance == std::vector<uint64_t>{0, 0, 1, 1});
  LockPrediction loose{4.2, 100, 200};
  CHECK(groups.getLimitMpps(lock, loose, 10) == Approx(10));
  CHECK(groups.dealInTurn().getLimitMpps(lock, loose, 10) == Approx(5 / 0.85));
}

TEST_CASE("malformed problems and solutions are refused") {
  const DeviceProfile &profile = getAgilio();
  Problem problem{{10, 20}, {makeReader(15, 1)}};
  CHECK_THAT(getMessage(problem.verify({inSram}, profile)),
             Contains("imem is given 15 bytes but holds 10"));
  CHECK_THAT(getMessage(problem.verify({{2}}, profile)),
             Contains("no option 2"));
  CHECK_THAT(getMessage(problem.verify({{1, 5}}, profile)),
             Contains("cannot have a cache of 5 slots"));
  Problem other = problem;
  problem.blocks.push_back(makeReader(15, 1));
  CHECK_THAT(getMessage(solve(problem, profile, {})), Contains("no tier"));
  CHECK_THAT(getMessage(solve({{&problem}, {&other}}, profile, {})),
             Contains("may differ only in their rates"));
  problem.blocks.push_back(makeReader(1, -1));
  CHECK_THAT(getMessage(problem.check(profile)), Contains("negative"));
}
