#ifndef VELA_LIB_EXECUTION_PROFILECOLLECTOR_H
#define VELA_LIB_EXECUTION_PROFILECOLLECTOR_H

#include "ElementCounter.h"
#include "jit/vela_jit.h"
#include "vela/Analysis/StateInventory.h"
#include "vela/Trace/Workload.h"

#include <mutex>

namespace vela {

/// Owns the counters that instrumented code writes, and turns them into a
/// profile. Its memory grows with the elements touched, not with the packets.
class ProfileCollector {
public:
  ProfileCollector(mlir::Operation *root, const StateInventory &inventory);
  ProfileCollector(const ProfileCollector &) = delete;
  ProfileCollector &operator=(const ProfileCollector &) = delete;

  /// Where the code finds the counters.
  void addSymbols(llvm::StringMap<void *> &symbols);
  /// Whether the code may end packets without `endPacket`, if it can.
  void letCodeCountPaths(bool may);
  /// Takes work off the thread that runs the code. Any thread may call it.
  void countFullLogs();
  /// Notes the path of the packet that has just ended.
  void endPacket(trace::Verdict verdict);
  trace::Profile getProfile();
  const std::vector<uint64_t> &getEventCounts() const { return events; }

private:
  struct Object {
    std::string name;
    /// Into `accesses`, with their kinds.
    std::vector<std::pair<size_t, AccessKind>> sites;
    /// How many of the dense counters are its own.
    uint64_t denseElements = 0;
    ElementCounter sparse;
    std::vector<uint64_t> misses;
  };
  /// The words of `vela_jit_profile::visited` that are in use, then the
  /// verdict.
  using PathKey = std::vector<uint64_t>;

  using Log = std::vector<uint64_t>;

  void turnLog();
  void count(llvm::ArrayRef<uint64_t> log);
  std::map<trace::Path, uint64_t> getPaths() const;

  vela_jit_profile counters{};
  std::vector<vela_jit_access> accesses;
  std::vector<Object> objects;
  /// One for each `packet.event`, in the order of the program.
  std::vector<std::string> eventTexts;
  std::vector<uint64_t> events;
  std::vector<uint64_t> basicBlocks;
  /// By index, for the arrays that are small enough.
  std::vector<uint64_t> dense;

  Log currentLog = Log(VELA_JIT_LOG_ENTRIES);
  std::mutex logsMutex;
  std::vector<Log> fullLogs;
  std::vector<Log> spareLogs;
  /// Guards the objects' sparse counters and misses.
  std::mutex countingMutex;

  /// Those that the code counts, and those that `endPacket` does.
  std::vector<uint64_t> densePaths;
  std::map<PathKey, uint64_t> paths;
  /// Entries of `paths`, by a hash of their keys.
  std::array<std::pair<const PathKey, uint64_t> *, 256> recentPaths{};
  PathKey currentPath;
};

} // namespace vela

#endif // VELA_LIB_EXECUTION_PROFILECOLLECTOR_H
