// Checks and reads the flags that say what to plan for.

#include "Flags.h"
#include "vela/Support/Error.h"
#include "vela/Support/Units.h"
#include "llvm/ADT/StringExtras.h"

using namespace llvm;
using namespace vela;
using namespace vela::driver;

static bool isPositive(double value) {
  return std::isfinite(value) && value > 0;
}

static bool isShare(double value) { return value >= 0 && value <= 1; }
static bool isSkew(double value) { return std::isfinite(value) && value >= 0; }

/// Empty unless every item is a number that `isValid`.
static std::vector<double> parseList(StringRef text, bool (*isValid)(double)) {
  std::vector<double> numbers;
  for (StringRef item : split(text, ','))
    if (item.trim().getAsDouble(numbers.emplace_back()) ||
        item.trim().empty() || !isValid(numbers.back()))
      return {};
  return numbers;
}

static Input readInput(Input::Kind kind, StringRef text,
                       const Options &options) {
  auto [label, path] = text.split(':');
  for (size_t index = 0; index < options.programs.size(); ++index)
    if (!path.empty() && label == getProgramLabel(options, index))
      return {kind, path.str(), index};
  return {kind, text.str(), std::nullopt};
}

static Error readSplits(const Flags &flags, Options &options) {
  constexpr double rounding = 1e-6;
  for (StringRef text : flags.splits) {
    const auto &shares = options.splits.emplace_back(parseList(text, isShare));
    if (shares.size() != options.programs.size() ||
        sum_of(shares, 0.0) > 1 + rounding)
      return makeError(
          "--share takes a fraction for each program, which add up "
          "to at most 1");
  }
  return Error::success();
}

static Error readTraffic(const Flags &flags, Options &options) {
  std::map<unsigned, Input> byPosition;
  for (auto [list, kind] :
       {std::pair(std::addressof(flags.traces), Input::Kind::Trace),
        std::pair(std::addressof(flags.workloads), Input::Kind::Workload)})
    for (auto [index, text] : enumerate(*list))
      byPosition[list->getPosition(index)] = readInput(kind, text, options);
  append_range(options.traffic, make_second_range(byPosition));
  options.zipfSkews.assign(flags.zipf.begin(), flags.zipf.end());
  bool hasZipf = !options.zipfSkews.empty();
  if (options.command == Command::Run &&
      options.traffic.size() + !flags.stf.empty() + !flags.interfaces.empty() !=
          1)
    return makeError("give one --trace or one --stf, or --interface");
  bool isCheck = options.command == Command::Check;
  if (isCheck && is_contained(flags.traces, "-"))
    return makeError("check reads a capture twice, so give a file");
  if (options.command == Command::Simulate) {
    if (is_contained(flags.traces, "-"))
      return makeError("simulate reads a capture twice, so give a file");
    if (!hasZipf && flags.traces.empty())
      return makeError("simulate needs packets; give --trace or --zipf");
    if (!options.splits.empty() || isGiven(flags.sweep))
      return makeError("simulate runs one plan for one program or chain, so it "
                       "takes neither --share nor --sweep");
  }
  if (hasZipf && !options.traffic.empty() &&
      !(isCheck && flags.workloads.empty()))
    return makeError(
        "--zipf stands in for --trace and --workload; give one or the other");
  if (!hasZipf && options.traffic.empty() && options.command < Command::Run)
    return makeError("give the traffic with --trace, --workload or --zipf");
  if (!all_of(options.zipfSkews, isSkew))
    return makeError("--zipf takes a number, at least 0");
  options.newFlows = flags.newFlows;
  if (isGiven(flags.newFlows) && (!hasZipf || !isShare(flags.newFlows)))
    return makeError(
        "--new-flows takes a share from 0 to 1, and goes with --zipf");
  if (options.zipfSkews.size() > 1 && !isGiven(flags.robust))
    return makeError("several --zipf need --robust");
  bool areBranches = options.programs.size() > 1 && !options.splits.empty();
  for (const Input &input : options.traffic) {
    if (input.program && !areBranches && options.programs.size() > 1)
      return makeError("the programs of a chain share their traffic; --share "
                       "puts them on branches");
    if (input.path == "-" && areBranches && !input.program)
      return makeError("standard input can feed only one branch");
  }
  return Error::success();
}

static Error readSweep(StringRef text, Options &options) {
  using Parameter = Sweep::Parameter;
  auto [name, list] = text.split('=');
  Sweep &sweep = options.sweep.emplace();
  for (auto [parameter, isValid] : {std::pair(Parameter::Load, &isPositive),
                                    std::pair(Parameter::Skew, &isSkew),
                                    std::pair(Parameter::Share, &isShare)})
    if (name == getName(parameter))
      sweep = {parameter, parseList(list, isValid)};
  if (name == getName(Parameter::Sram) &&
      all_of(split(list, ','), [](StringRef item) { return parseBytes(item); }))
    for (StringRef item : split(list, ','))
      sweep.values.push_back(double(parseBytes(item).value_or(0)));
  if (sweep.values.empty())
    return makeError("--sweep takes sram, load, skew or share, and its values, "
                     "as in sram=0,1M,4M");
  if (sweep.parameter == Parameter::Share &&
      (options.splits.empty() || options.programs.size() == 1))
    return makeError("a sweep of the share needs several programs and --share");
  return Error::success();
}

static Error readGoal(const Flags &flags, Options &options) {
  auto algorithm = placement::parseAlgorithm(flags.algorithm);
  if (!algorithm)
    return makeError("--algorithm takes best, global-ordering or static");
  options.goal.algorithm = *algorithm;
  options.keepsTrafficApart = isGiven(flags.robust);
  if (auto robustness = placement::parseRobustness(flags.robust))
    options.goal.robustness = *robustness;
  else if (options.keepsTrafficApart)
    return makeError("--robust takes mean or worst");
  options.weights = parseList(flags.weights, isPositive);
  if (isGiven(flags.weights) &&
      (options.weights.empty() ||
       options.goal.robustness == placement::Robustness::Worst))
    return makeError("--weights takes positive numbers, for --robust mean");
  for (auto [flag, value] :
       {std::pair(&flags.offeredMpps, &options.goal.offeredMpps),
        std::pair(&flags.requiredMpps, &options.requiredMpps)}) {
    if (isGiven(*flag) && !isPositive(*flag))
      return makeError("--{0} takes a rate above 0, in Mpps", flag->ArgStr);
    *value = isGiven(*flag) ? std::optional<double>(*flag) : std::nullopt;
  }
  return Error::success();
}

Error driver::readPlanFlags(const Flags &flags, Options &options) {
  for (StringRef text : flags.entries)
    options.entries.push_back(readInput(Input::Kind::Entries, text, options));
  if (options.command == Command::Analyze ||
      options.command >= Command::Microbench)
    return Error::success();
  options.sramBytes = parseBytes(flags.sram);
  if (isGiven(flags.sram) && !options.sramBytes)
    return makeError("--sram takes a number of bytes, such as 65536 or 2M");
  if (!is_contained({"auto", "on", "off"}, flags.steering.getValue()))
    return makeError("--steering takes auto, on or off");
  if (flags.steering != "auto")
    options.steers = flags.steering == "on";
  if (isGiven(flags.cacheSlots) &&
      (flags.cacheSlots == 0 || flags.noCaches || isGiven(flags.storedPlan)))
    return makeError("--cache takes a number of slots, and goes with neither "
                     "--no-caches nor --plan");
  if (isGiven(flags.cacheSlots))
    options.cacheSlots = flags.cacheSlots;
  for (StringRef pin : flags.pins) {
    auto [object, tiers] = pin.split('=');
    if (tiers.empty() || options.pins.contains(object.str()))
      return makeError(
          "--pin takes an object and its tiers, once, as in flows=emem");
    for (StringRef tier : split(tiers, ','))
      options.pins[object.str()].push_back(tier.str());
  }
  options.host = flags.host;
  options.storedPlan = flags.storedPlan;
  options.allowsCaches = !flags.noCaches;
  options.allowsHardwareTables = !flags.noHardwareTables;
  for (auto *read : {readSplits, readTraffic, readPortFlags, readGoal})
    if (Error error = read(flags, options))
      return error;
  return isGiven(flags.sweep) ? readSweep(flags.sweep, options)
                              : Error::success();
}
