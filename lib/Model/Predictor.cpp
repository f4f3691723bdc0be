#include "vela/Model/Predictor.h"

#include "vela/Support/Error.h"

#include <limits>

using namespace llvm;
using namespace vela;
using namespace vela::model;

/// An engine within this fraction of the base rate is not called a bottleneck.
constexpr double negligibleSlowdown = 0.005;
constexpr double unlimited = std::numeric_limits<double>::infinity();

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

/// What `intensity` operations add to a packet's time, on straight lines
/// through the samples. A core overlaps its stores' misses with one another, so
/// the first costs most, which no curve of the fitted form can say.
static double interpolateExtraTime(const ProfiledCurve &own, double baseMpps,
                                   double intensity) {
  if (!own.fit)
    return 1 / own.curve.getPacketRateMpps(intensity) - 1 / baseMpps;
  std::map<double, double> fastest;
  for (const Sample &sample : own.samples)
    fastest[sample.intensity] =
        std::max(fastest[sample.intensity], sample.packetRateMpps);
  // Noise only slows a sample down, and more operations are never faster.
  for (auto at = fastest.rbegin(); std::next(at) != fastest.rend(); ++at)
    std::next(at)->second = std::max(std::next(at)->second, at->second);
  double slowdown = own.fit->curve.a / own.curve.a;
  // A microbenchmark's packets overlap one another; longer programs' do less.
  auto [most, slowest] = *fastest.rbegin();
  double unhidden = slowdown * (1 / slowest - 1 / baseMpps) * intensity / most;
  std::pair<double, double> before;
  for (auto [count, mpps] : fastest) {
    double extra = slowdown * std::max(1 / mpps - 1 / baseMpps, 0.0);
    if (count >= intensity)
      return std::max(unhidden, std::lerp(before.second, extra,
                                          (intensity - before.first) /
                                              (count - before.first)));
    before = {count, extra};
  }
  return before.second * intensity / before.first;
}

/// On a core that runs one thread, only operations of one kind overlap.
double Predictor::getSerialMicroseconds(const Mix &mix) const {
  double microseconds = 1 / profile.basePacketRateMpps;
  for (auto [curve, count] : mix)
    microseconds += interpolateExtraTime(profile.curves[curve],
                                         profile.basePacketRateMpps, count);
  return microseconds;
}

/// The weighted harmonic mean of the curves, at the engine's whole intensity.
EnginePrediction Predictor::predictEngine(const Mix &mix) const {
  double intensity = sum_of(make_second_range(mix), 0.0);
  double microseconds = mix.empty() ? 1 / profile.basePacketRateMpps : 0;
  double saturatedMicroseconds = 0;
  for (auto [index, count] : mix) {
    const Curve &curve = profile.curves[index].curve;
    microseconds += count / intensity / curve.getPacketRateMpps(intensity);
    saturatedMicroseconds += count / curve.capMops;
  }
  return {intensity, 1 / microseconds,
          mix.empty() ? 0 : intensity / saturatedMicroseconds};
}

Expected<LockPrediction> Predictor::predictLock(const LockDemand &lock,
                                                double lockFreeMpps) const {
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

  // A waiting thread keeps one atomic in flight on the lock's word. Taking and
  // releasing the lock each queue behind all of those.
  const Primitive &first = lock.section.front().primitive;
  for (CurveShare share :
       profile.findCurves({profile.tiers[first.tier].lockTier, Engine::Atomic,
                           Operation::Update, 4, 4}))
    result.microsecondsPerWaiter +=
        2 * share.weight / profile.curves[share.curve].curve.capMops;
  return result;
}

double LockPrediction::getGroupRateMpps(double threads) const {
  if (threads <= criticalThreads)
    return maxRateMpps * threads / criticalThreads;
  double waiters = threads - std::max(criticalThreads, 1.0);
  return 1 / (1 / maxRateMpps + std::max(waiters, 0.0) * microsecondsPerWaiter);
}

static std::vector<Limit> getOtherLimits(const DeviceProfile &profile,
                                         const Demand &demand) {
  std::vector<Limit> limits{
      {Limit::Kind::BaseRate, 0, profile.basePacketRateMpps}};
  if (const std::optional<Compute> &compute = profile.compute;
      compute && !compute->bottleneck && demand.instructions > 0)
    limits.push_back(
        {Limit::Kind::Compute, 0,
         compute->mips / (compute->fixedInstructions + demand.instructions)});
  // The frame check sequence, the preamble and the gap.
  constexpr double framingBytes = 24;
  if (profile.linkGbps && demand.frameBytes > 0)
    limits.push_back(
        {Limit::Kind::Link, 0,
         *profile.linkGbps * 1000 / 8 / (demand.frameBytes + framingBytes)});
  return limits;
}

static void rankLimits(Prediction &prediction, double baseMpps) {
  std::vector<Limit> &limits = prediction.limits;
  for (auto [index, engine] : enumerate(prediction.engines))
    if (engine.intensity > 0 ||
        engine.limitMpps < baseMpps * (1 - negligibleSlowdown))
      limits.push_back(
          {Limit::Kind::Engine, unsigned(index), engine.limitMpps});
  for (auto [index, lock] : enumerate(prediction.locks))
    if (std::isfinite(lock.limitMpps))
      limits.push_back({Limit::Kind::Lock, unsigned(index), lock.limitMpps});
  prediction.throughputMpps =
      std::ranges::min(limits, {}, &Limit::rateMpps).rateMpps;
  std::ranges::stable_sort(limits, {}, [&](const Limit &limit) {
    if (limit.kind != Limit::Kind::Engine ||
        limit.rateMpps < baseMpps * (1 - negligibleSlowdown))
      return std::pair(limit.rateMpps, 0.0);
    return std::pair(baseMpps,
                     prediction.engines[limit.index].getSaturationMpps());
  });
}

Expected<Prediction> Predictor::predict(const Demand &demand) const {
  std::vector<Mix> mixes(profile.bottlenecks.size());
  for (const Load &load : demand.loads)
    if (Error error =
            addToMix(load, mixes[profile.getBottleneck(load.primitive)]))
      return error;

  Prediction result;
  result.limits = getOtherLimits(profile, demand);
  result.lockFreeMpps = profile.basePacketRateMpps;
  for (auto [index, mix] : enumerate(mixes)) {
    result.engines.push_back(predictEngine(mix));
    if (profile.compute && profile.compute->bottleneck == index)
      result.engines.back().limitMpps =
          1 / (getSerialMicroseconds(mix) +
               demand.instructions / profile.compute->mips);
    result.lockFreeMpps =
        std::min(result.lockFreeMpps, result.engines.back().limitMpps);
    append_range(result.curves, make_first_range(mix));
  }
  sort(result.curves);
  result.curves.erase(unique(result.curves), result.curves.end());

  // A full link leaves the threads idle; it does not make their work longer.
  double threadsMpps = result.lockFreeMpps;
  for (const Limit &limit : result.limits) {
    result.lockFreeMpps = std::min(result.lockFreeMpps, limit.rateMpps);
    if (limit.kind != Limit::Kind::Link)
      threadsMpps = std::min(threadsMpps, limit.rateMpps);
  }
  for (const LockDemand &lock : demand.locks)
    if (Error error = predictLock(lock, threadsMpps)
                          .moveInto(result.locks.emplace_back()))
      return error;
  rankLimits(result, profile.basePacketRateMpps);
  return result;
}

Expected<std::pair<double, double>>
model::predictRange(const DeviceProfile &profile, const Demand &demand) {
  std::vector<double> rates;
  for (double direction : {-1, 1}) {
    DeviceProfile shifted = profile;
    for (ProfiledCurve &own : shifted.curves)
      own.curve = own.curve.scale(std::pow(own.getUncertainty(), direction));
    auto prediction = Predictor(shifted).predict(demand);
    if (!prediction)
      return prediction.takeError();
    rates.push_back(prediction->throughputMpps);
  }
  return std::pair(rates[0], rates[1]);
}
