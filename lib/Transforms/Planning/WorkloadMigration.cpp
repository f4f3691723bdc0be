#include "WorkloadMigration.h"

#include <set>

using namespace mlir;
using namespace vela;
using trace::AccessCount;
using trace::ObjectCounts;

/// A record that joins several objects is named after the first of them.
static bool isPartOf(StringRef storedName, const StateObject &object) {
  StringRef source = storedName;
  source.consume_back("_record");
  return storedName == object.name ||
         llvm::is_contained(object.getSourceNames(), storedName) ||
         llvm::is_contained(object.getSourceNames(), source);
}

static bool isKeyedCount(const AccessCount &count) {
  return llvm::any_of(
      std::array{AccessKind::Lookup, AccessKind::Insert,
                 AccessKind::InsertIfAbsent, AccessKind::Erase},
      [&](AccessKind kind) { return getName(kind) == count.operation; });
}

/// Pairs the accesses of each kind with the stored ones, from the last. One
/// that is left over is taken to run as often as the stored access nearest to
/// it.
static std::vector<AccessCount> alignAccesses(const StateObject &object,
                                              std::vector<AccessCount> stored) {
  std::vector<AccessCount> aligned;
  size_t next = 0;
  for (auto [index, op] : llvm::enumerate(object.accesses)) {
    AccessKind kind = StateAccessOpInterface(op).getAccessKind();
    size_t remaining = llvm::count_if(llvm::drop_begin(object.accesses, index),
                                      [&](StateAccessOpInterface access) {
                                        return access.getAccessKind() == kind;
                                      });
    auto ofKind =
        llvm::filter_to_vector(llvm::seq(stored.size()), [&](size_t own) {
          return stored[own].operation == getName(kind);
        });
    if (ofKind.size() >= remaining) {
      next = ofKind[ofKind.size() - remaining];
      aligned.push_back(stored[next++]);
      continue;
    }
    AccessCount *source = &stored[std::min(next, stored.size() - 1)];
    AccessCount &count = aligned.emplace_back(*source);
    // An insert that stood for a lookup too now runs only on that one's misses.
    if (kind == AccessKind::Lookup &&
        source->operation == getName(AccessKind::InsertIfAbsent))
      source->count -= std::exchange(source->hits, 0);
    if (!isKeyed(kind))
      count.hits = 0;
    else if (!isKeyedCount(count))
      count.hits = count.count;
    count.stores = isKeyed(kind) && isWrite(kind) ? count.stores : 0;
    count.operation = getName(kind);
  }
  return aligned;
}

std::optional<trace::Profile> vela::migrate(const trace::Profile &stored,
                                            const StateInventory &inventory) {
  trace::Profile profile = stored;
  profile.objects.clear();
  std::vector<SmallVector<uint64_t>> successors(stored.objects.size());
  for (const StateObject &object : inventory.getObjects()) {
    std::optional<ObjectCounts> counts;
    for (auto [part, own] : llvm::zip(stored.objects, successors)) {
      if (!isPartOf(part.name, object))
        continue;
      own.push_back(profile.objects.size());
      if (counts)
        llvm::append_range(counts->accesses, part.accesses);
      else
        counts = part;
    }
    if (!counts || (counts->accesses.empty() && !object.accesses.empty()))
      return std::nullopt;
    counts->name = object.name;
    counts->accesses = alignAccesses(object, std::move(counts->accesses));
    profile.objects.push_back(std::move(*counts));
  }
  if (llvm::any_of(successors, [](const auto &own) { return own.empty(); }))
    return std::nullopt;

  profile.paths.clear();
  for (const auto &[path, packets] : stored.paths) {
    std::set<uint64_t> objects;
    for (uint64_t object : path.objects)
      objects.insert(successors[object].begin(), successors[object].end());
    profile.paths[{{objects.begin(), objects.end()}, path.verdict}] += packets;
  }
  profile.warnings.emplace_back(
      "the workload was counted by an earlier release or with another --sync, "
      "which gave the program other accesses, so some rates are estimates; run "
      "'vela profile' again "
      "for exact ones");
  return profile;
}
