#include "ProfileCollector.h"

#include "common/vela_constants.h"
#include "vela/Dialect/Packet/PacketOps.h"

using namespace vela;

/// Absent keys are not elements, and there may be as many as there are packets.
constexpr uint64_t missIds = VELA_MAX_LOCKS;

ProfileCollector::ProfileCollector(mlir::Operation *root,
                                   const StateInventory &inventory)
    : accesses(inventory.getAccesses().size()),
      currentPath(llvm::divideCeil(inventory.getObjects().size(), 64) + 1) {
  objects.reserve(inventory.getObjects().size());
  for (const StateObject &source : inventory.getObjects()) {
    Object &object = objects.emplace_back();
    object.name = source.name;
    if (source.shape.isTable())
      object.misses.resize(missIds);
    else if (source.shape.elementCount <= VELA_JIT_DENSE_ELEMENTS)
      object.dense.resize(source.shape.elementCount);
    counters.dense[objects.size() - 1] = object.dense.data();
  }
  for (auto [index, access] : llvm::enumerate(inventory.getAccesses()))
    objects[inventory.getObjectOf(access)].sites.emplace_back(
        index, StateAccessOpInterface(access).getAccessKind());
  root->walk([&](packet::EventOp event) {
    eventTexts.push_back(event.getText().str());
  });
  events.resize(eventTexts.size());
  counters.events = events.data();
  counters.accesses = accesses.data();
  counters.owner = this;
  counters.drain = [](void *owner) {
    static_cast<ProfileCollector *>(owner)->drain();
  };
}

void ProfileCollector::drain() {
  constexpr size_t lookAhead = 32;
  auto getId = [](uint64_t entry) {
    return entry & llvm::maskTrailingOnes<uint64_t>(VELA_JIT_ID_BITS);
  };
  auto getObject = [&](uint64_t entry) -> Object & {
    return objects[entry >> VELA_JIT_ID_BITS >> 1];
  };
  auto isMiss = [](uint64_t entry) {
    return (entry >> VELA_JIT_ID_BITS) % 2 != 0;
  };
  size_t logged = std::exchange(counters.logged, 0);
  for (size_t at = 0; at < logged; ++at) {
    uint64_t coming = counters.log[std::min(at + lookAhead, logged - 1)];
    if (!isMiss(coming))
      getObject(coming).sparse.prefetch(getId(coming));
    uint64_t entry = counters.log[at];
    Object &object = getObject(entry);
    if (isMiss(entry))
      ++object.misses[getId(entry) % missIds];
    else
      object.sparse.add(getId(entry));
  }
}

void ProfileCollector::endPacket(trace::Verdict verdict) {
  ++packets;
  uint64_t hash = currentPath.back() = uint64_t(verdict);
  for (size_t word = 0; word + 1 < currentPath.size(); ++word) {
    currentPath[word] = std::exchange(counters.visited[word], 0);
    hash = (hash * 8 + currentPath[word]) * 0x9e3779b97f4a7c15ULL;
  }
  auto *&recent = recentPaths[hash >> 56];
  // A key is a word or two, too short for memcmp to pay.
  if (!recent || std::ranges::mismatch(recent->first, currentPath).in2 !=
                     currentPath.end())
    recent = &*paths.try_emplace(currentPath).first;
  ++recent->second;
}

static trace::Histogram toHistogram(llvm::ArrayRef<uint64_t> counts) {
  trace::Histogram histogram;
  for (auto [id, count] : llvm::enumerate(counts))
    if (count > 0)
      histogram.emplace_back(id, count);
  return histogram;
}

trace::Profile ProfileCollector::getProfile() {
  drain();
  trace::Profile profile;
  profile.packets = packets;
  profile.instructions = counters.instructions;
  for (const Object &object : objects) {
    trace::ObjectCounts &counts = profile.objects.emplace_back();
    counts.name = object.name;
    for (auto [index, kind] : object.sites)
      counts.accesses.push_back({getName(kind).str(), accesses[index].count,
                                 accesses[index].hits, accesses[index].stores});
    counts.elements = toHistogram(object.dense);
    llvm::append_range(counts.elements, object.sparse.getCounts());
    counts.misses = toHistogram(object.misses);
  }
  for (auto [text, count] : llvm::zip(eventTexts, events))
    profile.events[text] += count;
  for (const auto &[key, count] : paths) {
    trace::Path path{{}, trace::Verdict(key.back())};
    for (uint64_t object = 0; object < objects.size(); ++object)
      if ((key[object / 64] >> (object % 64)) & 1)
        path.objects.push_back(object);
    profile.paths[path] = count;
  }
  return profile;
}
