// The commands that work on a device profile, and need no program.

#include "Commands.h"
#include "vela/Microbench/Microbench.h"
#include "vela/Model/Samples.h"
#include "vela/Placement/Json.h"
#include "vela/Report/Curves.h"
#include "vela/Report/Prediction.h"
#include "vela/Support/Error.h"
#include "vela/Support/Json.h"
#include "vela/Support/Units.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/WithColor.h"

using namespace mlir;
using namespace vela;
using namespace vela::driver;
using llvm::Error;

static Error writeFile(StringRef path,
                       function_ref<void(raw_ostream &)> write) {
  auto file = OutputFile::create(path);
  if (!file)
    return file.takeError();
  write((*file)->getStream());
  return (*file)->commit();
}

static void describe(const model::DeviceProfile &profile,
                     const Options &options) {
  for (const std::string &doubt : report::findDoubts(profile))
    llvm::WithColor::warning(llvm::errs(), "vela") << doubt << '\n';
  report::printCurves(options.output == "-" ? llvm::errs() : llvm::outs(),
                      profile);
}

LogicalResult driver::microbench(Compilation &compilation) {
  const std::string &folder = compilation.getOptions().output;
  FailureOr<model::DeviceProfile> profile = compilation.loadProfile();
  if (failed(profile))
    return failure();
  FailureOr<Folders> folders =
      generateMicrobenchmarks(*profile, compilation.getContext());
  if (failed(folders))
    return failure();
  // The list and the script come last, so a sweep that has them is whole.
  for (const auto &[name, files] : llvm::reverse(*folders))
    if (failed(check(writeFolder((Twine(folder) + "/" + name).str(), files))))
      return failure();
  llvm::outs() << formatCount(folders->size() - 1, "program")
               << "; measure them with 'bash " << folder << "/run.sh'\n";
  return success();
}

static llvm::Expected<std::string> fitSamples(const Options &options) {
  model::FitRequest request;
  auto card = model::DeviceProfile::locate(options.target);
  if (!card)
    return card.takeError();
  if (Error error = readTextFile(*card).moveInto(request.card))
    return error;
  auto text = readTextFile(options.table);
  if (!text)
    return text.takeError();
  if (Error error = options.fitsCosts
                        ? model::parseProgramSamples(*text, options.table)
                              .moveInto(request.programs)
                        : model::parseSamples(*text, options.table)
                              .moveInto(request.samples))
    return error;
  request.source = llvm::json::fixUTF8(
      options.source.empty()
          ? "the samples in " + llvm::sys::path::filename(options.table).str()
          : options.source);
  request.threads = options.sampledThreads;
  request.fitsBaseRate = options.fitsBaseRate;
  return fitProfile(request);
}

LogicalResult driver::fit(const Options &options) {
  FailureOr<std::string> text = check(fitSamples(options));
  if (failed(text) ||
      failed(check(
          writeFile(options.output, [&](raw_ostream &os) { os << *text; }))))
    return failure();
  model::DeviceProfile profile = cantFail(model::DeviceProfile::parse(*text));
  if (options.fitsCosts)
    report::printCosts(options.output == "-" ? llvm::errs() : llvm::outs(),
                       profile);
  else
    describe(profile, options);
  return success();
}

LogicalResult driver::curves(const Options &options) {
  FailureOr<model::DeviceProfile> profile =
      check(model::DeviceProfile::load(options.target));
  if (failed(profile))
    return failure();
  describe(*profile, options);
  if (options.output.empty())
    return success();
  return check(writeFile(options.output, [&](raw_ostream &os) {
    report::drawCurves(os, *profile);
  }));
}

static Error predictDemand(const Options &options) {
  auto profile = model::DeviceProfile::load(options.target);
  if (!profile)
    return profile.takeError();
  auto text = readTextFile(options.table);
  if (!text)
    return text.takeError();
  std::vector<std::string> locks;
  auto demand = model::parseDemand(*text, options.table, *profile, locks);
  if (!demand)
    return demand.takeError();
  for (std::string &name : locks)
    name.insert(0, "the lock on ");
  report::Plan plan;
  plan.program = llvm::sys::path::stem(options.table);
  plan.traffic = "operations as listed";
  if (Error error = addPrediction(plan, *profile, *demand, locks))
    return error;
  options.json ? printJson(llvm::outs(), plan) : printText(llvm::outs(), plan);
  return Error::success();
}

LogicalResult driver::predict(const Options &options) {
  return check(predictDemand(options));
}

LogicalResult driver::solve(const Options &options) {
  FailureOr<model::DeviceProfile> profile =
      check(model::DeviceProfile::load(options.target));
  if (failed(profile))
    return failure();
  FailureOr<std::string> answer =
      check(parseFile(options.table, [&](StringRef text) {
        return placement::solveJson(text, *profile);
      }));
  if (succeeded(answer))
    llvm::outs() << *answer;
  return answer;
}
