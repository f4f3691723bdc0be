#include "vela/Execution/StandIn.h"

#include "Compiler.h"
#include "common/vela_constants.h"
#include "vela/Support/Error.h"
#include "vela/Support/Process.h"
#include "llvm/ADT/BitVector.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/DataExtractor.h"
#include "llvm/Support/EndianStream.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Process.h"

using namespace llvm;
using namespace vela;

using Command = std::vector<std::string>;

static Command getCommandFromEnvironment(StringRef variable) {
  std::string text = sys::Process::GetEnv(variable).value_or("");
  SmallVector<StringRef> words;
  SplitString(text, words);
  return {words.begin(), words.end()};
}

/// Starting a compiler for each of many small files would take most of a run.
static Expected<std::vector<std::string>> joinSources(const FileSet &project,
                                                      const std::string &folder,
                                                      StringRef backend) {
  // The harness takes the place of these.
  constexpr std::array programs{"nfctl.c", "nic.c", "nic_wire.c", "replay.c"};
  FileSet control;
  FileSet joined{{"all-control.c", "#pragma clang optimize off\n"}};
  if (Error error = readFolder(getDataPath("runtime/control"), control))
    return error;
  std::vector<std::string> sources{folder + "/all-control.c",
                                   folder + "/all-standin.c"};
  for (const std::string &name : make_first_range(project)) {
    if (!name.ends_with(".c") || is_contained(programs, name))
      continue;
    if (control.contains(name))
      joined["all-control.c"] += "#include \"" + name + "\"\n";
    else
      sources.push_back((Twine(folder) + "/" + name).str());
  }
  for (const std::string &prefix : {std::string(), backend.str() + "/"}) {
    FileSet files;
    if (Error error =
            readFolder(getDataPath("runtime/standin/" + prefix), files))
      return error;
    for (const std::string &name : make_first_range(files))
      if (name.ends_with(".c"))
        joined["all-standin.c"] += formatv("#include <{0}{1}>\n", prefix, name);
  }
  if (Error error = writeFolder(folder, joined))
    return error;
  return sources;
}

static Error build(const FileSet &project, const std::string &folder,
                   StringRef backend) {
  std::string harness = getDataPath("runtime/standin");
  std::string sdk = harness + "/" + backend.str();
  Command command = getCommandFromEnvironment("VELA_CC");
  if (command.empty())
    command.emplace_back(getDefaultCompiler());
  // Only an optimiser can tell that a size is constant, as nfcc's does.
  append_values(command, "-O2", "-std=gnu11", "-pthread",
                "-D_GNU_SOURCE=", "-Wno-macro-redefined", "-I" + folder,
                "-I" + sdk, "-I" + sdk + "/verbs", "-I" + harness, "-include",
                harness + "/harness.h", "-o", folder + "/nf");
#ifdef __x86_64__
  // An Agilio's state may exceed what the default model can address.
  if (!sys::Process::GetEnv("VELA_CC"))
    command.emplace_back("-mcmodel=medium");
#endif
  auto sources = joinSources(project, folder, backend);
  if (!sources)
    return sources.takeError();
  append_range(command, *sources);
  return execute(command, "compiling the generated C", folder + "/log");
}

/// In the format that lib/Runtime/standin/harness.h gives.
static Expected<uint64_t> writeFrames(StringRef path,
                                      trace::FrameSource traffic) {
  auto file = OutputFile::create(path);
  if (!file)
    return file.takeError();
  support::endian::Writer writer((*file)->getStream(), endianness::little);
  uint64_t packets = 0;
  Error error = traffic([&](const trace::Frame &frame) -> Error {
    if (frame.bytes.size() > VELA_CARD_FRAME_BYTES)
      return makeError("has {0} bytes, but a card's buffers hold {1}",
                       frame.bytes.size(), int(VELA_CARD_FRAME_BYTES));
    writer.write<uint64_t>({packets++, frame.timeNs});
    writer.write<uint32_t>({frame.port, uint32_t(frame.bytes.size())});
    writer.OS << toStringRef(frame.bytes);
    return Error::success();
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
  if (Error error = build(project, folder, backend))
    return error;
  Command command = getCommandFromEnvironment("VELA_EMULATOR");
  append_values(command, folder + "/nf", folder);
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
