// Fits curves and costs to samples. This is the only file that includes Ceres,
// which is slow to compile.

#include "vela/Model/Curve.h"

#include "vela/Support/Error.h"
#include "llvm/ADT/STLExtras.h"

#include <ceres/autodiff_cost_function.h>
#include <ceres/dynamic_autodiff_cost_function.h>
#include <ceres/loss_function.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

#include <array>
#include <set>

using namespace llvm;
using namespace vela;
using namespace vela::model;

/// Larger relative errors count for less and less.
constexpr double outlierScale = 0.03;
/// More than this many hidden operations cannot be told from all of them.
constexpr double allHidden = 1000;

namespace {
/// The unknowns are `log a`, `b` and `log cap`; the roof is `a` times the base
/// rate. In the paper's form the cap is the roof, and the second unknown is
/// `b / a`, which makes `b <= a` a plain bound.
struct RelativeError {
  Sample sample;
  double baseMpps;
  bool isPapers;

  template <typename T>
  bool operator()(const T *unknowns, T *residual) const {
    using std::exp, std::log;
    T a = exp(unknowns[0]);
    T b = isPapers ? unknowns[1] * a : unknowns[1];
    T rate = baseMpps * a / (a + sample.intensity * exp(-b / sample.intensity));
    T saturated = exp(unknowns[2]) / sample.intensity;
    residual[0] = log((isPapers || rate < saturated ? rate : saturated) /
                      sample.packetRateMpps);
    return true;
  }
};

/// The unknowns are the logarithms of each cost over its expected value. There
/// is a residual for each sample, and then one that holds each unknown near 0.
struct CostErrors {
  /// How far off a sample, and an expected cost, are typically.
  static constexpr double sampleError = 0.03;
  static constexpr double expectationError = 0.25;

  ArrayRef<CostSample> samples;
  ArrayRef<double> expected;

  template <typename T>
  bool operator()(const T *const *unknowns, T *residuals) const {
    using std::exp, std::log;
    for (const CostSample &sample : samples) {
      T sum(0);
      for (auto [index, count] : enumerate(sample.counts))
        sum += count * expected[index] * exp(unknowns[0][index]);
      *residuals++ =
          log(sum / sample.total) * std::sqrt(sample.weight) / sampleError;
    }
    for (size_t index = 0; index < expected.size(); ++index)
      *residuals++ = unknowns[0][index] / expectationError;
    return true;
  }
};
} // namespace

static void minimize(ceres::Problem &problem) {
  ceres::Solver::Options options;
  options.linear_solver_type = ceres::DENSE_QR;
  options.logging_type = ceres::SILENT;
  options.function_tolerance = 1e-10;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
}

static size_t countIntensities(ArrayRef<Sample> samples) {
  std::set<double> distinct;
  for (const Sample &sample : samples)
    distinct.insert(sample.intensity);
  return distinct.size();
}

static Error checkSamples(ArrayRef<Sample> samples) {
  constexpr double largest = 1e9;
  for (const Sample &sample : samples)
    for (double number : {sample.intensity, sample.packetRateMpps})
      if (!std::isfinite(number) || number < 1 / largest || number > largest)
        return makeError("the sample ({0}, {1}) is not positive and plausible",
                         sample.intensity, sample.packetRateMpps);
  if (countIntensities(samples) < 2)
    return makeError("a fit needs samples at two intensities or more");
  return Error::success();
}

static double getError(const Curve &curve, const Sample &sample) {
  return std::abs(
      curve.getPacketRateMpps(sample.intensity) / sample.packetRateMpps - 1);
}

static double getCost(const Curve &curve, ArrayRef<Sample> samples) {
  double sum = 0;
  for (const Sample &sample : samples)
    sum += std::log1p(getError(curve, sample) / outlierScale);
  return sum / double(samples.size());
}

static Curve solve(ArrayRef<Sample> samples, double baseMpps,
                   const Curve &start, bool isPapers) {
  std::array unknowns{std::log(start.a), start.b, std::log(start.capMops)};
  ceres::Problem problem;
  for (const Sample &sample : samples)
    problem.AddResidualBlock(
        new ceres::AutoDiffCostFunction<RelativeError, 1, 3>(
            new RelativeError{sample, baseMpps, isPapers}),
        new ceres::CauchyLoss(outlierScale), unknowns.data());
  for (int logarithm : {0, 2}) {
    problem.SetParameterLowerBound(unknowns.data(), logarithm, -100);
    problem.SetParameterUpperBound(unknowns.data(), logarithm, 100);
  }
  problem.SetParameterLowerBound(unknowns.data(), 1, 0);
  problem.SetParameterUpperBound(unknowns.data(), 1, isPapers ? 1 : allHidden);

  minimize(problem);
  double a = std::exp(unknowns[0]);
  if (isPapers)
    return {a * baseMpps, a, a * unknowns[1]};
  return {a * baseMpps, a, unknowns[1], std::exp(unknowns[2])};
}

/// The best of the curves that `getCurve` gives for each sample.
template <typename GetCurve>
static Curve tryEachSample(ArrayRef<Sample> samples, GetCurve getCurve) {
  constexpr size_t maxTries = 32;
  std::vector<Curve> curves;
  for (size_t at = 0; at < samples.size(); at += samples.size() / maxTries + 1)
    curves.push_back(getCurve(samples[at]));
  return std::ranges::min(
      curves, {}, [&](const Curve &curve) { return getCost(curve, samples); });
}

Expected<Fit> model::fitCurve(ArrayRef<Sample> samples, double baseMpps) {
  if (Error error = checkSamples(samples))
    return error;
  auto getMops = [](const Sample &sample) {
    return sample.intensity * sample.packetRateMpps;
  };
  double peakMops = getMops(std::ranges::max(samples, {}, getMops));
  auto withNothingHidden = [&](const Sample &sample) {
    double slowdown = std::max(baseMpps / sample.packetRateMpps - 1, 1e-6);
    double a = sample.intensity / slowdown;
    return Curve{a * baseMpps, a, 0};
  };

  // Nothing shows how long an operation takes at saturation, so it is taken to
  // keep every thread waiting.
  Fit fit{tryEachSample(samples, [&](const Sample &sample) {
    double mops = getMops(sample);
    return Curve{mops, mops / baseMpps, allHidden * (1 + mops / baseMpps)};
  })};
  fit.showsKnee = false;
  auto offer = [&](const Curve &curve) {
    constexpr double worthwhile = 0.15;
    if (getCost(curve, samples) < getCost(fit.curve, samples) - worthwhile)
      fit = {curve};
  };
  offer(solve(samples, baseMpps, tryEachSample(samples, withNothingHidden),
              /*isPapers=*/true));
  if (countIntensities(samples) > 3)
    offer(tryEachSample(samples, [&](const Sample &sample) {
      Curve start = withNothingHidden(sample);
      start.capMops = peakMops;
      return solve(samples, baseMpps, start, /*isPapers=*/false);
    }));

  for (const Sample &sample : samples) {
    fit.meanError += getError(fit.curve, sample) / double(samples.size());
    fit.worstError = std::max(fit.worstError, getError(fit.curve, sample));
  }
  fit.showsRoof = any_of(samples, [&](const Sample &sample) {
    return sample.packetRateMpps < 0.8 * baseMpps;
  });
  return fit;
}

Expected<double> model::fitBaseRate(ArrayRef<Sample> samples, double mostMpps) {
  if (Error error = checkSamples(samples))
    return error;
  constexpr int steps = 200;
  double leastMpps =
      std::ranges::max(samples, {}, &Sample::packetRateMpps).packetRateMpps;
  std::pair best{HUGE_VAL, mostMpps};
  for (int step = 0; step <= steps; ++step) {
    double baseMpps =
        leastMpps * std::pow(mostMpps / leastMpps, double(step) / steps);
    best = std::min(
        best, {getCost(cantFail(fitCurve(samples, baseMpps)).curve, samples),
               baseMpps});
  }
  return best.second;
}

std::vector<double> model::fitCosts(ArrayRef<CostSample> samples,
                                    ArrayRef<double> expected) {
  std::vector<double> unknowns(expected.size());
  auto *errors = new ceres::DynamicAutoDiffCostFunction<CostErrors>(
      new CostErrors{samples, expected});
  errors->AddParameterBlock(int(expected.size()));
  errors->SetNumResiduals(int(samples.size() + expected.size()));
  ceres::Problem problem;
  problem.AddResidualBlock(errors, nullptr, unknowns.data());
  minimize(problem);
  for (auto [unknown, cost] : zip(unknowns, expected))
    unknown = cost * std::exp(unknown);
  return unknowns;
}
