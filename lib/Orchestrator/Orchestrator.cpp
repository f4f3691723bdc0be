#include "vela/Orchestrator/Orchestrator.h"

#include "Metrics.h"
#include "vela/Orchestrator/Policy.h"
#include "vela/Support/Files.h"
#include "vela/Support/Json.h"
#include "vela/Support/Units.h"
#include "llvm/ADT/StringExtras.h"

#include <future>
#include <thread>

using namespace llvm;
using namespace vela;
using namespace vela::orchestrator;
using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds periodLength{100};

namespace {
class Watcher {
public:
  Watcher(Connection &card, const Settings &settings, raw_ostream *events)
      : card(card), settings(settings), events(events),
        monitor(settings.idleThresholdNs) {}

  Error run(MetricsServer &metrics);

private:
  void note(StringRef event, const Twine &text);
  void showStatusLine(const Period &period);
  void observe(const Status &later, const Period &period);
  /// Gives whether it tried to move any.
  bool move(StringRef command, ArrayRef<uint64_t> shards);
  Error startSample(const Period &period);
  void replanIfDue(const Period &period);

  Connection &card;
  const Settings &settings;
  raw_ostream *events;
  Monitor monitor;
  Balancer balancer;
  Status status;

  /// Of an episode of overload, which is planned for once.
  Clock::time_point calmUntil = Clock::now();
  bool hasReplanned = false;
  std::unique_ptr<TemporaryFolder> sample;
  std::future<std::string> gain;
};
} // namespace

void Watcher::note(StringRef event, const Twine &text) {
  if (settings.console)
    *settings.console << (settings.console->is_displayed() ? "\r\033[K" : "")
                      << event << ": " << text << '\n';
  if (!events)
    return;
  auto now = std::chrono::system_clock::now().time_since_epoch();
  *events << json::Object{{"version", 1},
                          {"time_ms", now / std::chrono::milliseconds(1)},
                          {"event", event},
                          {"text", toJsonString(text.str())}}
          << '\n';
  events->flush();
}

void Watcher::showStatusLine(const Period &period) {
  if (settings.console && settings.console->is_displayed())
    *settings.console << formatv(
        "\r\033[K{0:F0} packets/s, {1:P0} busy, {2:P0} redirected, {3} "
        "dropped{4}",
        period.packetsPerSecond, period.busyShare, period.getRedirectedShare(),
        status.getDropped(), monitor.isOverloaded() ? ", overloaded" : "");
}

void Watcher::observe(const Status &later, const Period &period) {
  if (later.hasFallback != status.hasFallback)
    note(later.hasFallback ? "fallback-attached" : "fallback-gone",
         later.hasFallback ? "it can take shards" : "the card has all shards");
  bool wasOverloaded = monitor.isOverloaded();
  monitor.observe(period);
  if (monitor.isOverloaded() != wasOverloaded)
    note(wasOverloaded ? "recovered" : "overload",
         formatv("the threads are {0:P0} busy with {1:F0} packets a second",
                 period.busyShare, period.packetsPerSecond));
  status = later;
}

bool Watcher::move(StringRef command, ArrayRef<uint64_t> shards) {
  if (shards.empty())
    return false;
  std::string numbers = join(
      map_range(shards, [](uint64_t shard) { return utostr(shard); }), " ");
  if (Error error = card.run(command + " " + numbers).takeError())
    note("failed", command + ": " + toString(std::move(error)));
  else
    note(command, formatCount(shards.size(), "shard"));
  return true;
}

Error Watcher::startSample(const Period &period) {
  constexpr double seconds = 2, fewest = 1000, most = 1e6;
  if (Error error = TemporaryFolder::create().moveInto(sample))
    return error;
  return card
      .run(formatv("sample {0:F0} {1}/sample.pcap",
                   std::clamp(seconds * period.packetsPerSecond, fewest, most),
                   sample->getPath()))
      .takeError();
}

void Watcher::replanIfDue(const Period &period) {
  if (!monitor.isOverloaded() && status.redirected.empty()) {
    calmUntil = Clock::now();
    hasReplanned = false;
  }
  if (gain.valid()) {
    if (gain.wait_for(Clock::duration()) != std::future_status::ready)
      return;
    note("replanned", gain.get());
    sample.reset();
  } else if (sample) {
    if (status.wire && !status.wire->isSampling)
      gain = std::async(std::launch::async, settings.replan,
                        sample->getPath() + "/sample.pcap");
  } else if (!hasReplanned &&
             Clock::now() - calmUntil >
                 std::chrono::duration<double>(settings.replanSeconds)) {
    hasReplanned = true;
    if (Error error = startSample(period)) {
      note("failed", "sample: " + toString(std::move(error)));
      sample.reset();
    }
  }
}

Error Watcher::run(MetricsServer &metrics) {
  if (Error error = card.getStatus().moveInto(status))
    return error;
  while (!settings.isDone || !settings.isDone(status)) {
    std::this_thread::sleep_for(periodLength);
    Expected<Status> later = card.getStatus();
    if (!later)
      return later.takeError();
    Period period = Period::between(status, *later);
    observe(*later, period);
    showStatusLine(period);
    metrics.serve(printMetrics(status, period, monitor.isOverloaded()));
    if (settings.replan)
      replanIfDue(period);
    if (!settings.mitigates || !status.hasFallback)
      continue;
    Moves moves = balancer.decide(period, monitor.isOverloaded());
    // The next period starts once the shards have moved.
    if (move("redirect", moves.redirect) || move("recall", moves.recall))
      if (Error error = card.getStatus().moveInto(status))
        return error;
  }
  return Error::success();
}

Error orchestrator::watch(Connection &card, const Settings &settings) {
  Expected<MetricsServer> metrics = MetricsServer::open(settings.metrics);
  if (!metrics)
    return metrics.takeError();
  std::error_code failure;
  std::optional<raw_fd_ostream> events;
  if (!settings.events.empty())
    events.emplace(settings.events, failure, sys::fs::OF_Append);
  if (failure)
    return createFileError(settings.events, failure);
  Error error =
      Watcher(card, settings, events ? &*events : nullptr).run(*metrics);
  if (settings.console && settings.console->is_displayed())
    *settings.console << "\r\033[K";
  if (events && events->has_error()) {
    error = joinErrors(std::move(error),
                       createFileError(settings.events, events->error()));
    events->clear_error();
  }
  return error;
}

Expected<double> orchestrator::calibrate(Connection &card) {
  constexpr size_t periods = 21;
  constexpr double margin = 8, saturated = 0.7;
  std::vector<Period> seen;
  for (std::optional<Status> earlier; seen.size() < periods;) {
    Expected<Status> later = card.getStatus();
    if (!later)
      return later.takeError();
    if (earlier)
      seen.push_back(Period::between(*earlier, *later));
    earlier = *later;
    std::this_thread::sleep_for(periodLength);
  }
  std::ranges::sort(seen, {}, &Period::idleNs);
  const Period &median = seen[periods / 2];
  if (median.busyShare < saturated)
    return makeError(
        "the threads are only {0:P0} busy; offer more than the card can handle",
        median.busyShare);
  return margin * median.idleNs;
}
