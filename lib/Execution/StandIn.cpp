#include "vela/Execution/StandIn.h"

#include "Harness.h"
#include "vela/Support/Error.h"
#include "vela/Support/Process.h"
#include "llvm/ADT/BitVector.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/DataExtractor.h"
#include "llvm/Support/MemoryBuffer.h"

using namespace llvm;
using namespace vela;

static Expected<uint64_t> writeFrames(StringRef path,
                                      trace::FrameSource traffic) {
  auto file = OutputFile::create(path);
  if (!file)
    return file.takeError();
  uint64_t packets = 0;
  Error error = traffic([&](const trace::Frame &frame) {
    return writeFrame((*file)->getStream(), packets++, frame);
  });
  if (error)
    return error;
  if (Error failure = (*file)->commit())
    return failure;
  return packets;
}

static Error readOutcomes(StringRef path, uint64_t packets, bool sorts,
                          trace::OutcomeSink sink) {
  auto file = MemoryBuffer::getFile(path, /*IsText=*/false,
                                    /*RequiresNullTerminator=*/false);
  if (!file)
    return createFileError(path, file.getError());
  DataExtractor data((*file)->getBuffer(), /*IsLittleEndian=*/true, 0);
  DataExtractor::Cursor cursor(0);
  std::vector<trace::Outcome> outcomes;
  while (cursor && !data.eof(cursor)) {
    trace::Outcome &outcome = outcomes.emplace_back();
    outcome.packet = data.getU64(cursor);
    outcome.frame.timeNs = data.getU64(cursor);
    outcome.frame.port = data.getU32(cursor);
    uint32_t length = data.getU32(cursor);
    outcome.verdict = trace::Verdict(data.getU32(cursor));
    outcome.frame.bytes = arrayRefFromStringRef(data.getBytes(cursor, length));
  }
  if (Error error = cursor.takeError())
    return error;
  BitVector isLost(packets, true);
  for (const trace::Outcome &outcome : outcomes)
    if (outcome.packet < packets)
      isLost.reset(outcome.packet);
  if (isLost.any())
    return makeError("the generated C lost packet {0}", isLost.find_first());
  if (sorts)
    std::ranges::stable_sort(outcomes, {}, &trace::Outcome::packet);
  for_each(outcomes, sink);
  return Error::success();
}

/// Builds and runs the harness in `folder`. Returns the number of frames.
static Expected<uint64_t> runHarness(const std::string &folder,
                                     const FileSet &project, FileSet inputs,
                                     StringRef backend, StringRef mode,
                                     trace::FrameSource traffic) {
  inputs.insert(project.begin(), project.end());
  if (Error error = writeFolder(folder, inputs))
    return error;
  auto packets = writeFrames(folder + "/frames", traffic);
  if (!packets)
    return packets;
  std::vector<std::string> command;
  if (Error error = buildHarness(project, folder, backend, /*simulates=*/false)
                        .moveInto(command))
    return error;
  if (!mode.empty())
    command.push_back(mode.str());
  if (Error error =
          execute(command, "running the generated C", folder + "/log"))
    return error;
  return packets;
}

Expected<std::string> vela::runRacesOnStandIn(const FileSet &project,
                                              StringRef backend,
                                              StringRef script,
                                              trace::FrameSource traffic) {
  auto temporary = TemporaryFolder::create();
  if (!temporary)
    return temporary.takeError();
  const std::string &folder = (*temporary)->getPath();
  if (Error error = runHarness(folder, project, {{"races", script.str()}},
                               backend, "races", traffic)
                        .takeError())
    return error;
  return readTextFile(folder + "/report");
}

Expected<StandInResult>
vela::runOnStandIn(const FileSet &project, StringRef backend,
                   StringRef commands, trace::FrameSource traffic,
                   trace::OutcomeSink sink, std::optional<uint64_t> schedule) {
  auto temporary = TemporaryFolder::create();
  if (!temporary)
    return temporary.takeError();
  const std::string &folder = (*temporary)->getPath();
  auto packets =
      runHarness(folder, project, {{"commands", commands.str()}}, backend,
                 schedule ? utostr(*schedule) : "", traffic);
  if (!packets)
    return packets.takeError();
  StandInResult result;
  result.warnings =
      expectedToOptional(readTextFile(folder + "/log")).value_or("");
  if (Error error = joinErrors(
          joinErrors(readTextFile(folder + "/replies").moveInto(result.replies),
                     readTextFile(folder + "/counts").moveInto(result.counts)),
          readOutcomes(folder + "/outcomes", *packets, !schedule, sink)))
    return error;
  return result;
}
