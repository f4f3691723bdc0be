#include "vela/Placement/Offload.h"

#include "llvm/ADT/STLExtras.h"

using namespace llvm;
using namespace vela;
using namespace vela::placement;

/// `arrivingMpps` is as much of the offered load as gets into the card.
static Offload summarize(const Problem &problem, std::vector<double> kept,
                         double offeredMpps, double arrivingMpps) {
  std::vector<double> work(kept.size());
  for (const Block &block : problem.blocks)
    work[block.branch] += block.work;
  if (sum_of(work, 0.0) == 0)
    for (auto [own, branch] : zip(work, problem.branches))
      own = branch.share;
  Offload result;
  for (auto [fraction, own, branch] : zip(kept, work, problem.branches)) {
    result.ratio += own > 0 ? fraction * own / sum_of(work, 0.0) : 0;
    result.hostCores +=
        arrivingMpps * branch.share * (1 - fraction) * branch.hostMicroseconds;
  }
  result.ratio *= arrivingMpps / offeredMpps;
  result.dropped = 1 - arrivingMpps / offeredMpps;
  result.kept = std::move(kept);
  return result;
}

namespace {
class Splitter {
public:
  Splitter(const Problem &problem, const Assignment &assignment,
           const model::Predictor &predictor, double offeredMpps,
           Contention contention);
  Offload split() const;
  double getCeilingMpps() const { return ceilingMpps; }

private:
  using Fractions = std::vector<double>;

  void limitBy(const Lock &lock, unsigned branch, double maxRateMpps);
  /// The furthest point from `from` towards `to` that the card sustains.
  Fractions advance(const Fractions &from, const Fractions &to) const;

  const Problem &problem;
  const Assignment &assignment;
  const model::Predictor &predictor;
  double offeredMpps;
  double arrivingMpps = 0;
  double ceilingMpps = 0;
  /// For each branch, the most that its locks allow.
  Fractions most;
  uint64_t hotLocks = 0;
};
} // namespace

Splitter::Splitter(const Problem &problem, const Assignment &assignment,
                   const model::Predictor &predictor, double offeredMpps,
                   Contention contention)
    : problem(problem), assignment(assignment), predictor(predictor),
      offeredMpps(offeredMpps), most(problem.branches.size(), 1) {
  model::Demand forwarding;
  forwarding.frameBytes = problem.frameBytes;
  arrivingMpps = std::min(
      offeredMpps, cantFail(predictor.predict(forwarding)).throughputMpps);

  model::Prediction whole =
      cantFail(predictor.predict(problem.getDemand(assignment)));
  ceilingMpps = whole.lockFreeMpps;
  for (auto [owned, predicted] :
       zip(problem.getLocks(assignment), whole.locks)) {
    auto [block, lock] = owned;
    double threads = std::max(double(predictor.getProfile().threads),
                              predicted.criticalThreads);
    double maxRateMpps = contention == Contention::Steered
                             ? predicted.maxRateMpps
                             : predicted.getGroupRateMpps(threads);
    // Threads pile up only at a lock that cannot keep up with them.
    if (lock->hottestRate * arrivingMpps <= predicted.maxRateMpps)
      continue;
    ceilingMpps = std::min(ceilingMpps, maxRateMpps / lock->hottestRate);
    limitBy(*lock, problem.blocks[block].branch, maxRateMpps);
  }
}

void Splitter::limitBy(const Lock &lock, unsigned branch, double maxRateMpps) {
  double &fraction = most[branch];
  if (lock.instanceRates.empty())
    fraction =
        std::min(fraction, maxRateMpps / lock.hottestRate / arrivingMpps);
  // An element group has one owner, so a lock's packets all go or all stay.
  for (double rate : lock.instanceRates)
    if (rate * arrivingMpps > maxRateMpps) {
      fraction =
          std::max(fraction - rate / problem.branches[branch].share, 0.0);
      ++hotLocks;
    }
}

Splitter::Fractions Splitter::advance(const Fractions &from,
                                      const Fractions &to) const {
  auto getPoint = [&](double along) {
    Fractions point;
    for (auto [start, end] : zip(from, to))
      point.push_back(std::lerp(start, end, along));
    return point;
  };
  auto isSustained = [&](double along) {
    model::Demand demand = problem.getDemand(assignment, getPoint(along));
    demand.locks.clear();
    // The load may be the base rate itself, which a prediction only rounds to.
    constexpr double rounding = 1e-9;
    return cantFail(predictor.predict(demand)).lockFreeMpps >=
           arrivingMpps * (1 - rounding);
  };
  if (from == to || isSustained(1))
    return to;
  constexpr int bitsOfPrecision = 14;
  double sustained = 0;
  for (int bit = 1; bit <= bitsOfPrecision; ++bit)
    if (double further = sustained + std::ldexp(1, -bit); isSustained(further))
      sustained = further;
  return getPoint(sustained);
}

Offload Splitter::split() const {
  Fractions none(most.size());
  Fractions even = advance(none, most);
  Offload best = summarize(problem, even, offeredMpps, arrivingMpps);
  // Branches load different engines, so one may have room after another is
  // full.
  for (size_t first = 0; most.size() > 1 && even != most && first < most.size();
       ++first)
    for (Fractions kept : {none, even}) {
      for (size_t turn = 0; turn < most.size(); ++turn) {
        size_t branch = (first + turn) % most.size();
        Fractions wanted = kept;
        wanted[branch] = most[branch];
        kept = advance(kept, wanted);
      }
      Offload other = summarize(problem, kept, offeredMpps, arrivingMpps);
      if (other.ratio > best.ratio)
        best = std::move(other);
    }
  best.hotLocks = hotLocks;
  return best;
}

Offload placement::splitLoad(const Problem &problem,
                             const Assignment &assignment,
                             const model::Predictor &predictor,
                             double offeredMpps, Contention contention) {
  return Splitter(problem, assignment, predictor, offeredMpps, contention)
      .split();
}

Offload placement::keepAll(const Problem &problem, const Assignment &assignment,
                           const model::Predictor &predictor,
                           double offeredMpps) {
  Splitter splitter(problem, assignment, predictor, offeredMpps,
                    Contention::Unsteered);
  return summarize(problem, std::vector<double>(problem.branches.size(), 1),
                   offeredMpps,
                   std::min(offeredMpps, splitter.getCeilingMpps()));
}

Offload placement::keepNone(const Problem &problem, double offeredMpps) {
  return summarize(problem, std::vector<double>(problem.branches.size()),
                   offeredMpps, offeredMpps);
}
