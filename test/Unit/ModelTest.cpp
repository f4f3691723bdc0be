#include "Testing.h"
#include "vela/Model/Predictor.h"
#include "vela/Support/Files.h"

using namespace vela;
using namespace vela::model;
using namespace vela::testing;
using Catch::Contains;

constexpr unsigned imem = 0;
constexpr unsigned emem = 1;

static DeviceProfile loadAgilio() {
  return require(DeviceProfile::load("agilio-cx"));
}

static Load reads(unsigned tier, double count) {
  return {{tier, Engine::Bulk, Operation::Read, 4, 1024}, count};
}

static Load updates(unsigned tier, double count) {
  return {{tier, Engine::Atomic, Operation::Update, 4, 1024}, count};
}

TEST_CASE("a fit recovers the curve that its samples came from") {
  Curve truth{240, 6, 2.5};
  std::vector<Sample> samples;
  for (double intensity : {1, 2, 4, 8, 16, 32})
    samples.push_back({intensity, truth.getPacketRateMpps(intensity)});
  Fit fit = require(fitCurve(samples, 40));
  CHECK(fit.curve.roofMops == Approx(240));
  CHECK(fit.curve.b == Approx(2.5));
  CHECK(fit.worstError < 1e-6);
}

TEST_CASE("saturated samples give a curve that starts at the base rate and "
          "stays under its roof") {
  Fit fit = require(fitCurve({{4, 50}, {8, 25}, {12, 200.0 / 12}}, 54.4));
  CHECK(fit.curve.getPacketRateMpps(0) == Approx(54.4));
  for (int intensity = 1; intensity < 1000; ++intensity)
    REQUIRE(intensity * fit.curve.getPacketRateMpps(intensity) <=
            Approx(fit.curve.capMops));
}

TEST_CASE("samples that cannot determine a curve are refused") {
  CHECK_THAT(getMessage(fitCurve({}, 50)), Contains("two intensities"));
  CHECK_THAT(getMessage(fitCurve({{4, 9}, {4, 8}}, 50)),
             Contains("two intensities"));
  CHECK_THAT(getMessage(fitCurve({{1, 9}, {2, -1}}, 50)),
             Contains("not positive"));
  CHECK_THAT(getMessage(fitCurve({{1, 9}, {2, NAN}}, 50)),
             Contains("not positive"));
}

TEST_CASE("the bottleneck is the engine with the least packet rate, not the "
          "fewest operations") {
  DeviceProfile profile = loadAgilio();
  Prediction prediction = require(
      Predictor(profile).predict({{updates(imem, 0.01), reads(emem, 12)}, {}}));
  CHECK(profile.bottlenecks[prediction.limits.front().index] == "emem");
  // Krude et al. measured 16.6 Mpps; that sample is one of those fitted.
  CHECK(prediction.throughputMpps == Approx(16.6).epsilon(0.1));

  prediction = require(Predictor(profile).predict({{updates(imem, 0.01)}, {}}));
  CHECK(prediction.limits.front().kind == Limit::Kind::BaseRate);
}

TEST_CASE("operations that share an engine compose; those that do not run side "
          "by side") {
  DeviceProfile profile = loadAgilio();
  auto rate = [&](std::vector<Load> loads) {
    return require(Predictor(profile).predict({std::move(loads), {}}))
        .throughputMpps;
  };
  double mixed = rate({reads(emem, 6), updates(emem, 6)});
  double harmonicMean =
      2 / (1 / rate({reads(emem, 12)}) + 1 / rate({updates(emem, 12)}));
  CHECK(mixed == Approx(harmonicMean).epsilon(0.01));
  CHECK(rate({reads(imem, 12), updates(imem, 12)}) ==
        Approx(rate({reads(imem, 12)})));
}

TEST_CASE(
    "without timing, a lock's ceiling is one over the time of its section") {
  DeviceProfile profile = require(DeviceProfile::load("bluefield3"));
  profile.timing.reset();
  auto predict = [&](double operations) {
    return require(Predictor(profile).predict(
        {{reads(0, 20)}, {{{reads(0, operations)}, 0.5}}}));
  };
  // Each of these operations takes 63 cycles at 1800 MHz.
  Prediction six = predict(6);
  CHECK(six.locks[0].maxRateMpps == Approx(1800.0 / (6 * 63)));
  CHECK(six.throughputMpps == Approx(2 * six.locks[0].maxRateMpps));
  CHECK(six.limits.front().kind == Limit::Kind::Lock);
  CHECK(predict(12).locks[0].criticalThreads ==
        Approx(six.locks[0].criticalThreads / 2));
}

TEST_CASE("curves are interpolated over array sizes, and wide transfers count "
          "as several") {
  DeviceProfile profile = require(DeviceProfile::load("bluefield3"));
  std::vector<CurveShare> shares =
      profile.findCurves({0, Engine::Bulk, Operation::Read, 128, 2224365});
  REQUIRE(shares.size() == 2);
  CHECK(shares[0].weight == Approx(1).epsilon(0.001));
  CHECK(shares[1].weight == Approx(1).epsilon(0.001));
}

TEST_CASE("the lookup engine predicts the paper's two tables of two fields, "
          "which the profile leaves out") {
  DeviceProfile profile = loadAgilio();
  auto predict = [&](double missRatio) {
    Demand demand;
    demand.lookups.assign(2, {0, 1, 2, missRatio});
    return require(Predictor(profile).predict(demand));
  };
  CHECK(predict(0).limits.front().kind == Limit::Kind::HardwareTable);
  // The paper measured 29.95 Mpps with the flow cache, and 10.89 without.
  CHECK(predict(0).throughputMpps == Approx(30.53).epsilon(1e-3));
  CHECK(predict(1).throughputMpps == Approx(8.97).epsilon(1e-3));
}

TEST_CASE("on the host, a few lines that lie on many pages cost more") {
  DeviceProfile profile = require(DeviceProfile::load("host"));
  auto predict = [&](uint64_t spanBytes) {
    Load load{{0, Engine::Bulk, Operation::Read, 4, 1 << 20, spanBytes}, 4};
    return require(Predictor(profile).predict({{load}, {}})).throughputMpps;
  };
  CHECK(predict(1 << 14) == predict(0));
  CHECK(predict(1 << 26) < predict(0) / 2);
}

TEST_CASE("a bad profile is refused by name") {
  std::string good =
      require(readTextFile(getDataPath("profiles/agilio-cx.json")));
  auto with = [&](const std::string &from, const std::string &to) {
    std::string text = good;
    return getMessage(
        DeviceProfile::parse(text.replace(text.find(from), from.size(), to)));
  };
  CHECK_THAT(with("\"version\": 1", "\"version\": 2"),
             Contains("versions up to 1, not 2"));
  CHECK_THAT(with("\"transfer_bytes\": 4", "\"transfer_bytes\": 0"),
             Contains("transfer_bytes: expected at least 1"));
  CHECK_THAT(with("54.4", "-1"),
             Contains("base_mpps: expected a number above 0"));
  CHECK_THAT(with("\"threads\"", "\"thread\""),
             Contains("unknown key 'thread'"));
  CHECK_THAT(with("[1, 1, 25.43]", "[1, 3, 25.43]"),
             Contains("expected the rates of one table with one field"));
  CHECK_THAT(with("\"derived\"", "\"measured\""),
             Contains("only a curve with samples"));
  CHECK_THAT(with("[\"read\", \"write\"]", "[\"read\"]"),
             Contains("no curve describes bulk writes in 'emem'"));
}
