// Checks and reads the flags of the software NIC and the monitor.

#include "Flags.h"
#include "vela/Support/Error.h"

using namespace llvm;
using namespace vela;
using namespace vela::driver;

static Error refuse(ArrayRef<const cl::Option *> flags, StringRef reason) {
  for (const cl::Option *flag : flags)
    if (isGiven(*flag))
      return makeError("--{0} {1}", flag->ArgStr, reason);
  return Error::success();
}

static Error checkMonitor(const Flags &flags) {
  if (flags.socket.empty())
    return makeError("give nfctl's socket with --socket");
  if (!flags.calibrates && flags.target.empty() &&
      !isGiven(flags.idleThreshold))
    return makeError("give --target or --idle-threshold");
  bool hasPlan = !flags.programs.empty() && !flags.target.empty() &&
                 !flags.storedPlan.empty();
  if (flags.observed.empty() ? !flags.programs.empty() : !hasPlan)
    return makeError(
        "planning again needs the program, --target, --plan and --observed");
  return Error::success();
}

static Error checkRun(const Flags &flags, const LiveOptions &live) {
  using std::addressof;
  if (!live.usesSoftwareNic()) {
    if (flags.fallback && flags.target.empty())
      return makeError("--fallback needs --target, --rate or --interface");
    return refuse({&flags.loops, &flags.serviceNs, addressof(flags.socket),
                   &flags.idleThreshold, &flags.noMitigation,
                   addressof(flags.events), addressof(flags.metrics),
                   addressof(flags.observed), &flags.replanAfter},
                  "needs --rate or --interface");
  }
  if (live.interfaces.size() > 2)
    return makeError("the software NIC has two ports");
  if (Error error = refuse({addressof(flags.stf), addressof(flags.log),
                            addressof(flags.control), addressof(flags.counts),
                            &flags.learn},
                           "does not go with --rate or --interface"))
    return error;
  return live.interfaces.empty()
             ? Error::success()
             : refuse({&flags.rate, &flags.loops, addressof(flags.output)},
                      "does not go with --interface");
}

Error driver::readLiveFlags(const Flags &flags, Options &options) {
  LiveOptions &live = options.live;
  options.hasFallback = flags.fallback;
  live.interfaces.assign(flags.interfaces.begin(), flags.interfaces.end());
  if (isGiven(flags.rate))
    live.packetsPerSecond = flags.rate;
  live.loops = flags.loops;
  live.serviceNs = flags.serviceNs;
  live.socket = flags.socket;
  live.observed = flags.observed;
  live.calibrates = flags.calibrates;
  live.settings.idleThresholdNs = flags.idleThreshold;
  live.settings.mitigates = !flags.noMitigation;
  live.settings.events = flags.events;
  live.settings.metrics = flags.metrics;
  live.settings.replanSeconds = flags.replanAfter;
  if (live.usesSoftwareNic() && options.target.empty())
    options.target = "host";
  for (const cl::opt<double> *flag : {&flags.idleThreshold, &flags.replanAfter})
    if (isGiven(*flag) && !(*flag > 0))
      return makeError("--{0} takes a number above 0", flag->ArgStr);
  if (options.command == Command::Monitor)
    return checkMonitor(flags);
  return options.command == Command::Run ? checkRun(flags, live)
                                         : Error::success();
}
