#include "vela/Execution/Simulator.h"

#include "Harness.h"
#include "SimulationConfig.h"
#include "vela/Analysis/SourceLocation.h"
#include "vela/Conversion/Passes.h"
#include "vela/Support/Json.h"
#include "vela/Support/Process.h"
#include "vela/Support/Units.h"
#include "llvm/ADT/ScopeExit.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

using namespace llvm;
using namespace vela;

Error vela::checkSimulable(const model::DeviceProfile &profile) {
  if (profile.backend == "host")
    return makeError(
        "the host is not simulated, since its code can be measured");
  if (!profile.timing)
    return makeError(
        "the profile '{0}' has no 'timing', which a simulation needs",
        profile.name);
  return Error::success();
}

/// Returns early, and without an error, if the reader has ended.
static void writeToPipe(int pipe, StringRef bytes, ChildProcess &reader) {
  constexpr int pollMilliseconds = 100;
  while (!bytes.empty()) {
    ssize_t written = write(pipe, bytes.data(), bytes.size());
    if (written > 0) {
      bytes = bytes.drop_front(written);
      continue;
    }
    pollfd waited{pipe, POLLOUT, 0};
    if (poll(&waited, 1, pollMilliseconds) <= 0 && reader.hasEnded())
      return;
  }
}

/// The frames go through a pipe, so that they are never all in one place.
static Error runOnFrames(ArrayRef<std::string> command,
                         const std::string &folder,
                         trace::FrameSource traffic) {
  constexpr size_t batchBytes = 1 << 15;
  std::string path = folder + "/frames";
  // Opened for reading too, it neither waits for a reader nor breaks without.
  int pipe = mkfifo(path.c_str(), S_IRUSR | S_IWUSR) == 0
                 ? open(path.c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC)
                 : -1;
  if (pipe < 0)
    return createFileError(path, errnoAsErrorCode());
  // Removing the folder would pass over a pipe.
  scope_exit closer([&] {
    close(pipe);
    unlink(path.c_str());
  });
  auto child = ChildProcess::start(command, "the simulation", folder + "/log");
  if (!child)
    return child.takeError();

  std::string batch;
  raw_string_ostream os(batch);
  uint64_t packets = 0;
  Error error = traffic([&](const trace::Frame &frame) -> Error {
    if (batch.size() >= batchBytes) {
      writeToPipe(pipe, batch, **child);
      batch.clear();
      if ((*child)->hasEnded())
        return joinErrors(makeError("the simulation ended early"),
                          (*child)->wait().takeError());
    }
    return writeFrame(os, packets++, frame);
  });
  if (error)
    return error;
  constexpr size_t headerBytes = 24;
  writeToPipe(pipe, batch.append(headerBytes, '\xff'), **child);
  return (*child)->wait().takeError();
}

/// The steps of one source line are added up.
static std::vector<report::SimulatedLine>
readLines(const JsonReader &json, mlir::ModuleOp lowered, double nsPerCycle) {
  std::vector<std::string> places;
  for (auto step : lowered->getAttrOfType<mlir::ArrayAttr>(stepsAttrName)
                       .getAsRange<mlir::LocationAttr>()) {
    std::string line = StringRef(formatLocation(step)).rsplit(':').first.str();
    places.push_back(line.empty() || line.ends_with(":0") ? "(no line)" : line);
  }
  append_values(places, "(receiving)", "(sending)", "(dispatching)");
  std::map<std::string, report::SimulatedLine> byPlace;
  for (auto [place, step] : zip(places, json.getItems())) {
    report::SimulatedLine &line = byPlace[place];
    line.place = place;
    for (auto [sum, cycles] :
         zip(std::array{&line.computingNs, &line.awaitingCoreNs,
                        &line.awaitingMemoryNs, &line.spinningNs},
             step.getItems()))
      *sum += cycles.getNumber() * nsPerCycle;
  }
  std::vector<report::SimulatedLine> lines;
  for (const report::SimulatedLine &line : make_second_range(byPlace))
    if (line.getTotalNs() > 0)
      lines.push_back(line);
  std::ranges::stable_sort(lines, std::greater(),
                           &report::SimulatedLine::getTotalNs);
  return lines;
}

static void addWarnings(const JsonReader &json,
                        const SimulationRequest &request,
                        report::Simulation &result) {
  constexpr uint64_t leastPacketsPerThread = 20;
  if (result.packets < leastPacketsPerThread * request.profile.threads)
    result.warnings.push_back(
        {"", formatv("{0} cannot keep {1} threads busy for long, so the "
                     "simulated rate says little",
                     formatCount(result.packets, "packet"),
                     request.profile.threads)});
  double packetNs = 0;
  for (const report::SimulatedLine &line : result.lines)
    packetNs += line.getTotalNs() - line.spinningNs;
  double share = json["busiest_hashed"].getNumber() /
                 (json["packets"].getNumber() + json["lost"].getNumber());
  double limitMpps = 1000 / (packetNs * share);
  if (constexpr double noticeable = 1.25;
      noticeable * limitMpps < result.throughputMpps)
    result.warnings.push_back(
        {"",
         formatv("the card gives all packets of two addresses to one thread, "
                 "so one would get {0:P1} of these and lose some above {1} "
                 "Mpps; both rates take the threads to share them evenly",
                 share, formatNumber(limitMpps))});
}

static report::Simulation readResults(const JsonReader &json,
                                      const SimulationRequest &request) {
  const model::DeviceProfile &profile = request.profile;
  double clockMhz = profile.timing.value().clockMhz;
  double cycles = json["cycles"].getNumber();
  report::Simulation result;
  JsonReader whole = json["whole_run"];
  result.packets = whole["packets"].getUnsigned() + whole["lost"].getUnsigned();
  double handled = json["packets"].getNumber();
  double lost = json["lost"].getNumber();
  if (handled < 2 || cycles == 0)
    return result;
  // The time runs from the first packet's departure to the last one's.
  result.throughputMpps = (handled - 1) / cycles * clockMhz;
  result.wholeRunMpps = (whole["packets"].getNumber() - 1) /
                        whole["cycles"].getNumber() * clockMhz;
  if (request.offeredMpps)
    result.latency = {*request.offeredMpps, lost / (handled + lost),
                      json["median"].getNumber() / clockMhz,
                      json["p99"].getNumber() / clockMhz};
  for (auto [name, busy] : zip(profile.bottlenecks, json["engines"].getItems()))
    if (busy.getNumber() > 0)
      result.engineUtilizations.emplace_back(
          name, std::min(busy.getNumber() / cycles, 1.0));
  result.lines =
      readLines(json["steps"], request.lowered, 1000 / clockMhz / handled);
  if (whole["accesses"].getUnsigned() == 0 && request.hasState)
    result.warnings.push_back(
        {"", "no simulated packet reached the program's state"});
  addWarnings(json, request, result);
  return result;
}

Expected<report::Simulation> vela::simulate(const SimulationRequest &request,
                                            trace::FrameSource traffic) {
  if (Error error = checkSimulable(request.profile))
    return error;
  auto temporary = TemporaryFolder::create();
  if (!temporary)
    return temporary.takeError();
  const std::string &folder = (*temporary)->getPath();
  FileSet files = request.project;
  files["commands"] = "";
  files["simulation_config.h"] = writeSimulationConfig(request);
  if (Error error = writeFolder(folder, files))
    return error;
  auto command = buildHarness(request.project, folder, request.profile.backend,
                              /*simulates=*/true);
  if (!command)
    return command.takeError();
  command->push_back(utostr(request.seed));
  if (Error error = runOnFrames(*command, folder, traffic))
    return error;
  auto result = parseFile(folder + "/simulation", [&](StringRef text) {
    return readJson(text, [&](const JsonReader &json) {
      return readResults(json, request);
    });
  });
  if (result && result->throughputMpps == 0)
    return makeError("a simulation needs more packets than {0}",
                     result->packets);
  return result;
}
