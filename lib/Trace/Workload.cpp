#include "vela/Trace/Workload.h"

#include "vela/Support/Error.h"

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
  auto addIfKnown = [&](uint64_t own, uint64_t more) {
    return (own > 0 || packets == 0) && (more > 0 || other.packets == 0)
               ? own + more
               : 0;
  };
  revision = std::max(revision, other.revision);
  bytes = addIfKnown(bytes, other.bytes);
  instructions = addIfKnown(instructions, other.instructions);
  if (basicBlocks.size() != other.basicBlocks.size())
    basicBlocks.clear();
  for (auto [sum, count] : zip(basicBlocks, other.basicBlocks))
    sum += count;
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
      total.busiest += access.busiest;
      total.outside += access.outside;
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
