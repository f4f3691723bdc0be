#ifndef VELA_TRACE_PACKETTEST_H
#define VELA_TRACE_PACKETTEST_H

#include "vela/Trace/Entries.h"
#include "vela/Trace/Packet.h"

#include <deque>
#include <map>

namespace vela::trace {

/// One of p4c's STF scripts: entries, packets to send, and packets to expect.
class PacketTest {
public:
  /// Commands, and then the packets that are sent before the next command.
  struct Phase {
    std::vector<SwitchCommand> commands;
    std::vector<std::pair<uint32_t, std::vector<uint8_t>>> portsAndPackets;
  };

  static llvm::Expected<PacketTest> parse(llvm::StringRef text,
                                          llvm::StringRef path);

  /// There is at least one.
  llvm::ArrayRef<Phase> getPhases() const { return phases; }

  /// Compares a packet that was sent with the next one expected on its port.
  void observe(const Outcome &outcome);
  /// What has gone wrong, counting expected packets that have not come.
  std::vector<std::string> getFailures() const;

private:
  struct Expectation {
    std::string where;
    /// Lower-case hexadecimal digits, and '*' for any.
    std::string pattern;
    bool isWhole = false;
  };

  llvm::Error parseLine(llvm::StringRef line, const std::string &where);

  std::string path;
  std::vector<Phase> phases{1};
  std::map<uint32_t, std::deque<Expectation>> expected;
  std::vector<std::string> failures;
};

} // namespace vela::trace

#endif // VELA_TRACE_PACKETTEST_H
