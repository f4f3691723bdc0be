#include "vela/Model/Predictor.h"

#include "vela/Support/Error.h"

#include <limits>

using namespace llvm;
using namespace vela;
using namespace vela::model;

/// An engine within this fraction of the base rate is not called a bottleneck.
constexpr double negligibleSlowdown = 0.005;
constexpr double unlimited = std::numeric_limits<double>::infinity();

static double getIntensity(const std::map<unsigned, double> &mix) {
  return sum_of(make_second_range(mix), 0.0);
}

Error Predictor::addToMix(const Load &load, Mix &mix) const {
  if (load.count <= 0)
    return Error::success();
  const Primitive &primitive = load.primitive;
  std::vector<CurveShare> shares = profile.findCurves(primitive);
  if (shares.empty())
    return makeError("the profile '{0}' has no curve for {1} {2}s in '{3}'",
                     profile.name, getName(primitive.engine),
                     getName(primitive.operation),
                     profile.tiers[primitive.tier].name);
  for (const CurveShare &share : shares)
    mix[share.curve] += load.count * share.weight;
  return Error::success();
}

/// The paper's synthesize-and-fit: samples of the harmonic mean of the curves,
/// then one curve through them.
Expected<Curve> Predictor::compose(const Mix &mix) {
  if (mix.size() == 1)
    return profile.curves[mix.begin()->first].curve;
  if (auto known = composites.find(mix); known != composites.end())
    return known->second;

  double intensity = getIntensity(mix);
  std::vector<Sample> samples;
  // The fit matters most around the operating point, so sample around it.
  for (int step = -4; step <= 4; ++step) {
    double testIntensity = std::max(intensity, 1.0) * std::exp2(step / 2.0);
    double microsecondsPerPacket = 0;
    for (auto [curve, count] : mix)
      microsecondsPerPacket +=
          count / intensity /
          profile.curves[curve].curve.getPacketRateMpps(testIntensity);
    samples.push_back({testIntensity, 1 / microsecondsPerPacket});
  }
  auto fit = fitCurve(samples, profile.basePacketRateMpps);
  if (!fit)
    return fit.takeError();
  return composites[mix] = fit->curve;
}

Expected<EnginePrediction> Predictor::predictEngine(const Mix &mix) {
  if (mix.empty())
    return EnginePrediction{0, profile.basePacketRateMpps, 0};
  auto curve = compose(mix);
  if (!curve)
    return curve.takeError();
  double intensity = getIntensity(mix);
  return EnginePrediction{intensity, curve->getPacketRateMpps(intensity),
                          curve->roofMops};
}

Expected<LockPrediction> Predictor::predictLock(const LockDemand &lock,
                                                double lockFreeMpps) {
  Mix mix;
  for (const Load &load : lock.section)
    if (Error error = addToMix(load, mix))
      return error;
  if (mix.empty())
    return LockPrediction{unlimited, unlimited, unlimited};

  // The holder runs its operations one after another with nothing to hide
  // them, so their times add: each is 1/a of a packet's fixed work.
  double sectionOverFixedWork = 0;
  for (auto [curve, count] : mix)
    sectionOverFixedWork += count / profile.curves[curve].curve.a;
  double aLock = 1 / sectionOverFixedWork;
  // This is 1 + 1/a_total, with a_total taken at the operating point.
  double totalOverFixedWork = profile.basePacketRateMpps / lockFreeMpps;

  LockPrediction result;
  result.criticalThreads = aLock * totalOverFixedWork;
  result.maxRateMpps = lockFreeMpps * result.criticalThreads /
                       static_cast<double>(profile.threads);
  result.limitMpps =
      lock.hottestRate > 0 ? result.maxRateMpps / lock.hottestRate : unlimited;
  return result;
}

static std::vector<Limit> rankLimits(const Prediction &prediction,
                                     double baseMpps) {
  std::vector<Limit> limits{{Limit::Kind::BaseRate, 0, baseMpps}};
  for (auto [index, engine] : enumerate(prediction.engines))
    if (engine.intensity > 0)
      limits.push_back(
          {Limit::Kind::Engine, unsigned(index), engine.limitMpps});
  for (auto [index, lock] : enumerate(prediction.locks))
    if (std::isfinite(lock.limitMpps))
      limits.push_back({Limit::Kind::Lock, unsigned(index), lock.limitMpps});
  auto rank = [&](const Limit &limit) {
    bool negligible = limit.kind == Limit::Kind::Engine &&
                      limit.rateMpps > baseMpps * (1 - negligibleSlowdown);
    return std::tuple(negligible ? baseMpps : limit.rateMpps, negligible,
                      limit.rateMpps);
  };
  stable_sort(limits, [&](const Limit &left, const Limit &right) {
    return rank(left) < rank(right);
  });
  return limits;
}

Expected<Prediction> Predictor::predict(const Demand &demand) {
  std::vector<Mix> mixes(profile.bottlenecks.size());
  for (const Load &load : demand.loads)
    if (Error error =
            addToMix(load, mixes[profile.getBottleneck(load.primitive)]))
      return error;

  Prediction result;
  result.lockFreeMpps = profile.basePacketRateMpps;
  for (const Mix &mix : mixes) {
    auto engine = predictEngine(mix);
    if (!engine)
      return engine.takeError();
    result.engines.push_back(*engine);
    result.lockFreeMpps = std::min(result.lockFreeMpps, engine->limitMpps);
    append_range(result.curves, make_first_range(mix));
  }
  sort(result.curves);
  result.curves.erase(unique(result.curves), result.curves.end());

  result.throughputMpps = result.lockFreeMpps;
  for (const LockDemand &lock : demand.locks) {
    auto limit = predictLock(lock, result.lockFreeMpps);
    if (!limit)
      return limit.takeError();
    result.locks.push_back(*limit);
    result.throughputMpps = std::min(result.throughputMpps, limit->limitMpps);
  }
  result.limits = rankLimits(result, profile.basePacketRateMpps);
  return result;
}
