#ifndef VELA_TRANSFORMS_PLANNER_H
#define VELA_TRANSFORMS_PLANNER_H

#include "vela/Analysis/AtomicBlocks.h"
#include "vela/Dialect/State/StateOps.h"
#include "vela/Placement/Algorithms.h"
#include "vela/Report/Plan.h"
#include "vela/Trace/Workload.h"

namespace vela {

/// Describes the atomic blocks under `root` as they would be in the fastest
/// tier of `profile`, or without one on hardware that has every atomic. Each
/// has the methods that leave the least to its lock, or with `locksOnly` none.
report::Analysis describeBlocks(mlir::Operation *root,
                                const AtomicBlocks &blocks,
                                const model::DeviceProfile *profile,
                                bool locksOnly = false);

/// Fails if `workload` is empty, or was profiled from another program.
llvm::Error checkWorkload(mlir::Operation *root,
                          const trace::Workload &workload);

/// One kind of traffic that the layout is to suit.
struct Traffic {
  std::string name;
  double weight = 1;
  /// For each program.
  std::vector<std::shared_ptr<const trace::Workload>> workloads;
  /// The share of the packets that goes to each program; even by default.
  std::vector<double> shares = {};
  /// Replaces the popularity of every object's elements.
  std::optional<double> zipfSkew = {};

  /// The same for so many programs.
  static Traffic of(trace::Workload workload, size_t programs = 1) {
    return {"", 1,
            std::vector(programs, std::make_shared<const trace::Workload>(
                                      std::move(workload)))};
  }
};

/// Further plans, each with one parameter changed.
struct Sweep {
  /// The share is that of the first program.
  enum class Parameter : uint8_t { Sram, Load, Skew, Share };
  Parameter parameter = Parameter::Sram;
  std::vector<double> values;
};

llvm::StringRef getName(Sweep::Parameter parameter);

struct PlanRequest {
  model::DeviceProfile profile;
  std::vector<Traffic> traffic;
  /// Replaces the capacity of the fastest of several tiers.
  std::optional<uint64_t> sramBytes = {};
  placement::Goal goal = {};
  bool allowsCaches = true;
  bool allowsHardwareTables = true;
  /// Where the packets go that the card cannot take; an offered load needs it.
  std::optional<model::DeviceProfile> host = {};
  /// A layout to predict for, in place of a search.
  std::optional<report::StoredPlan> stored = {};
  std::optional<double> requiredMpps = {};
  std::optional<Sweep> sweep = {};
  /// Whether packets are steered; by default if a lock saturates.
  std::optional<bool> steers = {};
  /// Gives every block that can have one a cache of at most so many slots.
  std::optional<uint64_t> cacheSlots = {};
  /// For some objects, by their names in the source, the only tiers that their
  /// blocks and caches may use.
  std::map<std::string, std::vector<std::string>> pins = {};
  /// Allows only the hardware tables that the back end writes rules for.
  bool isForCode = false;
  /// Locks every block that no single atomic serves, as the paper does.
  bool locksOnly = false;
  /// The blocks of these objects are planned as if they were relaxed.
  std::vector<std::string> assumedRelaxed = {};
  /// The block, counted over all programs, whose elements steering must give to
  /// one thread each.
  std::optional<unsigned> ownedBlock = {};
};

struct ObjectLayout {
  mlir::Operation *object = nullptr;
  state::TierAttr tier;
  /// Each may be null.
  state::CacheAttr cache = {};
  mlir::StringAttr hardware = {};
  mlir::StringAttr reason = {};
  /// Whether it stands for the block of the plan's steering.
  bool isSteeredBy = false;
  /// Of its block, with a sentence on each path through that.
  Methods methods = Methods::None;
  mlir::ArrayAttr paths = {};
};

using ProgramLayout = std::vector<ObjectLayout>;

struct PlanResult {
  report::Plan plan;
  std::vector<ProgramLayout> layouts;
};

/// Places the state under `roots`, which are programs on parallel branches, and
/// predicts the rate, leaving the IR alone. Fails if a workload or the stored
/// plan is another program's, or if the state does not fit.
llvm::Expected<PlanResult>
planPlacement(llvm::ArrayRef<mlir::Operation *> roots,
              const PlanRequest &request);

} // namespace vela

#endif // VELA_TRANSFORMS_PLANNER_H
