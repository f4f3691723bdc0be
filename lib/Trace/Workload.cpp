#include "vela/Trace/Workload.h"

#include "vela/Support/Error.h"

#include <cmath>

using namespace llvm;
using namespace vela;
using namespace vela::trace;

static void addHistogram(Histogram &sum, const Histogram &other) {
  Histogram both;
  std::ranges::merge(sum, other, std::back_inserter(both));
  sum.clear();
  for (auto [id, count] : both) {
    if (sum.empty() || sum.back().first != id)
      sum.emplace_back(id, 0);
    sum.back().second += count;
  }
}

static bool haveSameAccesses(const ObjectCounts &left,
                             const ObjectCounts &right) {
  return left.name == right.name &&
         std::ranges::equal(left.accesses, right.accesses, {},
                            &AccessCount::operation, &AccessCount::operation);
}

Error Profile::merge(const Profile &other) {
  if (!std::ranges::equal(objects, other.objects, haveSameAccesses))
    return makeError("the workloads were profiled from different programs");
  bytes = (bytes > 0 || packets == 0) && (other.bytes > 0 || other.packets == 0)
              ? bytes + other.bytes
              : 0;
  packets += other.packets;
  for (const auto &[path, count] : other.paths)
    paths[path] += count;
  for (const auto &[text, count] : other.events)
    events[text] += count;
  for (const std::string &warning : other.warnings)
    if (!is_contained(warnings, warning))
      warnings.push_back(warning);
  for (auto [sum, part] : zip(objects, other.objects)) {
    for (auto [total, access] : zip(sum.accesses, part.accesses)) {
      total.count += access.count;
      total.hits += access.hits;
      total.stores += access.stores;
    }
    addHistogram(sum.elements, part.elements);
    addHistogram(sum.misses, part.misses);
    sum.entries = std::max(sum.entries, part.entries);
  }
  return Error::success();
}

double Profile::getVisitRate(ArrayRef<uint64_t> objectIndices) const {
  uint64_t visits = 0;
  for (const auto &[path, count] : paths)
    if (std::ranges::find_first_of(path.objects, objectIndices) !=
        path.objects.end())
      visits += count;
  return packets == 0 ? 0 : double(visits) / double(packets);
}

double Estimate::getTopShare(StringRef object, uint64_t elements) const {
  auto found = objects.find(object.str());
  ObjectEstimate own =
      found == objects.end() ? ObjectEstimate() : found->second;
  if (!own.hotFractionAndShare)
    return getZipfTopShare(elements, own.zipfSkew.value_or(zipfSkew));
  auto [fraction, share] = *own.hotFractionAndShare;
  return std::max(share / std::ceil(fraction * double(elements)),
                  1 / double(elements));
}

double trace::getZipfTopShare(uint64_t count, double skew) {
  // Past this rank an integral matches the sum to one part in 10^8.
  constexpr uint64_t exactRanks = 4096;
  double total = 0;
  for (uint64_t rank = 1; rank <= std::min(count, exactRanks); ++rank)
    total += std::pow(double(rank), -skew);
  if (count > exactRanks) {
    double from = exactRanks + 0.5;
    double span = std::log((double(count) + 0.5) / from);
    double power = 1 - skew;
    total += power == 0
                 ? span
                 : std::pow(from, power) * std::expm1(power * span) / power;
  }
  return 1 / total;
}
