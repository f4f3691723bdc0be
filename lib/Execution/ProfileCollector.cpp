#include "ProfileCollector.h"

#include "common/vela_constants.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Dialect/State/StateOps.h"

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
      object.denseElements = source.shape.elementCount;
    counters.dense_at[objects.size() - 1] = dense.size();
    dense.resize(dense.size() + object.denseElements);
  }
  for (auto [index, access] : llvm::enumerate(inventory.getAccesses()))
    objects[inventory.getObjectOf(access)].sites.emplace_back(
        index, StateAccessOpInterface(access).getAccessKind());
  root->walk([&](packet::EventOp event) {
    eventTexts.push_back(event.getText().str());
  });
  events.resize(eventTexts.size());
  // A lock region becomes its own basic blocks, and one more behind them.
  root->walk([&](mlir::Block *block) {
    if (!llvm::isa<mlir::ModuleOp>(block->getParentOp()))
      basicBlocks.resize(basicBlocks.size() + 1 +
                         (block->isEntryBlock() &&
                          llvm::isa<state::LockOp>(block->getParentOp())));
  });
  counters.log = currentLog.data();
  counters.owner = this;
  counters.turn_log = [](void *owner) {
    static_cast<ProfileCollector *>(owner)->turnLog();
  };
}

void ProfileCollector::addSymbols(llvm::StringMap<void *> &symbols) {
  // An address of null would be taken for a missing symbol.
  accesses.reserve(1), events.reserve(1), dense.reserve(1);
  symbols["vela_jit_profile"] = &counters;
  symbols["vela_jit_accesses"] = accesses.data();
  symbols["vela_jit_basic_blocks"] = basicBlocks.data();
  symbols["vela_jit_events"] = events.data();
  symbols["vela_jit_dense"] = dense.data();
}

void ProfileCollector::letCodeCountPaths(bool may) {
  may &= objects.size() <= VELA_JIT_PATH_OBJECTS;
  if (may)
    densePaths.resize(size_t(1) << objects.size() << VELA_JIT_VERDICT_BITS);
  counters.paths = may ? densePaths.data() : nullptr;
}

void ProfileCollector::turnLog() {
  constexpr size_t mostFullLogs = 64;
  std::unique_lock lock(logsMutex);
  fullLogs.push_back(std::move(currentLog));
  if (spareLogs.empty())
    spareLogs.emplace_back(VELA_JIT_LOG_ENTRIES);
  currentLog = std::move(spareLogs.back());
  spareLogs.pop_back();
  counters.log = currentLog.data();
  counters.logged = 0;
  if (fullLogs.size() < mostFullLogs)
    return;
  lock.unlock();
  countFullLogs();
}

void ProfileCollector::countFullLogs() {
  std::scoped_lock counting(countingMutex);
  std::unique_lock lock(logsMutex);
  std::vector<Log> logs = std::exchange(fullLogs, {});
  lock.unlock();
  for (const Log &log : logs)
    count(log);
  lock.lock();
  std::ranges::move(logs, std::back_inserter(spareLogs));
}

void ProfileCollector::count(llvm::ArrayRef<uint64_t> log) {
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
  for (auto [at, entry] : llvm::enumerate(log)) {
    uint64_t coming = log[std::min(at + lookAhead, log.size() - 1)];
    getObject(coming).sparse.prefetch(isMiss(coming) ? 0 : getId(coming));
    Object &object = getObject(entry);
    if (isMiss(entry))
      ++object.misses[getId(entry) % missIds];
    else
      object.sparse.add(getId(entry));
  }
}

void ProfileCollector::endPacket(trace::Verdict verdict) {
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

std::map<trace::Path, uint64_t> ProfileCollector::getPaths() const {
  std::map<trace::Path, uint64_t> all;
  auto add = [&](llvm::ArrayRef<uint64_t> key, uint64_t packets) {
    trace::Path path{{}, trace::Verdict(key.back())};
    for (uint64_t object = 0; object < objects.size(); ++object)
      if ((key[object / 64] >> (object % 64)) & 1)
        path.objects.push_back(object);
    all[path] += packets;
  };
  for (const auto &[key, packets] : paths)
    add(key, packets);
  for (auto [key, packets] : toHistogram(densePaths))
    add({key >> VELA_JIT_VERDICT_BITS, key % (1 << VELA_JIT_VERDICT_BITS)},
        packets);
  return all;
}

trace::Profile ProfileCollector::getProfile() {
  countFullLogs();
  count({counters.log, std::exchange(counters.logged, 0)});
  trace::Profile profile;
  profile.paths = getPaths();
  profile.packets =
      llvm::sum_of(llvm::make_second_range(profile.paths), uint64_t(0));
  profile.instructions = counters.instructions;
  profile.basicBlocks = basicBlocks;
  for (auto [object, denseAt] : llvm::zip(objects, counters.dense_at)) {
    trace::ObjectCounts &counts = profile.objects.emplace_back();
    counts.name = object.name;
    for (auto [index, kind] : object.sites)
      counts.accesses.push_back({getName(kind).str(), accesses[index].count,
                                 accesses[index].hits, accesses[index].stores,
                                 std::ranges::max(accesses[index].votes),
                                 accesses[index].outside});
    counts.elements =
        toHistogram(llvm::ArrayRef(dense).slice(denseAt, object.denseElements));
    llvm::append_range(counts.elements, object.sparse.getCounts());
    counts.misses = toHistogram(object.misses);
  }
  for (auto [text, count] : llvm::zip(eventTexts, events))
    profile.events[text] += count;
  return profile;
}
