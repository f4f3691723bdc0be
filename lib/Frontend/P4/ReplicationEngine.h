#ifndef VELA_FRONTEND_P4_REPLICATIONENGINE_H
#define VELA_FRONTEND_P4_REPLICATIONENGINE_H

#include "Program.h"

namespace vela::p4 {

/// The multicast groups and clone sessions of simple_switch, while commands
/// still change them.
class ReplicationEngine {
public:
  /// `setting` is about multicast or mirroring, and has the numbers that its
  /// kind takes.
  llvm::Error apply(const trace::Setting &setting);
  llvm::Error apply(const trace::Replicas &replicas);
  /// Forgets all multicast state. Clone sessions stay, as they do in BMv2.
  void reset();
  /// Records in `program` the copies that each group and session makes.
  void finish(Program &program) const;

  /// Returns the group that the node `number` is associated with, if any.
  std::optional<uint64_t> findGroupOf(uint64_t number) const;

private:
  using Ports = std::set<uint64_t>;
  struct Node {
    uint64_t replicationId = 0;
    Ports ports;
    Ports lags;
    std::optional<uint64_t> group;
  };
  struct Group {
    /// Runtime JSON lists a group's copies itself, with no nodes.
    Copies listed;
    std::vector<uint64_t> nodes;
  };
  struct Session {
    Copies listed;
    std::optional<uint64_t> group;
    uint32_t maxBytes = 0;
  };

  llvm::Error changeNode(const trace::Setting &setting, uint64_t number);
  llvm::Error link(uint64_t group, uint64_t node, bool associates);
  void destroyGroup(uint64_t number);
  Copies getCopies(const Group &group) const;

  Handles<Node> nodes;
  std::map<uint64_t, Group> groups;
  std::map<uint64_t, Ports> lags;
  std::map<uint64_t, Session> sessions;
};

} // namespace vela::p4

#endif // VELA_FRONTEND_P4_REPLICATIONENGINE_H
