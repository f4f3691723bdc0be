#ifndef VELA_LIB_DRIVER_FLAGS_H
#define VELA_LIB_DRIVER_FLAGS_H

#include "Options.h"
#include "llvm/Support/CommandLine.h"

namespace vela::driver {

namespace cl = llvm::cl;

/// The command line as it was typed.
struct Flags {
  cl::SubCommand analyze{"analyze",
                         "Show a program's state, atomic blocks and locks"};
  cl::SubCommand profile{"profile",
                         "Count a program's accesses to state on some traffic"};
  cl::SubCommand plan{"plan", "Choose a layout and predict the packet rate"};
  cl::SubCommand compile{"compile", "Plan, and write C for the card"};
  cl::SubCommand simulate{"simulate",
                          "Plan, and run the generated C in simulated time"};
  cl::SubCommand check{
      "check", "Hold the generated C, under many schedules, to serial orders"};
  cl::SubCommand run{"run", "Run a program on packets, here"};
  cl::SubCommand monitor{"monitor",
                         "Watch a running card, and shed its overload"};
  cl::SubCommand microbench{"microbench",
                            "Write the programs that measure a card's memory"};
  cl::SubCommand fit{"fit", "Turn measured samples into a device profile"};
  cl::SubCommand curves{"curves", "List a profile's curves, and draw them"};
  cl::SubCommand predict{
      "predict", "Predict the packet rate of a list of memory operations"};

  cl::SubCommand solve{"solve",
                       "Solve a placement problem that is written as JSON"};

  cl::SubCommandGroup commands{
      &analyze, &profile,    &plan, &compile, &simulate, &check, &run,
      &monitor, &microbench, &fit,  &curves,  &predict,  &solve};
  cl::SubCommandGroup withTable{&fit, &predict, &solve};
  cl::SubCommandGroup all{&analyze,  &profile, &plan, &compile,
                          &simulate, &check,   &run,  &monitor};
  cl::SubCommandGroup targeted{&analyze, &plan,   &compile, &simulate,
                               &check,   &run,    &monitor, &microbench,
                               &fit,     &curves, &predict, &solve};
  cl::SubCommandGroup withPackets{&profile,  &plan,  &compile,
                                  &simulate, &check, &run};
  cl::SubCommandGroup learning{&profile, &plan, &compile, &run};
  cl::SubCommandGroup withTraffic{&profile, &plan, &compile, &simulate, &check};
  cl::SubCommandGroup placing{&plan, &compile, &simulate, &check, &run};
  cl::SubCommandGroup planning{&plan, &compile, &simulate};
  cl::SubCommandGroup reporting{&analyze, &plan, &compile, &simulate, &predict};
  cl::SubCommandGroup writing{&profile,    &compile, &run,
                              &microbench, &fit,     &curves};
  cl::SubCommandGroup generating{&compile, &run};
  cl::SubCommandGroup threaded{&plan, &compile, &simulate, &run};
  cl::SubCommandGroup scheduling{&simulate, &check, &run};
  cl::SubCommandGroup live{&run, &monitor};
  cl::SubCommandGroup withLayout{&plan,  &compile, &simulate,
                                 &check, &run,     &monitor};
  cl::OptionCategory category{"Options"};

  using Text = cl::opt<std::string>;
  using Texts = cl::list<std::string>;
  Texts programs{cl::Positional,
                 cl::desc("<programs: .c, .o, .p4, .json or .mlir>"),
                 cl::sub(all)};
  Texts tables{cl::Positional, cl::desc("<file>"), cl::sub(withTable)};
  Text source{"source", cl::desc("Who measured the samples, and on what"),
              cl::value_desc("text"), cl::sub(fit), cl::cat(category)};
  cl::opt<unsigned> sampledThreads{
      "threads", cl::desc("How many threads the samples were taken with"),
      cl::sub(fit), cl::cat(category)};
  cl::opt<bool> fitsBaseRate{
      "fit-base", cl::desc("Fit the base rate too, where it was not measured"),
      cl::sub(fit), cl::cat(category)};
  cl::opt<bool> fitsCosts{
      "costs", cl::desc("Fit the costs of operations to whole programs' rates"),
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
  Text compileCommands{"compile-commands",
                       cl::desc("Take each C file's flags from this database"),
                       cl::value_desc("compile_commands.json"), cl::sub(all),
                       cl::cat(category)};
  Texts settings{"set", cl::desc("Give a variable what its loader would"),
                 cl::value_desc("variable=value"), cl::sub(all),
                 cl::cat(category)};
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
      cl::sub(learning), cl::cat(category)};
  Text stf{"stf", cl::desc("Run one of p4c's packet tests"),
           cl::value_desc("file"), cl::sub(run), cl::cat(category)};
  Texts groups{"atomic", cl::desc("Make these objects one atomic block"),
               cl::value_desc("a,b,..."), cl::sub(all), cl::cat(category)};
  Text sync{"sync",
            cl::desc("best (the default), or locks to lock every block that no "
                     "single atomic serves"),
            cl::value_desc("design"),
            cl::init("best"),
            cl::sub(all),
            cl::cat(category)};
  Texts relaxed{"relax",
                cl::CommaSeparated,
                cl::desc("Make only single accesses to this object atomic"),
                cl::value_desc("object|all"),
                cl::sub(all),
                cl::cat(category)};
  Text target{"target",
              cl::desc("agilio-cx, agilio-cx-xdp, bluefield3, host, or the "
                       "path of a device profile"),
              cl::value_desc("card"), cl::sub(targeted), cl::cat(category)};
  Texts traces{"trace",
               cl::desc("A pcap or pcapng capture; - for standard input"),
               cl::value_desc("file"), cl::sub(withPackets), cl::cat(category)};
  Texts ingressPorts{
      "ingress-port",
      cl::desc("The port that packets arrive on; once, or once for each "
               "--trace"),
      cl::value_desc("port"), cl::sub(withPackets), cl::cat(category)};
  Texts interfacePorts{
      "interface-port",
      cl::CommaSeparated,
      cl::desc("The port of a pcapng interface, given by name or number"),
      cl::value_desc("interface=port,..."),
      cl::sub(withPackets),
      cl::cat(category)};
  Texts workloads{"workload", cl::desc("A workload from 'vela profile'"),
                  cl::value_desc("file"), cl::sub(withTraffic),
                  cl::cat(category)};
  cl::list<double> zipf{
      "zipf", cl::desc("Instead of a capture, assume this skew of popularity"),
      cl::value_desc("skew"), cl::sub(withTraffic), cl::cat(category)};
  cl::opt<double> newFlows{"new-flows",
                           cl::desc("With --zipf, the share of packets that "
                                    "start a flow; 0.01 by default"),
                           cl::value_desc("share"),
                           cl::init(trace::defaultNewFlows),
                           cl::sub(withTraffic),
                           cl::cat(category)};
  Text sram{"sram", cl::desc("Plan for this much SRAM, such as 65536 or 2M"),
            cl::value_desc("bytes"), cl::sub(placing), cl::cat(category)};
  Text algorithm{"algorithm",
                 cl::desc("best (the default), global-ordering or static"),
                 cl::value_desc("name"),
                 cl::init("best"),
                 cl::sub(planning),
                 cl::cat(category)};
  Texts splits{"share",
               cl::desc("Put the programs on parallel branches, with these "
                        "shares of the packets, instead of in a chain"),
               cl::value_desc("a,b,..."), cl::sub(planning), cl::cat(category)};
  Text robust{
      "robust",
      cl::desc("Suit each of several workloads, by their mean or worst"),
      cl::value_desc("mean|worst"), cl::sub(planning), cl::cat(category)};
  Text weights{"weights", cl::desc("Of the workloads, for their mean"),
               cl::value_desc("a,b,..."), cl::sub(planning), cl::cat(category)};
  cl::opt<double> offeredMpps{
      "offered-load",
      cl::desc("Split this load between the card and the host; simulate offers "
               "it to the card"),
      cl::value_desc("Mpps"), cl::sub(planning), cl::cat(category)};
  Text host{"host",
            cl::desc("The profile of the cores that take the rest"),
            cl::value_desc("profile"),
            cl::init("host"),
            cl::sub(planning),
            cl::cat(category)};
  Text storedPlan{"plan", cl::desc("Keep the layout of this plan.json"),
                  cl::value_desc("file"), cl::sub(withLayout),
                  cl::cat(category)};
  Text steering{"steering",
                cl::desc("Steer packets by lock: auto, on or off"),
                cl::value_desc("when"),
                cl::init("auto"),
                cl::sub(placing),
                cl::cat(category)};
  cl::opt<unsigned> cacheSlots{
      "cache",
      cl::desc("Give every block that can have one a cache of this size"),
      cl::value_desc("slots"), cl::sub(placing), cl::cat(category)};
  Text control{"control", cl::desc("Run these commands of the control plane"),
               cl::value_desc("file"), cl::sub(run), cl::cat(category)};
  Text counts{"counts",
              cl::desc("Write what the stand-in SDK counted, as JSON"),
              cl::value_desc("file"), cl::sub(run), cl::cat(category)};
  cl::opt<double> requiredMpps{
      "require", cl::desc("Fail, and say what would help, below this rate"),
      cl::value_desc("Mpps"), cl::sub(planning), cl::cat(category)};
  Text sweep{
      "sweep",
      cl::desc("Also plan for these values of sram, load, skew or share"),
      cl::value_desc("name=a,b,..."), cl::sub(planning), cl::cat(category)};
  cl::opt<bool> noCaches{"no-caches", cl::desc("Plan without software caches"),
                         cl::sub(planning), cl::cat(category)};
  cl::opt<bool> noHardwareTables{"no-hardware-tables",
                                 cl::desc("Keep every table in memory"),
                                 cl::sub(placing), cl::cat(category)};
  cl::opt<unsigned> threads{"threads",
                            cl::desc("Use this many threads; by default run "
                                     "takes one, and the others all"),
                            cl::init(1), cl::sub(threaded), cl::cat(category)};
  cl::opt<uint64_t> schedule{
      "schedule", cl::desc("Run the threads in the order that this seed gives"),
      cl::value_desc("seed"), cl::sub(scheduling), cl::cat(category)};
  cl::opt<unsigned> schedules{
      "schedules", cl::desc("How many schedules to explore; 8192 by default"),
      cl::init(8192), cl::sub(check), cl::cat(category)};
  cl::opt<bool> fallback{
      "fallback",
      cl::desc("Let overload move to a DPDK application on the host"),
      cl::sub(generating), cl::cat(category)};
  Texts interfaces{"interface",
                   cl::desc("Run the software NIC with this as its next port"),
                   cl::value_desc("name"), cl::sub(run), cl::cat(category)};
  cl::opt<unsigned> rate{
      "rate", cl::desc("Offer the capture to the software NIC at this rate"),
      cl::value_desc("packets a second"), cl::sub(run), cl::cat(category)};
  cl::opt<bool> loops{"loop", cl::desc("Offer it again and again"),
                      cl::sub(run), cl::cat(category)};
  cl::opt<unsigned> serviceNs{
      "service-time",
      cl::desc("Throttle the software NIC's threads to this for each packet"),
      cl::value_desc("ns"), cl::sub(run), cl::cat(category)};
  Text socket{"socket", cl::desc("Where nfctl listens"), cl::value_desc("path"),
              cl::sub(live), cl::cat(category)};
  cl::opt<double> idleThreshold{
      "idle-threshold", cl::desc("Less idle time for each packet is overload"),
      cl::value_desc("ns"), cl::sub(live), cl::cat(category)};
  cl::opt<bool> calibrates{
      "calibrate",
      cl::desc("Find that threshold, on a card that is being flooded"),
      cl::sub(monitor), cl::cat(category)};
  cl::opt<bool> noMitigation{"no-mitigation", cl::desc("Only watch"),
                             cl::sub(live), cl::cat(category)};
  Text events{"events", cl::desc("Append a line of JSON for each event"),
              cl::value_desc("file"), cl::sub(live), cl::cat(category)};
  Text metrics{
      "metrics",
      cl::desc(
          "Serve Prometheus metrics; on loopback unless an address is given"),
      cl::value_desc("[address:]port"), cl::sub(live), cl::cat(category)};
  Text observed{
      "observed",
      cl::desc(
          "Under sustained overload, write the workload here and plan again"),
      cl::value_desc("file"), cl::sub(live), cl::cat(category)};
  cl::opt<double> replanAfter{"replan-after",
                              cl::desc("How long overload lasts before that"),
                              cl::value_desc("seconds"),
                              cl::init(orchestrator::Settings().replanSeconds),
                              cl::sub(live),
                              cl::cat(category)};
  Texts pins{"pin", cl::desc("Keep an object's block to these tiers"),
             cl::value_desc("object=tier,..."), cl::sub(planning),
             cl::cat(category)};
  Text html{"html", cl::desc("Also write the report as a web page"),
            cl::value_desc("file"), cl::sub(planning), cl::cat(category)};
  cl::extrahelp examples{R"(
EXAMPLES:

  vela analyze nf.c
  vela plan nf.c --target agilio-cx --trace traffic.pcap --html plan.html
  vela compile nf.c --target bluefield3 --zipf 0.99 -o out
  vela simulate nf.c --target agilio-cx --trace traffic.pcap --offered-load 10
  vela check nf.c --target agilio-cx --trace traffic.pcap
  vela run nf.c --trace traffic.pcap --log -
)"};
  cl::opt<bool> json{"json", cl::desc("Print JSON"), cl::sub(reporting),
                     cl::cat(category)};
  Text log{
      "log",
      cl::desc("Write a line of JSON for each packet; - for standard output"),
      cl::value_desc("file"), cl::sub(run), cl::cat(category)};
  Text output{"o", cl::desc("The file or the folder to write"),
              cl::value_desc("path"), cl::sub(writing), cl::cat(category)};

  std::optional<Command> getCommand() const {
    for (auto [index, command] : llvm::enumerate(commands.getSubCommands()))
      if (*command)
        return Command(index);
    return std::nullopt;
  }
};

inline bool isGiven(const cl::Option &flag) {
  return flag.getNumOccurrences() > 0;
}

/// Moves the flags that are meant for Clang, such as -O2 and `-target bpf`, out
/// of `words`, which is a whole command line.
std::vector<std::string>
takeClangFlags(const Flags &flags, llvm::SmallVectorImpl<const char *> &words);

/// Moves the compilation database, and the files that only hold what programs
/// call, from the options' programs to their options for XDP.
void sortOutSources(Options &options);

/// Fills in the options on live traffic, or says what is wrong with them.
llvm::Error readLiveFlags(const Flags &flags, Options &options);

/// Fills in the options on traffic and planning, or says what is wrong with
/// them. The programs must be there already.
llvm::Error readPlanFlags(const Flags &flags, Options &options);

/// Gives the captures their ports, or says what is wrong with the flags. The
/// traffic must be there already.
llvm::Error readPortFlags(const Flags &flags, Options &options);

} // namespace vela::driver

#endif // VELA_LIB_DRIVER_FLAGS_H
