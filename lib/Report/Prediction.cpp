#include "vela/Report/Prediction.h"

#include <set>

using namespace llvm;
using namespace vela;
using namespace vela::report;

static std::string getName(const model::Limit &limit,
                           const model::DeviceProfile &profile,
                           ArrayRef<std::string> lockNames) {
  switch (limit.kind) {
  case model::Limit::Kind::BaseRate:
    return "the base packet rate";
  case model::Limit::Kind::Engine:
    return profile.bottlenecks[limit.index];
  case model::Limit::Kind::Lock:
    return lockNames[limit.index];
  case model::Limit::Kind::Link:
    return "the line rate";
  case model::Limit::Kind::Compute:
    return "arithmetic";
  case model::Limit::Kind::HardwareTable:
    return "the " + profile.hardwareTables[limit.index].name;
  case model::Limit::Kind::Threads:
    return "the threads' time";
  case model::Limit::Kind::Dispatcher:
    return "the dispatchers";
  }
  llvm_unreachable("unknown kind of limit");
}

static LockCeiling describeLock(const model::LockPrediction &lock,
                                double hottestRate, uint64_t threads) {
  LockCeiling ceiling{lock.criticalThreads, lock.maxRateMpps, hottestRate,
                      lock.limitMpps};
  std::set<uint64_t> sizes{
      threads,
      uint64_t(std::min(std::ceil(lock.criticalThreads), double(threads)))};
  for (uint64_t size = 1; size < threads; size *= 2)
    sizes.insert(size);
  for (uint64_t size : sizes)
    ceiling.groupRatesMpps.emplace_back(size,
                                        lock.getGroupRateMpps(double(size)));
  return ceiling;
}

static void addRooflines(Plan &plan, const model::Predictor &predictor,
                         const model::Demand &demand) {
  constexpr unsigned steps = 40, stepsToPlan = 10;
  for (unsigned step = 1; step <= steps; ++step) {
    model::Demand scaled;
    addScaled(scaled.loads, demand.loads, double(step) / stepsToPlan);
    model::Prediction prediction = cantFail(predictor.predict(scaled));
    for (auto [engine, load] : zip(plan.engines, prediction.engines))
      if (load.intensity > 0)
        engine.roofline.emplace_back(load.intensity, load.limitMpps);
  }
}

Error report::addPrediction(Plan &plan, const model::DeviceProfile &profile,
                            const model::Demand &demand,
                            ArrayRef<std::string> lockNames) {
  model::Predictor predictor(profile);
  auto prediction = predictor.predict(demand);
  if (!prediction)
    return prediction.takeError();
  model::Range range = cantFail(explainRange(profile, demand));
  plan.rangeMpps = {range.lowMpps, range.highMpps};
  plan.bestMeasurement = range.measurement;
  plan.work = demand.work;
  plan.target = profile.name;
  plan.threads = profile.threads;
  plan.instructions = demand.instructions;
  plan.throughputMpps = prediction->throughputMpps;
  plan.lockFreeMpps = prediction->lockFreeMpps;
  for (const model::Limit &limit : prediction->limits)
    plan.limits.push_back({getName(limit, profile, lockNames), limit.rateMpps});
  for (auto [name, load] : zip(profile.bottlenecks, prediction->engines))
    plan.engines.push_back({name,
                            load.intensity,
                            load.limitMpps,
                            plan.throughputMpps / load.getSaturationMpps(),
                            {}});
  addRooflines(plan, predictor, demand);
  for (auto [name, lock, own] : zip(lockNames, prediction->locks, demand.locks))
    plan.locks.emplace_back(
        name, describeLock(lock, own.hottestRate, profile.threads));
  for (unsigned index : prediction->curves) {
    const model::ProfiledCurve &curve = profile.curves[index];
    plan.curves.push_back(
        {curve.name, curve.provenance == model::Provenance::Measured,
         curve.source,
         curve.fit ? std::optional(curve.fit->meanError) : std::nullopt});
  }
  return Error::success();
}
