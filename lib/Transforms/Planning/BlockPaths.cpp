#include "BlockPaths.h"

#include "RegionRates.h"
#include "vela/Analysis/SourceLocation.h"

using namespace mlir;
using namespace vela;

static std::string explainLock(const Synchronization &way,
                               StateAccessOpInterface cause) {
  AccessKind kind = cause.getAccessKind();
  std::string name = getName(kind).str();
  if (way.getRole(cause) == Role::Touch)
    return "they store a new time, and one write serves all that wait for it";
  if (kind == AccessKind::Erase)
    return "they may erase an entry";
  if (isKeyed(kind) && isWrite(kind))
    return "they may insert an entry";
  if (isWrite(kind))
    return "they may change the block with this " + name;
  return way.uses(Methods::OptimisticReads)
             ? "no version can validate this " + name
             : "validating this " + name + " would be no faster";
}

static std::string explainSharing(const Synchronization &way,
                                  StateAccessOpInterface cause) {
  if (way.getRole(cause) != Role::Shared)
    return "they make this " + getName(cause.getAccessKind()).str() +
           " after a change that cannot be repeated";
  for (const Method *method : getAllMethods())
    if (method->bit == way.getMethodOf(cause))
      return (method->reason + ", but no writer may come between").str();
  return {};
}

namespace {
/// The ways in which a packet can leave the open part of a restartable section.
struct Endings {
  /// The causes of the steps that may take a packet's first lock.
  DenseSet<Operation *> causes;
  bool hasValidatedRead = false;
};
} // namespace

static Endings findEndings(const CriticalSection &section) {
  Endings endings;
  // Each op comes with whether a guarded access lies before it.
  llvm::SetVector<std::pair<Operation *, int>> reached;
  reached.insert({section.entry, false});
  for (size_t next = 0; next < reached.size(); ++next) {
    auto [op, hasRead] = reached[next];
    if (!section.ops.contains(op)) {
      endings.hasValidatedRead |= hasRead != 0;
      continue;
    }
    bool isLocked = false;
    for (const RegionStep &step : section.steps)
      if (step.anchor == op && step.cause) {
        endings.causes.insert(step.cause);
        isLocked |= step.kind != RegionStep::Kind::Touch &&
                    (step.slots | (step.sharedSlots & ~step.rareSlots)) != 0;
      }
    if (isLocked)
      continue;
    hasRead |= int(section.slotsOfAccess.contains(op));
    if (op->getNumSuccessors() == 0)
      reached.insert({op->getNextNode(), hasRead});
    for (Block *successor : op->getSuccessors())
      reached.insert({&successor->front(), hasRead});
  }
  return endings;
}

/// Paths that differ in nothing but their share are one.
static void add(std::vector<report::Path> &paths, report::Path path) {
  auto same = llvm::find_if(paths, [&](const report::Path &other) {
    return std::tie(other.method, other.location, other.reason) ==
           std::tie(path.method, path.location, path.reason);
  });
  if (same == paths.end())
    paths.push_back(std::move(path));
  else if (same->share && path.share)
    *same->share += *path.share;
}

static void addUnguarded(const Synchronization &way, const Method &method,
                         const TrafficRates *rates,
                         std::vector<report::Path> &paths) {
  auto accesses = llvm::filter_to_vector(
      way.getFacts().getBlock().accesses, [&](Operation *access) {
        if (method.bit == Methods::Ownership)
          return way.uses(method.bit) && isGuarded(way.getRole(access));
        return way.getMethodOf(access) == method.bit &&
               !isGuarded(way.getRole(access));
      });
  if (accesses.empty())
    return;
  report::Path path{stringifyMethods(method.bit),
                    formatLocation(accesses.front().getLoc()),
                    method.reason.str()};
  if (rates)
    for (Operation *access : accesses)
      path.share =
          std::max(path.share.value_or(0),
                   std::min(rates->accesses.at(access).runs, rates->share));
  paths.push_back(std::move(path));
}

std::vector<report::Path> vela::describePaths(const Synchronization &way,
                                              const BlockLocking *locking,
                                              const TrafficRates *rates) {
  std::vector<report::Path> paths;
  StringRef whyValidated;
  for (const Method *method : getAllMethods()) {
    addUnguarded(way, *method, rates, paths);
    if (method->bit == Methods::OptimisticReads)
      whyValidated = method->reason;
  }
  if (!locking)
    return paths;
  TrafficRates none;
  auto addPath = [&](StringRef method, Operation *op, std::string reason,
                     double share) {
    add(paths, {method.str(), formatLocation(op->getLoc()), std::move(reason),
                rates ? std::optional(std::max(share, 0.0)) : std::nullopt});
  };
  for (const CriticalSection &section : locking->sections) {
    RegionRates region(way, section, locking->slots > 0, rates ? *rates : none);
    double readers = region.visits;
    for (const auto *causes : {&region.locking, &region.sharing})
      readers -= llvm::sum_of(llvm::make_second_range(*causes), 0.0);
    Endings endings = findEndings(section);
    if (way.uses(Methods::OptimisticReads) && endings.hasValidatedRead)
      addPath(stringifyMethods(Methods::OptimisticReads), section.entry,
              whyValidated.str(), readers);
    for (auto [cause, share] : region.sharing)
      if (endings.causes.contains(cause))
        addPath("shared_lock", cause,
                explainSharing(way, cast<StateAccessOpInterface>(cause)),
                share);
    for (auto [cause, share] : region.locking)
      if (locking->slots > 0
              ? endings.causes.contains(cause)
              : share > 0 || cause == region.locking.front().first)
        addPath(way.getRole(cause) == Role::Touch
                    ? stringifyMethods(Methods::SharedClock)
                    : "lock",
                cause, explainLock(way, cast<StateAccessOpInterface>(cause)),
                share);
  }
  return paths;
}
