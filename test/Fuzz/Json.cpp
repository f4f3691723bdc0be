// Workloads, stored plans, placement problems and device profiles.

#include "vela/Placement/Json.h"
#include "Fuzzer.h"
#include "vela/Model/DeviceProfile.h"
#include "vela/Report/Plan.h"
#include "vela/Trace/Workload.h"

using namespace vela;

void tryInput(llvm::StringRef input) {
  llvm::consumeError(model::DeviceProfile::parse(input).takeError());
  llvm::consumeError(report::StoredPlan::parse(input).takeError());
  static const model::DeviceProfile profile =
      llvm::cantFail(model::DeviceProfile::load("agilio-cx"));
  llvm::consumeError(placement::solveJson(input, profile).takeError());
  auto workload = llvm::expectedToOptional(trace::parseWorkload(input));
  if (!workload)
    return;
  // What was read must be written in a form that can be read.
  std::string text;
  llvm::raw_string_ostream stream(text);
  printWorkload(stream, *workload);
  if (!llvm::expectedToOptional(trace::parseWorkload(text)))
    std::abort();
}
