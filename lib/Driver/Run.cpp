// `vela run`.

#include "Commands.h"
#include "Request.h"
#include "vela/Analysis/SourceLocation.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Execution/Jit.h"
#include "vela/Execution/StandIn.h"
#include "vela/Support/Error.h"
#include "vela/Support/Units.h"
#include "vela/Trace/PacketTest.h"

#include <array>

using namespace mlir;
using namespace vela;
using namespace vela::driver;
using llvm::Error;

namespace {
/// Takes the outcomes to the log, the capture and the closing summary.
class Recorder {
public:
  Error open(const Options &options);
  void record(const trace::Outcome &outcome);
  /// `handedOver` counts the packets that needed what only the host can do.
  Error commit(const StandInResult &result, uint64_t handedOver);

private:
  std::unique_ptr<OutputFile> log;
  std::unique_ptr<OutputFile> counts;
  std::unique_ptr<OutputFile> captureFile;
  std::optional<trace::CaptureWriter> capture;
  bool isStandardOutputTaken = false;
  uint64_t packets = 0;
  std::array<uint64_t, trace::verdictCount> verdicts{};
};
} // namespace

Error Recorder::open(const Options &options) {
  isStandardOutputTaken =
      options.log == "-" || options.output == "-" || options.counts == "-";
  if (!options.counts.empty())
    if (Error error = OutputFile::create(options.counts).moveInto(counts))
      return error;
  if (!options.log.empty())
    if (Error error = OutputFile::create(options.log).moveInto(log))
      return error;
  if (!options.output.empty()) {
    if (Error error = OutputFile::create(options.output).moveInto(captureFile))
      return error;
    capture.emplace(captureFile->getStream());
  }
  return Error::success();
}

void Recorder::record(const trace::Outcome &outcome) {
  packets = std::max(packets, outcome.packet + 1);
  ++verdicts[size_t(outcome.verdict)];
  if (log)
    printLogLine(log->getStream(), outcome);
  if (capture && outcome.verdict >= trace::Verdict::Pass)
    capture->write(outcome.frame);
}

Error Recorder::commit(const StandInResult &result, uint64_t handedOver) {
  if (counts)
    counts->getStream() << result.counts;
  for (OutputFile *file : {log.get(), captureFile.get(), counts.get()})
    if (Error error = file ? file->commit() : Error::success())
      return error;
  raw_ostream &os = isStandardOutputTaken ? llvm::errs() : llvm::outs();
  llvm::errs() << result.warnings;
  os << result.replies << formatCount(packets, "packet");
  llvm::ListSeparator separator(", ", ": ");
  for (auto [verdict, count] : llvm::enumerate(verdicts))
    if (count > 0)
      os << separator << count << ' ' << getName(trace::Verdict(verdict));
  if (handedOver > 0)
    os << llvm::formatv("; {0:P1} were handed over to the host",
                        double(handedOver) / double(packets));
  os << '\n';
  return Error::success();
}

namespace {
/// Runs traffic through the program, which may be loaded anew in between.
class Runner {
public:
  Runner(Compilation &compilation, trace::OutcomeSink sink)
      : compilation(compilation), sink(sink) {}

  /// Of the last run.
  const StandInResult &getResult() const { return result; }
  /// Only the JIT counts these packets.
  uint64_t getHandedOver() const { return handedOver; }
  LogicalResult run(ArrayRef<trace::SwitchCommand> commands,
                    trace::FrameSource traffic) {
    return compilation.getOptions().target.empty()
               ? runInJit(commands, traffic)
               : runGeneratedC(commands, traffic);
  }

private:
  LogicalResult runInJit(ArrayRef<trace::SwitchCommand> commands,
                         trace::FrameSource traffic);
  LogicalResult runGeneratedC(ArrayRef<trace::SwitchCommand> commands,
                              trace::FrameSource traffic);

  Compilation &compilation;
  trace::OutcomeSink sink;
  std::unique_ptr<JitProgram> program;
  uint64_t packetsOnCard = 0;
  uint64_t handedOver = 0;
  StandInResult result;
};
} // namespace

static FailureOr<std::string> readControl(const Options &options) {
  return options.control.empty() ? std::string()
                                 : check(readTextFile(options.control));
}

static SmallVector<packet::EventOp> findEvents(ModuleOp module) {
  SmallVector<packet::EventOp> events;
  module.walk([&](packet::EventOp event) { events.push_back(event); });
  return events;
}

/// Says how many packets did what the card leaves to the host, and where.
/// Inlining may have copied one line's event.
static void reportEvents(ArrayRef<packet::EventOp> events,
                         ArrayRef<uint64_t> counts) {
  llvm::MapVector<std::pair<std::string, StringRef>,
                  std::pair<Operation *, uint64_t>,
                  std::map<std::pair<std::string, StringRef>, unsigned>>
      byLine;
  for (auto [op, count] : llvm::zip(events, counts)) {
    packet::EventOp event = op;
    auto &[first, total] =
        byLine[{formatLocation(event.getLoc()), event.getText()}];
    first = event;
    total += count;
  }
  for (const auto &[key, counted] : byLine)
    if (counted.second > 0)
      emitWarning(counted.first->getLoc())
          << counted.second << " of the packets " << key.second;
}

LogicalResult Runner::runInJit(ArrayRef<trace::SwitchCommand> commands,
                               trace::FrameSource traffic) {
  FailureOr<std::string> control = readControl(compilation.getOptions());
  if (failed(control) || failed(compilation.load(commands)))
    return failure();
  SmallVector<packet::EventOp> events = findEvents(compilation.getModule());
  auto next = JitProgram::compile(
      compilation.getModule(),
      {/*count=*/!events.empty(), compilation.getOptions().learn});
  if (!next)
    return failure();
  if (program)
    next->continueFrom(*program);
  program = std::move(next);
  if (failed(check(program->run(traffic, sink))))
    return failure();
  std::vector<uint64_t> counts = program->getEventCounts();
  reportEvents(events, counts);
  for (auto [event, count] : llvm::zip(events, counts))
    handedOver += packet::isHandOver(event.getText()) ? count : 0;
  return check(program->answer(*control).moveInto(result.replies));
}

LogicalResult Runner::runGeneratedC(ArrayRef<trace::SwitchCommand> commands,
                                    trace::FrameSource traffic) {
  const Options &options = compilation.getOptions();
  FailureOr<PlanRequest> request =
      adaptForRun(options, startRequest(compilation));
  FailureOr<std::string> control = readControl(options);
  if (failed(request) || failed(control) || failed(compilation.load(commands)))
    return failure();
  if (packetsOnCard > 0 &&
      llvm::any_of(StateInventory(compilation.getModule()).getObjects(),
                   std::mem_fn(&StateObject::isWritten)))
    return check(makeError("with --target, entries cannot change between the "
                           "packets of a program that keeps state"));
  if (failed(compilation.place(*request)))
    return failure();
  FailureOr<FileSet> project =
      compilation.generateC(compilation.getModule(), request->profile);
  if (failed(project))
    return failure();
  auto renumber = [&, first = packetsOnCard](trace::Outcome outcome) {
    outcome.packet += first;
    ++packetsOnCard;
    sink(outcome);
  };
  return check(runOnStandIn(*project, request->profile.backend, *control,
                            traffic, renumber, options.schedule)
                   .moveInto(result));
}

static LogicalResult runPacketTest(Compilation &compilation,
                                   Recorder &recorder) {
  const std::string &path = compilation.getOptions().stf;
  FailureOr<std::string> text = check(readTextFile(path));
  if (failed(text))
    return failure();
  FailureOr<trace::PacketTest> test =
      check(trace::PacketTest::parse(*text, path));
  if (failed(test))
    return failure();

  auto observe = [&](const trace::Outcome &outcome) {
    recorder.record(outcome);
    test->observe(outcome);
  };
  Runner runner(compilation, observe);
  std::vector<trace::SwitchCommand> commands;
  for (const trace::PacketTest::Phase &phase : test->getPhases()) {
    llvm::append_range(commands, phase.commands);
    if (failed(runner.run(commands, [&](trace::FrameSink sink) -> Error {
          for (const auto &[port, bytes] : phase.portsAndPackets)
            if (Error error = sink({bytes, 0, port}))
              return error;
          return Error::success();
        })))
      return failure();
    commands.push_back(
        {path, trace::Setting{trace::Setting::Kind::PacketsSent, "", {}}});
  }
  // The log is wanted most when the test fails.
  LogicalResult result =
      check(recorder.commit(runner.getResult(), runner.getHandedOver()));
  for (const std::string &message : test->getFailures())
    result = check(llvm::createStringError(message));
  return result;
}

LogicalResult driver::run(Compilation &compilation) {
  const Options &options = compilation.getOptions();
  Recorder recorder;
  if (failed(check(recorder.open(options))))
    return failure();
  if (!options.stf.empty())
    return runPacketTest(compilation, recorder);
  auto record = [&](const trace::Outcome &outcome) {
    recorder.record(outcome);
  };
  Runner runner(compilation, record);
  if (failed(runner.run({}, [&](trace::FrameSink sink) {
        return compilation.readCapture(options.traffic.front(), sink)
            .takeError();
      })))
    return failure();
  return check(recorder.commit(runner.getResult(), runner.getHandedOver()));
}
