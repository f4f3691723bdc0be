#include "ProfileCollector.h"

using namespace vela;

constexpr uint64_t maxDenseElements = 1 << 16;
/// Absent keys are not elements, and there may be as many as there are packets.
constexpr uint64_t missIds = 4096;

ProfileCollector::ProfileCollector(const StateInventory &inventory)
    : accesses(inventory.getAccesses().size()),
      currentPath(llvm::divideCeil(inventory.getObjects().size(), 64) + 1) {
  for (const StateObject &source : inventory.getObjects()) {
    Object &object = objects.emplace_back();
    object.name = source.name;
    if (source.shape.isTable())
      object.misses.resize(missIds);
    else if (source.shape.elementCount <= maxDenseElements)
      object.dense.resize(source.shape.elementCount);
  }
  for (auto [index, access] : llvm::enumerate(inventory.getAccesses()))
    objects[inventory.getObjectOf(access)].sites.emplace_back(
        index, StateAccessOpInterface(access).getAccessKind());
  counters.accesses = accesses.data();
  counters.owner = this;
  counters.drain = [](void *owner) {
    static_cast<ProfileCollector *>(owner)->drain();
  };
}

void ProfileCollector::drain() {
  for (uint64_t entry :
       llvm::ArrayRef(counters.log, std::exchange(counters.logged, 0))) {
    uint64_t id = entry & llvm::maskTrailingOnes<uint64_t>(VELA_JIT_ID_BITS);
    uint64_t tag = entry >> VELA_JIT_ID_BITS;
    Object &object = objects[tag / 2];
    if (tag % 2 != 0)
      ++object.misses[id % missIds];
    else if (id < object.dense.size())
      ++object.dense[id];
    else
      ++object.sparse[id];
  }
}

void ProfileCollector::endPacket(trace::Verdict verdict) {
  ++packets;
  for (size_t word = 0; word + 1 < currentPath.size(); ++word)
    currentPath[word] = std::exchange(counters.visited[word], 0);
  currentPath.back() = uint64_t(verdict);
  if (lastPath == paths.end() || lastPath->first != currentPath)
    lastPath = paths.try_emplace(currentPath).first;
  ++lastPath->second;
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
  for (const Object &object : objects) {
    trace::ObjectCounts &counts = profile.objects.emplace_back();
    counts.name = object.name;
    for (auto [index, kind] : object.sites)
      counts.accesses.push_back({getName(kind).str(), accesses[index].count,
                                 accesses[index].hits, accesses[index].stores});
    counts.elements = toHistogram(object.dense);
    llvm::append_range(counts.elements, object.sparse);
    llvm::sort(counts.elements);
    counts.misses = toHistogram(object.misses);
  }
  for (const auto &[key, count] : paths) {
    trace::Path path{{}, trace::Verdict(key.back())};
    for (uint64_t object = 0; object < objects.size(); ++object)
      if ((key[object / 64] >> (object % 64)) & 1)
        path.objects.push_back(object);
    profile.paths[path] = count;
  }
  return profile;
}
