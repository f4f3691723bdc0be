#include "Options.h"

#include "vela/Config.h"
#include "vela/Support/Units.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/CommandLine.h"
#include "llvm/Support/WithColor.h"

using namespace llvm;
using namespace vela;
using namespace vela::driver;

namespace {
struct Flags {
  cl::SubCommand analyze{"analyze",
                         "Show a program's state, atomic blocks and locks"};
  cl::SubCommand profile{"profile",
                         "Count a program's accesses to state on some traffic"};
  cl::SubCommand plan{"plan", "Choose a layout and predict the packet rate"};
  cl::SubCommand compile{"compile", "Plan, and write C for the card"};
  cl::SubCommand run{"run", "Run a program on packets, here"};
  cl::SubCommand microbench{"microbench",
                            "Write the programs that measure a card's memory"};
  cl::SubCommand fit{"fit", "Turn measured samples into a device profile"};
  cl::SubCommand curves{"curves", "List a profile's curves, and draw them"};
  cl::SubCommand predict{
      "predict", "Predict the packet rate of a list of memory operations"};

  cl::SubCommandGroup commands{&analyze,    &profile, &plan,   &compile, &run,
                               &microbench, &fit,     &curves, &predict};
  cl::SubCommandGroup withTable{&fit, &predict};
  cl::SubCommandGroup all{&analyze, &profile, &plan, &compile, &run};
  cl::SubCommandGroup targeted{&analyze,    &plan, &compile, &run,
                               &microbench, &fit,  &curves,  &predict};
  cl::SubCommandGroup withPackets{&profile, &plan, &compile, &run};
  cl::SubCommandGroup withTraffic{&profile, &plan, &compile};
  cl::SubCommandGroup placing{&plan, &compile, &run};
  cl::SubCommandGroup planning{&plan, &compile};
  cl::SubCommandGroup reporting{&analyze, &plan, &compile, &predict};
  cl::SubCommandGroup writing{&profile,    &compile, &run,
                              &microbench, &fit,     &curves};
  cl::OptionCategory category{"Options"};

  using Text = cl::opt<std::string>;
  using Texts = cl::list<std::string>;
  Texts programs{cl::Positional, cl::desc("<program: .c, .p4, .json or .mlir>"),
                 cl::sub(all)};
  Texts tables{cl::Positional, cl::desc("<table: .csv>"), cl::sub(withTable)};
  Text source{"source", cl::desc("Who measured the samples, and on what"),
              cl::value_desc("text"), cl::sub(fit), cl::cat(category)};
  cl::opt<unsigned> sampledThreads{
      "threads", cl::desc("How many threads the samples were taken with"),
      cl::sub(fit), cl::cat(category)};
  cl::opt<bool> fitsBaseRate{
      "fit-base", cl::desc("Fit the base rate too, where it was not measured"),
      cl::sub(fit), cl::cat(category)};
  Texts includeFolders{"I",
                       cl::Prefix,
                       cl::desc("Look for C headers here"),
                       cl::value_desc("folder"),
                       cl::sub(all),
                       cl::cat(category)};
  Texts definitions{"D",
                    cl::Prefix,
                    cl::desc("Define a C macro"),
                    cl::value_desc("name[=value]"),
                    cl::sub(all),
                    cl::cat(category)};
  Texts forcedIncludes{"include", cl::desc("Include a C header first"),
                       cl::value_desc("file"), cl::sub(all), cl::cat(category)};
  Text function{"program", cl::desc("Which of the file's XDP programs to take"),
                cl::value_desc("name"), cl::sub(all), cl::cat(category)};
  Texts tailCalls{
      "tail-call", cl::desc("Put an XDP program in a program array"),
      cl::value_desc("map:index=function"), cl::sub(all), cl::cat(category)};
  Texts entries{
      "entries",
      cl::desc(
          "Table entries: switch commands, P4Runtime JSON or a bpftool dump"),
      cl::value_desc("[map=]file"), cl::sub(all), cl::cat(category)};
  cl::opt<bool> learn{
      "learn",
      cl::desc(
          "Add an entry at each flow's first miss, as a control plane would"),
      cl::sub(withPackets), cl::cat(category)};
  Text stf{"stf", cl::desc("Run one of p4c's packet tests"),
           cl::value_desc("file"), cl::sub(run), cl::cat(category)};
  Texts groups{"atomic", cl::desc("Make these objects one atomic block"),
               cl::value_desc("a,b,..."), cl::sub(all), cl::cat(category)};
  Text target{
      "target",
      cl::desc("agilio-cx, bluefield3, host, or the path of a device profile"),
      cl::value_desc("card"), cl::sub(targeted), cl::cat(category)};
  Texts traces{"trace",
               cl::desc("A pcap or pcapng capture; - for standard input"),
               cl::value_desc("file"), cl::sub(withPackets), cl::cat(category)};
  Texts workloads{"workload", cl::desc("A workload from 'vela profile'"),
                  cl::value_desc("file"), cl::sub(withTraffic),
                  cl::cat(category)};
  cl::opt<double> zipf{
      "zipf", cl::desc("Instead of a capture, assume this skew of popularity"),
      cl::value_desc("skew"), cl::sub(withTraffic), cl::cat(category)};
  Text sram{"sram", cl::desc("Plan for this much SRAM, such as 65536 or 2M"),
            cl::value_desc("bytes"), cl::sub(placing), cl::cat(category)};
  Text algorithm{"algorithm",
                 cl::desc("best (the default), global-ordering or static"),
                 cl::value_desc("name"),
                 cl::init("best"),
                 cl::sub(planning),
                 cl::cat(category)};
  cl::opt<unsigned> threads{
      "threads", cl::desc("Run the generated C on this many threads"),
      cl::init(1), cl::sub(run), cl::cat(category)};
  cl::opt<bool> json{"json", cl::desc("Print JSON"), cl::sub(reporting),
                     cl::cat(category)};
  Text log{
      "log",
      cl::desc("Write a line of JSON for each packet; - for standard output"),
      cl::value_desc("file"), cl::sub(run), cl::cat(category)};
  Text output{"o", cl::desc("The file or the folder to write"),
              cl::value_desc("path"), cl::sub(writing), cl::cat(category)};

  std::optional<Command> getCommand() const {
    for (auto [index, command] : enumerate(commands.getSubCommands()))
      if (*command)
        return Command(index);
    return std::nullopt;
  }
};
} // namespace

static StringRef findTrafficProblem(const Flags &flags, Command command) {
  bool hasZipf = flags.zipf.getNumOccurrences() > 0;
  bool hasCaptured = !flags.traces.empty() || !flags.workloads.empty();
  if (command == Command::Analyze)
    return {};
  if (command == Command::Run)
    return flags.traces.size() + !flags.stf.empty() == 1
               ? ""
               : "give one --trace or one --stf";
  if (hasZipf && hasCaptured)
    return "--zipf stands in for --trace and --workload; give one or the other";
  if (!hasZipf && !hasCaptured)
    return "give the traffic with --trace, --workload or --zipf";
  if (!std::isfinite(flags.zipf) || flags.zipf < 0)
    return "--zipf takes a number, at least 0";
  return {};
}

static StringRef findModelProblem(const Flags &flags, Command command) {
  if ((command == Command::Fit || command == Command::Predict) &&
      flags.tables.size() != 1)
    return "give one CSV file";
  if (flags.target.empty())
    return "give the card with --target";
  if (flags.output.empty() &&
      (command == Command::Microbench || command == Command::Fit))
    return "say where the output goes with -o";
  return {};
}

static StringRef findProblem(const Flags &flags, Command command) {
  if (command >= Command::Microbench)
    return findModelProblem(flags, command);
  if (flags.programs.size() != 1)
    return "give one program";
  if (flags.target.empty() &&
      (command == Command::Plan || command == Command::Compile))
    return "give the card with --target";
  if (flags.output.empty() &&
      (command == Command::Profile || command == Command::Compile))
    return "say where the output goes with -o";
  if (flags.sram.getNumOccurrences() > 0 && !parseBytes(flags.sram))
    return "--sram takes a number of bytes, such as 65536 or 2M";
  if (!placement::parseAlgorithm(flags.algorithm))
    return "--algorithm takes best, global-ordering or static";
  if (flags.threads == 0)
    return "--threads takes a number, at least 1";
  if (flags.target.empty() &&
      flags.threads.getNumOccurrences() + flags.sram.getNumOccurrences() > 0)
    return "--threads and --sram need --target";
  if (flags.learn && command == Command::Run && !flags.target.empty())
    return "--learn works in the JIT, not with --target";
  if (!flags.log.empty() && flags.log == flags.output.getValue())
    return "--log and -o name the same file";
  return findTrafficProblem(flags, command);
}

static Options getOptions(const Flags &flags, Command command) {
  auto toVector = [](const Flags::Texts &list) {
    return std::vector<std::string>(list.begin(), list.end());
  };
  Options options;
  options.command = command;
  if (!flags.programs.empty() || !flags.tables.empty())
    options.program =
        flags.programs.empty() ? flags.tables.front() : flags.programs.front();
  options.source = flags.source;
  if (flags.sampledThreads.getNumOccurrences() > 0)
    options.sampledThreads = flags.sampledThreads;
  options.fitsBaseRate = flags.fitsBaseRate;
  options.xdp = {toVector(flags.includeFolders), toVector(flags.definitions),
                 toVector(flags.forcedIncludes), flags.function,
                 toVector(flags.tailCalls)};
  options.entries = toVector(flags.entries);
  options.learn = flags.learn;
  options.stf = flags.stf;
  for (StringRef group : flags.groups) {
    std::vector<std::string> &names = options.groups.emplace_back();
    for (StringRef name : split(group, ','))
      names.push_back(name.trim().str());
  }
  options.traces = toVector(flags.traces);
  options.workloads = toVector(flags.workloads);
  if (flags.zipf.getNumOccurrences() > 0)
    options.zipfSkew = flags.zipf;
  options.target = flags.target;
  options.sramBytes = parseBytes(flags.sram);
  options.algorithm =
      placement::parseAlgorithm(flags.algorithm).value_or(options.algorithm);
  options.threads = flags.threads;
  options.json = flags.json;
  options.output = flags.output;
  options.log = flags.log;
  return options;
}

std::optional<Options> driver::parseCommandLine(int argc, char **argv) {
  // LLVM's own options would otherwise be listed, and accepted.
  for (auto &[name, option] : to_vector(cl::getRegisteredOptions()))
    if (!is_contained({"help", "h", "version"}, name))
      option->removeArgument();
  static Flags flags;
  cl::SetVersionPrinter(
      [](raw_ostream &os) { os << "vela " VELA_VERSION "\n"; });
  if (!cl::ParseCommandLineOptions(
          argc, argv,
          "Predicts and compiles stateful network functions for SmartNICs\n",
          &errs()))
    return std::nullopt;

  std::optional<Command> command = flags.getCommand();
  StringRef problem = command
                          ? findProblem(flags, *command)
                          : "give a command, such as analyze, plan or compile";
  if (command && problem.empty())
    return getOptions(flags, *command);
  WithColor::error(errs(), "vela")
      << problem << " (see 'vela "
      << (command ? std::string(argv[1]) + " " : "") << "--help')\n";
  return std::nullopt;
}
