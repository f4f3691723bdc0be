#include "Options.h"

#include "Flags.h"
#include "vela/Config.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/WithColor.h"

using namespace llvm;
using namespace vela;
using namespace vela::driver;

static StringRef findModelProblem(const Flags &flags, Command command) {
  if ((command == Command::Fit || command == Command::Predict) &&
      flags.tables.size() != 1)
    return "give one CSV file";
  if (command == Command::Solve && flags.tables.size() != 1)
    return "give one problem";
  if (flags.fitsCosts && (flags.fitsBaseRate || isGiven(flags.sampledThreads)))
    return "--costs goes with neither --fit-base nor --threads";
  if (flags.target.empty())
    return "give the card with --target";
  if (flags.output.empty() &&
      (command == Command::Microbench || command == Command::Fit))
    return "say where the output goes with -o";
  return {};
}

static std::string findProblem(const Flags &flags, Command command) {
  if (command >= Command::Microbench)
    return findModelProblem(flags, command).str();
  if (!is_contained({"best", "locks"}, flags.sync.getValue()))
    return "--sync takes best or locks";
  if (isGiven(flags.sync) && isGiven(flags.storedPlan))
    return "--sync goes without --plan, which has its own methods";
  if (command == Command::Monitor)
    return {};
  if (flags.programs.empty())
    return "give a program";
  if (flags.target.empty() &&
      (command == Command::Plan || command == Command::Compile ||
       command == Command::Simulate || command == Command::Check))
    return "give the card with --target";
  if (flags.output.empty() &&
      (command == Command::Profile || command == Command::Compile))
    return "say where the output goes with -o";
  if (flags.threads == 0)
    return "--threads takes a number, at least 1";
  for (const cl::Option *flag : std::initializer_list<const cl::Option *>{
           &flags.threads, std::addressof(flags.sram),
           std::addressof(flags.storedPlan), std::addressof(flags.steering),
           &flags.cacheSlots, &flags.schedule, std::addressof(flags.counts)})
    if (flags.target.empty() && isGiven(*flag) && !isGiven(flags.rate) &&
        flags.interfaces.empty())
      return "--" + flag->ArgStr.str() + " needs --target";
  if (isGiven(flags.schedule) &&
      (isGiven(flags.rate) || !flags.interfaces.empty()))
    return "--schedule works on a stand-in, not on the software NIC";
  if (flags.schedules == 0 ||
      (isGiven(flags.schedules) && isGiven(flags.schedule)))
    return "--schedules takes a number, at least 1, and goes without "
           "--schedule";
  if (flags.learn && command >= Command::Run && !flags.target.empty())
    return "--learn works in the JIT, not with --target";
  if (flags.html == "-")
    return "--html takes a file";
  if (!flags.log.empty() && flags.log == flags.output.getValue())
    return "--log and -o name the same file";
  return {};
}

static Options getOptions(const Flags &flags, Command command) {
  auto toVector = [](const Flags::Texts &list) {
    return std::vector<std::string>(list.begin(), list.end());
  };
  Options options;
  options.command = command;
  options.programs = toVector(flags.programs);
  options.table = flags.tables.empty() ? "" : flags.tables.front();
  options.source = flags.source;
  if (isGiven(flags.sampledThreads))
    options.sampledThreads = flags.sampledThreads;
  options.fitsBaseRate = flags.fitsBaseRate;
  options.fitsCosts = flags.fitsCosts;
  options.xdp = {toVector(flags.includeFolders), toVector(flags.definitions),
                 toVector(flags.forcedIncludes), flags.function,
                 toVector(flags.tailCalls)};
  options.xdp.compileCommands = flags.compileCommands;
  options.xdp.settings = toVector(flags.settings);
  options.learn = flags.learn;
  options.stf = flags.stf;
  for (StringRef group : flags.groups) {
    std::vector<std::string> &names = options.groups.emplace_back();
    for (StringRef name : split(group, ','))
      names.push_back(name.trim().str());
  }
  options.relaxed = toVector(flags.relaxed);
  if (isGiven(flags.sync))
    options.locksOnly = flags.sync == "locks";
  options.target = flags.target;
  if (isGiven(flags.threads))
    options.threads = flags.threads;
  if (isGiven(flags.schedule))
    options.schedule = flags.schedule;
  options.schedules = flags.schedules;
  options.control = flags.control;
  options.counts = flags.counts;
  options.json = flags.json;
  options.output = flags.output;
  options.log = flags.log;
  options.html = flags.html;
  return options;
}

std::string driver::getProgramLabel(const Options &options, size_t index) {
  auto getStem = [](StringRef path) { return sys::path::stem(path).str(); };
  std::string stem = getStem(options.programs[index]);
  auto earlier = std::ranges::count(
      ArrayRef(options.programs).take_front(index), stem, getStem);
  return earlier == 0 ? stem : stem + "-" + itostr(earlier + 1);
}

std::optional<Options> driver::parseCommandLine(int argc, char **argv) {
  // LLVM's own options would otherwise be listed, and accepted.
  for (auto &[name, option] : to_vector(cl::getRegisteredOptions()))
    if (!is_contained({"help", "h", "version"}, name))
      option->removeArgument();
  static Flags flags;
  cl::SetVersionPrinter(
      [](raw_ostream &os) { os << "vela " VELA_VERSION "\n"; });
  SmallVector<const char *> words(argv, argv + argc);
  std::vector<std::string> clangFlags = takeClangFlags(flags, words);
  if (!cl::ParseCommandLineOptions(
          int(words.size()), words.data(),
          "Predicts and compiles stateful network functions for SmartNICs\n",
          &errs()))
    return std::nullopt;

  std::optional<Command> command = flags.getCommand();
  std::string problem(command
                          ? findProblem(flags, *command)
                          : "give a command, such as analyze, plan or compile");
  if (command && problem.empty()) {
    Options options = getOptions(flags, *command);
    options.xdp.clangFlags = std::move(clangFlags);
    sortOutSources(options);
    if (options.programs.empty() && !flags.programs.empty())
      problem = "give a program beside the compilation database";
    else
      problem = toString(readLiveFlags(flags, options));
    if (problem.empty())
      problem = toString(readPlanFlags(flags, options));
    if (problem.empty())
      return options;
  }
  WithColor::error(errs(), "vela")
      << problem << " (see 'vela "
      << (command ? std::string(argv[1]) + " " : "") << "--help')\n";
  return std::nullopt;
}
