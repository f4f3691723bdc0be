#include "Harness.h"

#include "Compiler.h"
#include "common/vela_constants.h"
#include "vela/Support/Process.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/EndianStream.h"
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
                                                      StringRef backend,
                                                      bool simulates) {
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
  std::vector<std::string> prefixes{"", backend.str() + "/"};
  if (simulates)
    prefixes.emplace_back("simulation/");
  for (const std::string &prefix : prefixes) {
    FileSet files;
    if (Error error =
            readFolder(getDataPath("runtime/standin/" + prefix), files))
      return error;
    for (const std::string &name : make_first_range(files))
      if (name.ends_with(".c") && (!simulates || name != "schedule.c"))
        joined["all-standin.c"] += formatv("#include <{0}{1}>\n", prefix, name);
  }
  if (Error error = writeFolder(folder, joined))
    return error;
  return sources;
}

Expected<Command> vela::buildHarness(const FileSet &project,
                                     const std::string &folder,
                                     StringRef backend, bool simulates) {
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
  auto sources = joinSources(project, folder, backend, simulates);
  if (!sources)
    return sources.takeError();
  append_range(command, *sources);
  // The linker drops races.c, which needs the other scheduler.
  if (simulates)
    append_values(command, "-DHARNESS_SIMULATES=1", "-ffunction-sections",
                  "-Wl,--gc-sections", "-lm");
  if (Error error =
          execute(command, "compiling the generated C", folder + "/log"))
    return error;
  Command run = getCommandFromEnvironment("VELA_EMULATOR");
  append_values(run, folder + "/nf", folder);
  return run;
}

Error vela::writeFrame(raw_ostream &os, uint64_t number,
                       const trace::Frame &frame) {
  if (frame.bytes.size() > VELA_CARD_FRAME_BYTES)
    return makeError("has {0} bytes, but a card's buffers hold {1}",
                     frame.bytes.size(), int(VELA_CARD_FRAME_BYTES));
  support::endian::Writer writer(os, endianness::little);
  writer.write<uint64_t>({number, frame.timeNs});
  writer.write<uint32_t>({frame.port, uint32_t(frame.bytes.size())});
  os << toStringRef(frame.bytes);
  return Error::success();
}
