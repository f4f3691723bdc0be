// Samples, through to the profile that they give, and lists of operations.

#include "Fuzzer.h"
#include "vela/Model/Samples.h"
#include "vela/Support/Files.h"

using namespace vela;
using namespace vela::model;

void tryInput(llvm::StringRef input) {
  static const std::string card =
      cantFail(readTextFile(getDataPath("profiles/bluefield3.json")));
  static const DeviceProfile profile = cantFail(DeviceProfile::parse(card));
  if (auto samples = llvm::expectedToOptional(parseSamples(input, "input")))
    llvm::consumeError(
        fitProfile({card, *samples, "fuzzer", std::nullopt}).takeError());
  std::vector<std::string> locks;
  if (auto demand =
          llvm::expectedToOptional(parseDemand(input, "input", profile, locks)))
    llvm::consumeError(predictRange(profile, *demand).takeError());
}
