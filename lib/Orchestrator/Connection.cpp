#include "vela/Orchestrator/Connection.h"

#include "vela/Support/Error.h"
#include "llvm/Support/Errno.h"

#include <array>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

using namespace llvm;
using namespace vela;
using namespace vela::orchestrator;

Descriptor::~Descriptor() {
  if (number >= 0)
    close(number);
}

bool Descriptor::send(StringRef bytes) const {
  while (!bytes.empty()) {
    ssize_t sent = sys::RetryAfterSignal(-1, ::send, number, bytes.data(),
                                         bytes.size(), MSG_NOSIGNAL);
    if (sent < 0)
      return false;
    bytes = bytes.drop_front(sent);
  }
  return true;
}

Expected<Connection> Connection::open(StringRef path) {
  sockaddr_un address{AF_UNIX, {}};
  if (path.size() >= sizeof address.sun_path)
    return makeError("{0}: the path is too long for a socket", path);
  copy(path, address.sun_path);
  Descriptor socket(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  if (socket.get() < 0 ||
      connect(socket.get(), reinterpret_cast<sockaddr *>(&address),
              sizeof address) != 0)
    return makeError("{0}: cannot reach nfctl: {1}", path, sys::StrError());
  return Connection(std::move(socket));
}

Expected<std::string> Connection::run(const Twine &command) {
  std::string reply;
  std::array<char, 4096> buffer{};
  for (bool isThere = socket.send((command + "\n").str()); isThere;) {
    ssize_t received = sys::RetryAfterSignal(-1, recv, socket.get(),
                                             buffer.data(), buffer.size(), 0);
    isThere = received > 0;
    reply.append(buffer.data(), isThere ? received : 0);
    if (!reply.ends_with('\n'))
      continue;
    StringRef lines = StringRef(reply).drop_back();
    StringRef last = lines.substr(lines.rfind('\n') + 1);
    if (last == "ok")
      return lines.drop_back(last.size()).str();
    if (last.consume_front("error: "))
      return createStringError(last);
  }
  return makeError("nfctl has gone");
}

Expected<Status> Connection::getStatus() {
  Expected<std::string> text = run("status");
  return text ? Status::parse(*text) : text.takeError();
}
