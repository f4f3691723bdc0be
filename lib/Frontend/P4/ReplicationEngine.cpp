#include "ReplicationEngine.h"

#include "Stages.h"
#include "vela/Support/Error.h"

using namespace llvm;
using namespace vela;
using namespace vela::p4;
using Kind = trace::Setting::Kind;

static Error reportRange() {
  return makeError("ports go from 0 to {0}, and groups and ids from 0 to {1}",
                   dropPort, UINT16_MAX);
}

static Error checkRanges(const trace::Setting &setting) {
  bool takesPorts =
      is_contained({Kind::CreateMulticastNode, Kind::UpdateMulticastNode,
                    Kind::SetLagPorts, Kind::MirrorToPort},
                   setting.kind);
  for (auto [index, number] : enumerate(setting.numbers))
    if (number.ugt(takesPorts && index > 0 ? dropPort : UINT16_MAX))
      return reportRange();
  for (const APInt &lag : setting.lags)
    if (lag.ugt(UINT16_MAX))
      return reportRange();
  return Error::success();
}

static std::set<uint64_t> toSet(ArrayRef<APInt> numbers) {
  std::set<uint64_t> set;
  for (const APInt &number : numbers)
    set.insert(number.getZExtValue());
  return set;
}

std::optional<uint64_t> ReplicationEngine::findGroupOf(uint64_t number) const {
  return nodes.contains(number) ? nodes[number].group : std::nullopt;
}

Error ReplicationEngine::changeNode(const trace::Setting &setting,
                                    uint64_t number) {
  if (setting.kind == Kind::CreateMulticastNode)
    number = nodes.add({number, {}, {}, std::nullopt});
  if (!nodes.contains(number))
    return makeError("there is no multicast node {0}", number);
  Node &node = nodes[number];
  if (setting.kind != Kind::DestroyMulticastNode) {
    node.ports = toSet(ArrayRef(setting.numbers).drop_front());
    node.lags = toSet(setting.lags);
    return Error::success();
  }
  if (node.group)
    llvm::erase(groups[*node.group].nodes, number);
  nodes.erase(number);
  return Error::success();
}

Error ReplicationEngine::link(uint64_t group, uint64_t node, bool associates) {
  if (!groups.contains(group) || !nodes.contains(node))
    return makeError("there is no such group, or no such node");
  if (associates) {
    nodes[node].group = group;
    groups[group].nodes.push_back(node);
    return Error::success();
  }
  if (nodes[node].group != group)
    return makeError("node {0} is not in multicast group {1}", node, group);
  nodes[node].group.reset();
  llvm::erase(groups[group].nodes, node);
  return Error::success();
}

void ReplicationEngine::destroyGroup(uint64_t number) {
  for (uint64_t node : groups[number].nodes)
    nodes[node].group.reset();
  groups.erase(number);
}

Error ReplicationEngine::apply(const trace::Setting &setting) {
  if (Error error = checkRanges(setting))
    return error;
  uint64_t first = setting.numbers.front().getZExtValue();
  uint64_t last = setting.numbers.back().getZExtValue();
  switch (setting.kind) {
  case Kind::CreateMulticastGroup:
    groups.try_emplace(first);
    break;
  case Kind::DestroyMulticastGroup:
    destroyGroup(first);
    break;
  case Kind::AssociateMulticastNode:
  case Kind::DissociateMulticastNode:
    return link(first, last, setting.kind == Kind::AssociateMulticastNode);
  case Kind::SetLagPorts:
    lags[first] = toSet(ArrayRef(setting.numbers).drop_front());
    break;
  case Kind::MirrorToPort:
    sessions[first] = {{{last, 0}}, std::nullopt};
    break;
  case Kind::MirrorToGroup:
    sessions[first] = {{}, last};
    break;
  case Kind::DeleteMirror:
    if (sessions.erase(first) == 0)
      return makeError("there is no mirroring session {0}", first);
    break;
  default:
    return changeNode(setting, first);
  }
  return Error::success();
}

Error ReplicationEngine::apply(const trace::Replicas &replicas) {
  if (replicas.number > UINT16_MAX || any_of(replicas.copies, [](auto copy) {
        return copy.first > uint64_t(dropPort) || copy.second > UINT16_MAX;
      }))
    return reportRange();
  if (replicas.isCloneSession) {
    sessions[replicas.number] = {replicas.copies, std::nullopt,
                                 replicas.maxBytes};
  } else {
    destroyGroup(replicas.number);
    groups[replicas.number].listed = replicas.copies;
  }
  return Error::success();
}

void ReplicationEngine::reset() {
  nodes.clear();
  groups.clear();
  lags.clear();
}

Copies ReplicationEngine::getCopies(const Group &group) const {
  // BMv2 picks a member of a link aggregation group by this fixed hash.
  constexpr size_t lagHash = 0xff;
  Copies copies = group.listed;
  for (uint64_t number : group.nodes) {
    const Node &node = nodes[number];
    for (uint64_t port : node.ports)
      copies.emplace_back(port, node.replicationId);
    for (uint64_t lag : node.lags) {
      auto found = lags.find(lag);
      if (found == lags.end() || found->second.empty())
        continue;
      const Ports &ports = found->second;
      copies.emplace_back(
          *std::next(ports.begin(), ptrdiff_t(lagHash % ports.size())),
          node.replicationId);
    }
  }
  return copies;
}

void ReplicationEngine::finish(Program &program) const {
  for (const auto &[number, group] : groups)
    program.multicastGroups[number] = getCopies(group);
  for (const auto &[number, session] : sessions) {
    if (!session.group)
      program.cloneSessions[number] = session.listed;
    else if (groups.contains(*session.group))
      program.cloneSessions[number] = program.multicastGroups[*session.group];
    if (session.maxBytes > 0)
      program.cloneLengths[number] = session.maxBytes;
  }
}
