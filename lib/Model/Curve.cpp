// The only file that includes Ceres, which is slow to compile.

#include "vela/Model/Curve.h"

#include "vela/Support/Error.h"

#include <ceres/autodiff_cost_function.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

#include <array>

using namespace llvm;
using namespace vela;
using namespace vela::model;

namespace {
/// The unknowns are `log a` and `b / a`. The roof is then `a` times the base
/// rate, and `b <= a` becomes a plain bound.
struct RelativeError {
  Sample sample;
  double basePacketRateMpps;

  template <typename T>
  bool operator()(const T *unknowns, T *residual) const {
    using std::exp;
    T a = exp(unknowns[0]);
    T exposed = sample.intensity * exp(-unknowns[1] * a / sample.intensity);
    residual[0] =
        basePacketRateMpps * a / (a + exposed) / sample.packetRateMpps - 1.0;
    return true;
  }
};
} // namespace

static Error checkSamples(ArrayRef<Sample> samples) {
  for (const Sample &sample : samples)
    if (!std::isfinite(sample.intensity * sample.packetRateMpps) ||
        sample.intensity <= 0 || sample.packetRateMpps <= 0)
      return makeError("the sample ({0}, {1}) is not positive and finite",
                       sample.intensity, sample.packetRateMpps);
  if (all_of(samples, [&](const Sample &sample) {
        return sample.intensity == samples.front().intensity;
      }))
    return makeError("a fit needs samples at two intensities or more");
  return Error::success();
}

/// With `b = 0`, each sample below the base rate gives `a` outright. The most
/// loaded one is the least disturbed by `b`.
static double guessA(ArrayRef<Sample> samples, double basePacketRateMpps) {
  const Sample &busiest = *max_element(samples, [](auto &left, auto &right) {
    return left.intensity < right.intensity;
  });
  double slowdown = basePacketRateMpps / busiest.packetRateMpps - 1;
  return busiest.intensity / std::max(slowdown, 1e-6);
}

Expected<Fit> model::fitCurve(ArrayRef<Sample> samples,
                              double basePacketRateMpps) {
  if (Error error = checkSamples(samples))
    return error;

  std::array unknowns{std::log(guessA(samples, basePacketRateMpps)), 0.0};
  ceres::Problem problem;
  for (const Sample &sample : samples)
    problem.AddResidualBlock(
        new ceres::AutoDiffCostFunction<RelativeError, 1, 2>(
            new RelativeError{sample, basePacketRateMpps}),
        nullptr, unknowns.data());
  problem.SetParameterLowerBound(unknowns.data(), 1, 0);
  problem.SetParameterUpperBound(unknowns.data(), 1, 1);

  ceres::Solver::Options options;
  options.linear_solver_type = ceres::DENSE_QR;
  options.logging_type = ceres::SILENT;
  options.function_tolerance = 1e-10;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
  if (!summary.IsSolutionUsable())
    return makeError("the fit failed: {0}", summary.message);

  double a = std::exp(unknowns[0]);
  Fit fit{{a * basePacketRateMpps, a, a * unknowns[1]}};
  for (const Sample &sample : samples) {
    double error = std::abs(fit.curve.getPacketRateMpps(sample.intensity) /
                                sample.packetRateMpps -
                            1);
    fit.meanError += error / static_cast<double>(samples.size());
    fit.worstError = std::max(fit.worstError, error);
  }
  return fit;
}
