// `vela run`.

#include "Commands.h"
#include "vela/Execution/Jit.h"
#include "vela/Execution/StandIn.h"
#include "vela/Support/Error.h"
#include "vela/Support/Units.h"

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
  Error commit();

private:
  std::unique_ptr<OutputFile> log;
  std::unique_ptr<OutputFile> captureFile;
  std::optional<trace::CaptureWriter> capture;
  bool isStandardOutputTaken = false;
  uint64_t packets = 0;
  std::array<uint64_t, trace::verdictCount> verdicts{};
};
} // namespace

Error Recorder::open(const Options &options) {
  isStandardOutputTaken = options.log == "-" || options.output == "-";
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
  packets = outcome.packet + 1;
  ++verdicts[size_t(outcome.verdict)];
  if (log)
    printLogLine(log->getStream(), outcome);
  if (capture && outcome.verdict >= trace::Verdict::Pass)
    capture->write(outcome.frame);
}

Error Recorder::commit() {
  for (OutputFile *file : {log.get(), captureFile.get()})
    if (Error error = file ? file->commit() : Error::success())
      return error;
  raw_ostream &os = isStandardOutputTaken ? llvm::errs() : llvm::outs();
  os << formatCount(packets, "packet");
  llvm::ListSeparator separator(", ", ": ");
  for (auto [verdict, count] : llvm::enumerate(verdicts))
    if (count > 0)
      os << separator << count << ' ' << getName(trace::Verdict(verdict));
  os << '\n';
  return Error::success();
}

static LogicalResult runInJit(Compilation &compilation,
                              trace::FrameSource traffic,
                              trace::OutcomeSink sink) {
  if (failed(compilation.load()))
    return failure();
  auto program =
      JitProgram::compile(compilation.getModule(), JitProgram::Mode::Run);
  if (!program)
    return failure();
  return check(program->run(traffic, sink));
}

static LogicalResult runGeneratedC(Compilation &compilation,
                                   trace::FrameSource traffic,
                                   trace::OutcomeSink sink) {
  const Options &options = compilation.getOptions();
  FailureOr<model::DeviceProfile> profile = compilation.loadProfile();
  if (failed(profile) || failed(compilation.load()))
    return failure();
  if (options.threads > profile->threads)
    return check(makeError("{0} has {1} threads, not {2}", profile->name,
                           profile->threads, options.threads));
  // The layout does not change what a program does, so none is profiled for.
  // The static one gives all to SRAM that --sram has room for.
  if (failed(compilation.place({*profile, trace::Estimate(), options.sramBytes,
                                placement::Algorithm::Static})))
    return failure();
  FailureOr<FileSet> project = compilation.generateC(*profile);
  if (failed(project))
    return failure();
  return check(
      runOnStandIn(*project, profile->backend, options.threads, traffic, sink));
}

LogicalResult driver::run(Compilation &compilation) {
  const Options &options = compilation.getOptions();
  Recorder recorder;
  if (failed(check(recorder.open(options))))
    return failure();
  auto traffic = [&](trace::FrameSink sink) {
    return compilation.readCapture(options.traces.front(), sink).takeError();
  };
  auto record = [&](const trace::Outcome &outcome) {
    recorder.record(outcome);
  };
  if (failed((options.target.empty() ? runInJit : runGeneratedC)(
          compilation, traffic, record)))
    return failure();
  return check(recorder.commit());
}
