#ifndef VELA_ORCHESTRATOR_CONNECTION_H
#define VELA_ORCHESTRATOR_CONNECTION_H

#include "vela/Orchestrator/Status.h"
#include "llvm/ADT/Twine.h"

#include <memory>

namespace vela::orchestrator {

/// Closes a file descriptor when it goes.
class Descriptor {
public:
  explicit Descriptor(int number = -1) : number(number) {}
  Descriptor(Descriptor &&other) noexcept
      : number(std::exchange(other.number, -1)) {}
  ~Descriptor();

  int get() const { return number; }
  /// Gives false if the other side has gone.
  bool send(llvm::StringRef bytes) const;

private:
  int number;
};

/// The socket of an `nfctl --listen`, whatever kind of card is behind it.
class Connection {
public:
  static llvm::Expected<Connection> open(llvm::StringRef path);

  /// Gives what the command printed.
  llvm::Expected<std::string> run(const llvm::Twine &command);
  llvm::Expected<Status> getStatus();

private:
  explicit Connection(Descriptor socket) : socket(std::move(socket)) {}

  Descriptor socket;
};

} // namespace vela::orchestrator

#endif // VELA_ORCHESTRATOR_CONNECTION_H
