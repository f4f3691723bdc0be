// Times planning from the counts of millions of element groups, against
// Algorithm 1 as the paper has it: one prediction for each group.

#include "RandomProblems.h"
#include "llvm/Support/FormatVariadic.h"
#include "llvm/Support/InitLLVM.h"

#include <chrono>
#include <random>

using namespace llvm;
using namespace vela;
using namespace vela::placement;

constexpr uint64_t groupBytes = 32;

/// About 30 visits a group, of Zipf 0.99, in no order.
static std::vector<uint64_t> makeCounts(uint64_t groups) {
  std::vector<uint64_t> counts;
  for (uint64_t rank = 1; rank <= groups; ++rank)
    counts.push_back(
        1 + uint64_t(2 * double(groups) * std::pow(double(rank), -0.99)));
  std::ranges::shuffle(counts, std::mt19937_64(groups));
  return counts;
}

/// SRAM has room for every group, so that Algorithm 1 asks about each.
static Problem makeProblem(ArrayRef<uint64_t> counts) {
  uint64_t bytes = groupBytes * counts.size();
  Problem problem{{2 * bytes, 2 * bytes},
                  {testing::makeBlock(bytes, {{}, 12}),
                   testing::makeBlock(16384, {{}, 1}),
                   testing::makeBlock(2048, {{}, 4})}};
  testing::addCache(problem.blocks[0],
                    model::Ranking::fromSample(counts, counts.size()));
  return problem;
}

static double planAtOnce(ArrayRef<uint64_t> counts,
                         const model::DeviceProfile &profile) {
  Problem problem = makeProblem(counts);
  return testing::predictMpps(problem, cantFail(solve(problem, profile, {})),
                              profile);
}

static double planGroupByGroup(ArrayRef<uint64_t> counts,
                               const model::DeviceProfile &profile) {
  Problem problem = makeProblem(counts);
  model::Predictor predictor(profile);
  double bestMpps = 0;
  for (Assignment layout{{2, 1}, {0}, {0}}; layout[0].slots <= counts.size();
       ++layout[0].slots)
    bestMpps = std::max(
        bestMpps,
        cantFail(predictor.predict(problem.getDemand(layout))).throughputMpps);
  return bestMpps;
}

/// Prints a line, and gives the median time.
template <typename Plan>
static double measure(StringRef name, uint64_t groups, Plan plan,
                      const model::DeviceProfile &profile) {
  std::vector<uint64_t> counts = makeCounts(groups);
  std::array<double, 5> seconds{};
  double mpps = 0;
  for (double &time : seconds) {
    auto start = std::chrono::steady_clock::now();
    mpps = plan(counts, profile);
    time =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start)
            .count();
  }
  sort(seconds);
  outs() << formatv("{0,-15} {1,9} groups {2,9:F1} ms  predicts {3:F2} Mpps\n",
                    name, groups, 1000 * seconds[2], mpps);
  return seconds[2];
}

int main(int argc, char **argv) {
  InitLLVM init(argc, argv);
  ExitOnError check("placement-speed: ");
  model::DeviceProfile profile = check(model::DeviceProfile::load("agilio-cx"));
  constexpr uint64_t groups = 1'300'000;
  double slow = measure("group by group", groups, planGroupByGroup, profile);
  double fast = measure("best", groups, planAtOnce, profile);
  double larger = measure("best", 10 * groups, planAtOnce, profile);
  outs() << formatv(
      "speed-up {0:F0}; ten times the groups take {1:F1} times as "
      "long\n",
      slow / fast, larger / fast);
}
