// How far off a prediction may be, and what would narrow that.

#include "vela/Model/Predictor.h"

#include "llvm/Support/FormatVariadic.h"

using namespace llvm;
using namespace vela;
using namespace vela::model;

namespace {
/// The sources of doubt that a measurement is taken to have removed.
struct Settled {
  std::optional<unsigned> curve = {};
  std::optional<LimitKind> kind = {};
};

class RangeFinder {
public:
  RangeFinder(const DeviceProfile &profile, Demand demand, Prediction expected)
      : profile(profile), shifted(profile), demand(std::move(demand)),
        expected(std::move(expected)) {
    // The plan is fixed, however fast the card turns out to be.
    this->demand.steers = this->expected.steeredLock.has_value();
  }

  Range find();

private:
  /// `direction` is -1 for the low end and 1 for the high end.
  double getEndMpps(double direction, Settled settled);

  const DeviceProfile &profile;
  DeviceProfile shifted;
  Demand demand;
  Prediction expected;
};
} // namespace

/// The two doubts about a limit are taken to be independent, so their
/// logarithms add in quadrature.
double RangeFinder::getEndMpps(double direction, Settled settled) {
  for (unsigned index : expected.curves) {
    const ProfiledCurve &own = profile.curves[index];
    double factor =
        settled.curve == index ? 1 : std::pow(own.getUncertainty(), direction);
    ProfiledCurve &changed = shifted.curves[index];
    changed.curve = own.curve.scale(factor);
    changed.microseconds = own.microseconds / factor;
    changed.waitCycles = own.waitCycles / factor;
    changed.serviceCycles = own.serviceCycles / factor;
  }
  double endMpps = HUGE_VAL;
  for (const Limit &limit :
       cantFail(Predictor(shifted).predict(demand)).limits) {
    auto same = find_if(expected.limits, [&](const Limit &other) {
      return other.kind == limit.kind && other.index == limit.index;
    });
    double middleMpps =
        same == expected.limits.end() ? limit.rateMpps : same->rateMpps;
    auto error = profile.errors.find(limit.kind);
    double factor = error == profile.errors.end() || settled.kind == limit.kind
                        ? 1
                        : error->second.factor;
    double spread =
        std::hypot(std::log(limit.rateMpps / middleMpps), std::log(factor));
    endMpps = std::min(endMpps, middleMpps * std::exp(direction * spread));
  }
  return direction < 0 ? std::min(endMpps, expected.throughputMpps)
                       : std::max(endMpps, expected.throughputMpps);
}

Range RangeFinder::find() {
  constexpr double noticeable = 1.001;
  Range range{getEndMpps(-1, {}), getEndMpps(1, {}), ""};
  double narrowest = range.highMpps / range.lowMpps / noticeable;
  auto offer = [&](Settled settled, std::string measurement) {
    double width = getEndMpps(1, settled) / getEndMpps(-1, settled);
    if (width < narrowest) {
      narrowest = width;
      range.measurement = std::move(measurement);
    }
  };
  for (const auto &[kind, error] : profile.errors)
    offer({.kind = kind}, error.measurement);
  for (unsigned index : expected.curves)
    offer({.curve = index}, formatv("the curve '{0}', with vela microbench",
                                    profile.curves[index].name));
  return range;
}

Expected<Range> model::explainRange(const DeviceProfile &profile,
                                    const Demand &demand) {
  Expected<Prediction> expected = Predictor(profile).predict(demand);
  if (!expected)
    return expected.takeError();
  return RangeFinder(profile, demand, std::move(*expected)).find();
}

Expected<std::pair<double, double>>
model::predictRange(const DeviceProfile &profile, const Demand &demand) {
  Expected<Range> range = explainRange(profile, demand);
  if (!range)
    return range.takeError();
  return std::pair(range->lowMpps, range->highMpps);
}
