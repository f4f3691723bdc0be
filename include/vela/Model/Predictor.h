#ifndef VELA_MODEL_PREDICTOR_H
#define VELA_MODEL_PREDICTOR_H

#include "vela/Model/DeviceProfile.h"
#include "vela/Model/SpinLock.h"

#include <unordered_map>
#include <vector>

namespace vela::model {

/// A primitive and how often it runs.
struct Load {
  Primitive primitive;
  double count = 0;
  /// Set by `Predictor::condense`: all of the count is on this curve.
  std::optional<unsigned> curve = {};
};

double countOperations(llvm::ArrayRef<Load> loads);
/// Appends `more`, each `factor` times as often.
void addScaled(std::vector<Load> &loads, llvm::ArrayRef<Load> more,
               double factor);

/// Threads that get the packets of some of a family's locks.
struct ThreadGroup {
  double threads = 0;
  /// The share of packets that take any of those locks, and the busiest.
  double rate = 0;
  double hottestRate = 0;
};

/// One family of locks, such as those of one atomic block.
struct LockDemand {
  /// What runs from taking a lock to releasing it, both included.
  std::vector<Load> section;
  /// How often the busiest lock of the family is taken, per packet.
  double hottestRate = 0;
  /// If each lock's packets go to one thread, which then takes no lock, that
  /// thread is the limit. `hottestRate` is the busiest thread's share.
  bool isOwned = false;
  /// Whether packets can be steered by the lock that they take.
  bool canBeSteered = false;
  /// If these are given, packets are steered by this family or not at all.
  /// Otherwise its busiest lock is taken to get a group of its own.
  std::vector<ThreadGroup> groups = {};
  /// How often any lock of the family is taken; at least `hottestRate`.
  double rate = 0;
};

/// What an average packet asks of the card.
struct Demand {
  std::vector<Load> loads;
  std::vector<LockDemand> locks;
  /// Each is 0 if it is not known. A frame has no check sequence, and is padded
  /// to 60 bytes.
  double instructions = 0;
  double frameBytes = 0;
  std::vector<Lookup> lookups = {};
  /// The same instructions by class; empty if that is not known.
  Work work = {};
  /// Whether to steer packets by a lock. By default they are if that is faster.
  std::optional<bool> steers = {};
};

struct EnginePrediction {
  /// Operations per packet.
  double intensity = 0;
  /// The packet rate that this engine alone would allow.
  double limitMpps = 0;
  /// The engine's saturation rate for this mix; 0 if it is idle.
  double roofMops = 0;

  /// The packet rate that would saturate it.
  double getSaturationMpps() const {
    return intensity > 0 ? roofMops / intensity : HUGE_VAL;
  }
};

struct LockPrediction {
  /// How many threads one lock can keep busy.
  double criticalThreads = 0;
  /// How often one lock can be taken, in millions a second.
  double maxRateMpps = 0;
  /// The packet rate at which the busiest lock saturates; may be infinite.
  double limitMpps = 0;
  /// How much longer the section takes for each thread that waits for it.
  double microsecondsPerWaiter = 0;
  /// For a profile with `timing`, this takes the place of the last member.
  std::optional<SpinLock> spinLock = {};

  /// How often a group of threads that only works on one lock gets through it.
  double getGroupRateMpps(double threads) const;
};

/// Something that caps the packet rate.
struct Limit {
  using Kind = LimitKind;
  Kind kind = Kind::BaseRate;
  /// Into `Prediction::engines`, `Prediction::locks` or the hardware tables.
  unsigned index = 0;
  double rateMpps = 0;
};

struct Prediction {
  double throughputMpps = 0;
  double lockFreeMpps = 0;
  /// What the threads could do if the link and the locks let them.
  double threadsMpps = 0;
  /// With `timing`: what a packet takes of its thread if nothing queues.
  double packetMicroseconds = 0;
  /// The part of that on its core.
  double coreMicroseconds = 0;
  /// The most binding first. Engines that barely slow the card come after the
  /// base rate, since that is what holds them back.
  std::vector<Limit> limits;
  /// One for each of the profile's bottlenecks.
  std::vector<EnginePrediction> engines;
  /// One for each of the demand's locks.
  std::vector<LockPrediction> locks;
  /// The profile's curves that the prediction rests on, in order.
  std::vector<unsigned> curves;
  /// The family of locks that packets are steered by, if they are. It is only
  /// set for a profile with `timing`, since no other tells the difference.
  std::optional<unsigned> steeredLock;
};

/// Predicts throughput ceilings for one card; docs/model.md has the equations.
/// It remembers which curves it has looked up, so threads cannot share one.
class Predictor {
public:
  explicit Predictor(const DeviceProfile &profile) : profile(profile) {}

  llvm::Expected<Prediction> predict(const Demand &demand) const;

  /// Loads that predict the same, but are fewer and need no curves looked up.
  /// Only this profile's predictors can make sense of them.
  std::vector<Load> condense(llvm::ArrayRef<Load> loads) const;

  const DeviceProfile &getProfile() const { return profile; }

private:
  /// Operations per packet, by curve.
  using Mix = llvm::SmallVector<std::pair<unsigned, double>, 8>;

  const std::vector<CurveShare> &findCurves(const Primitive &primitive) const;
  llvm::Error addToMix(const Load &load, Mix &mix) const;
  EnginePrediction predictEngine(const Mix &mix) const;
  double getMicroseconds(const Mix &mix) const;
  double countInstructions(const Demand &demand, double accesses) const;
  double getWaitCycles(const Mix &mix) const;
  double getThreadsMpps(const Prediction &prediction) const;
  void addThreadLimits(const Demand &demand, llvm::ArrayRef<Mix> mixes,
                       Prediction &prediction) const;
  llvm::Expected<Prediction>
  predictSteered(const Demand &demand, std::optional<unsigned> steered) const;

  // LockPredictor.cpp
  llvm::Expected<LockPrediction> predictLock(const LockDemand &lock,
                                             bool isSteered,
                                             const Prediction &lockFree) const;
  LockPrediction predictFromCurves(const LockDemand &lock, const Mix &section,
                                   double lockFreeMpps) const;
  SpinLock getSpinLock(const LockDemand &lock, const Mix &section,
                       const Prediction &lockFree) const;

  struct Hash {
    size_t operator()(const Primitive &primitive) const noexcept;
  };

  const DeviceProfile &profile;
  mutable std::unordered_map<Primitive, std::vector<CurveShare>, Hash>
      knownCurves;
};

struct Range {
  double lowMpps = 0;
  double highMpps = 0;
  /// The one measurement that would narrow it most; empty if none would.
  std::string measurement;
};

/// Each limit may be off by the errors that have been seen for its kind, and
/// further by the doubt about the curves that it rests on.
llvm::Expected<Range> explainRange(const DeviceProfile &profile,
                                   const Demand &demand);

/// The two ends of that range.
llvm::Expected<std::pair<double, double>>
predictRange(const DeviceProfile &profile, const Demand &demand);

} // namespace vela::model

#endif // VELA_MODEL_PREDICTOR_H
