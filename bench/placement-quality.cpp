// How often, and by how much, `best` beats the paper's algorithm on the seeded
// problems of the unit tests, and how far it is from exhaustive search.

#include "RandomProblems.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/InitLLVM.h"

using namespace llvm;
using namespace vela;
using placement::Algorithm;

int main(int argc, char **argv) {
  InitLLVM init(argc, argv);
  ExitOnError check("placement-quality: ");
  model::DeviceProfile profile = check(model::DeviceProfile::load("agilio-cx"));
  constexpr unsigned problems = 1000;
  std::vector<double> gains;
  double worstGap = 0;
  for (uint64_t seed = 0; seed < problems; ++seed) {
    placement::Problem problem = testing::makeRandomProblem(seed, 16);
    auto getMpps = [&](Algorithm algorithm) {
      return testing::predictMpps(
          problem, check(solve(problem, profile, {algorithm})), profile);
    };
    double best = getMpps(Algorithm::Best);
    worstGap = std::max(
        worstGap, 1 - best / testing::searchExhaustively(problem, profile));
    if (double gain = best / getMpps(Algorithm::GlobalOrdering) - 1;
        gain > 1e-3)
      gains.push_back(gain);
  }
  sort(gains);
  outs() << formatv("best is at most {0:P2} below exhaustive search\n",
                    worstGap)
         << formatv("it beats global-ordering on {0} of {1} problems\n",
                    gains.size(), problems);
  if (!gains.empty())
    outs() << formatv("there by {0:P1} in the median, and {1:P1} at most\n",
                      gains[gains.size() / 2], gains.back());
}
