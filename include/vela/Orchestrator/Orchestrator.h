#ifndef VELA_ORCHESTRATOR_ORCHESTRATOR_H
#define VELA_ORCHESTRATOR_ORCHESTRATOR_H

#include "vela/Orchestrator/Connection.h"

#include <functional>

namespace vela::orchestrator {

struct Settings {
  double idleThresholdNs = 0;
  bool mitigates = true;
  /// Each may be empty: the file of events, and "[ADDRESS:]PORT".
  std::string events;
  std::string metrics;
  /// Gets a line for each event and, if it is a terminal, a status line.
  llvm::raw_ostream *console = nullptr;

  /// Plans for a capture of the overload, on another thread, and says what that
  /// would gain. May be null.
  std::function<std::string(const std::string &capture)> replan;
  double replanSeconds = 30;

  /// Asked after each period.
  std::function<bool(const Status &)> isDone;
};

/// Watches a card, and moves shards to its fallback and back. Stopping or
/// killing it at any time leaves every shard with one owner.
llvm::Error watch(Connection &card, const Settings &settings);

/// A threshold for a card that is being offered more than it can handle.
llvm::Expected<double> calibrate(Connection &card);

} // namespace vela::orchestrator

#endif // VELA_ORCHESTRATOR_ORCHESTRATOR_H
