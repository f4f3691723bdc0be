#ifndef VELA_LIB_EXECUTION_PROFILECOLLECTOR_H
#define VELA_LIB_EXECUTION_PROFILECOLLECTOR_H

#include "ElementCounter.h"
#include "jit/vela_jit.h"
#include "vela/Analysis/StateInventory.h"
#include "vela/Trace/Workload.h"

namespace vela {

/// Owns the counters that instrumented code writes, and turns them into a
/// profile. Its memory grows with the elements touched, not with the packets.
class ProfileCollector {
public:
  ProfileCollector(mlir::Operation *root, const StateInventory &inventory);
  ProfileCollector(const ProfileCollector &) = delete;
  ProfileCollector &operator=(const ProfileCollector &) = delete;

  vela_jit_profile *getCounters() { return &counters; }
  /// Notes the path of the packet that has just ended.
  void endPacket(trace::Verdict verdict);
  trace::Profile getProfile();

private:
  struct Object {
    std::string name;
    /// Into `accesses`, with their kinds.
    std::vector<std::pair<size_t, AccessKind>> sites;
    /// By index, for an array that is small enough.
    std::vector<uint64_t> dense;
    ElementCounter sparse;
    std::vector<uint64_t> misses;
  };
  /// The words of `vela_jit_profile::visited` that are in use, then the
  /// verdict.
  using PathKey = std::vector<uint64_t>;

  void drain();

  vela_jit_profile counters{};
  std::vector<vela_jit_access> accesses;
  std::vector<Object> objects;
  /// One for each `packet.event`, in the order of the program.
  std::vector<std::string> eventTexts;
  std::vector<uint64_t> events;
  uint64_t packets = 0;
  std::map<PathKey, uint64_t> paths;
  /// Entries of `paths`, by a hash of their keys.
  std::array<std::pair<const PathKey, uint64_t> *, 256> recentPaths{};
  PathKey currentPath;
};

} // namespace vela

#endif // VELA_LIB_EXECUTION_PROFILECOLLECTOR_H
