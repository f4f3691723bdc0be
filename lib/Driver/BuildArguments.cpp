// Takes what a user has pasted from an XDP program's build.

#include "Flags.h"
#include "llvm/Support/Path.h"

using namespace llvm;
using namespace vela;
using namespace vela::driver;

static const cl::Option *findOwnFlag(const Flags &flags, StringRef name) {
  for (cl::SubCommand *command : flags.commands.getSubCommands())
    if (const cl::Option *own = command->OptionsMap.lookup(name))
      return own;
  return nullptr;
}

static bool namesBpf(StringRef target) {
  return is_contained({"bpf", "bpfel", "bpfeb"}, target.split('-').first);
}

std::vector<std::string>
driver::takeClangFlags(const Flags &flags,
                       SmallVectorImpl<const char *> &words) {
  std::vector<std::string> taken;
  for (size_t at = 1; at < words.size() && StringRef(words[at]) != "--";) {
    StringRef word = words[at];
    auto [name, value] = word.ltrim('-').split('=');
    const cl::Option *own =
        word.starts_with('-') ? findOwnFlag(flags, name) : nullptr;
    bool takesNext = own && !word.contains('=') && at + 1 < words.size() &&
                     own->getValueExpectedFlag() == cl::ValueRequired;
    bool isBpfTarget =
        own && name == "target" && namesBpf(takesNext ? words[at + 1] : value);
    size_t length = 1 + size_t(takesNext);
    size_t clangLength = own || word.starts_with("--") ||
                                 word.starts_with("-I") ||
                                 word.starts_with("-D")
                             ? 0
                             : measureClangFlag(ArrayRef(words).drop_front(at));
    if (isBpfTarget) {
      taken.push_back(
          ("--target=" + (takesNext ? words[at + 1] : value)).str());
    } else if (clangLength > 0) {
      length = clangLength;
      append_range(taken, ArrayRef(words).slice(at, length));
    } else {
      at += length;
      continue;
    }
    words.erase(words.begin() + at, words.begin() + at + length);
  }
  return taken;
}

void driver::sortOutSources(Options &options) {
  std::erase_if(options.programs, [&](const std::string &path) {
    bool isDatabase = sys::path::filename(path) == "compile_commands.json";
    if (isDatabase)
      options.xdp.compileCommands = path;
    return isDatabase;
  });
  auto sources = filter_to_vector(options.programs, [](StringRef path) {
    return is_contained({".c", ".o"}, sys::path::extension(path).lower());
  });
  if (sources.size() < 2)
    return;
  std::vector<bool> areLibraries = findXdpLibraries(sources, options.xdp);
  if (!is_contained(areLibraries, false))
    return;
  for (auto [path, isLibrary] : zip(sources, areLibraries))
    if (isLibrary) {
      options.xdp.libraries.push_back(path);
      std::erase(options.programs, path);
    }
}
