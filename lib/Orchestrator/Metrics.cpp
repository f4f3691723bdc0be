#include "Metrics.h"

#include "vela/Support/Error.h"
#include "llvm/Support/Errno.h"

#include <arpa/inet.h>
#include <array>
#include <cmath>

using namespace llvm;
using namespace vela;
using namespace vela::orchestrator;

constexpr int mostClients = 16;

std::string orchestrator::printMetrics(const Status &status,
                                       const Period &period,
                                       bool isOverloaded) {
  std::string page;
  auto add = [&](StringRef name, StringRef help, double value) {
    page += formatv("# HELP vela_{0} {1}.\n# TYPE vela_{0} {2}\nvela_{0} {3}\n",
                    name, help, name.ends_with("_total") ? "counter" : "gauge",
                    std::isinf(value)
                        ? "+Inf"
                        : formatv("{0}", format("%.15g", value)).str());
  };
  add("overloaded", "Whether the alarm is raised", isOverloaded);
  add("idle_seconds", "How long a thread waits for a packet, on average",
      period.idleNs / 1e9);
  add("busy_ratio", "The share of their time that the threads work",
      period.busyShare);
  add("packets_per_second", "What the card's threads take",
      period.packetsPerSecond);
  add("redirected_ratio", "The share of those that go to the fallback",
      period.getRedirectedShare());
  add("redirected_shards", "How many shards the fallback owns",
      double(status.redirected.size()));
  add("fallback_attached", "Whether there is a fallback", status.hasFallback);
  add("fallback_packets_total", "What the fallback has handled",
      double(status.fallback.processed));
  add("dropped_packets_total",
      "At the queues of the software NIC and the fallback",
      double(status.getDropped()));
  return page;
}

Expected<MetricsServer> MetricsServer::open(StringRef where) {
  if (where.empty())
    return MetricsServer(Descriptor());
  auto [host, portText] = where.contains(':')
                              ? where.split(':')
                              : std::pair(StringRef("127.0.0.1"), where);
  sockaddr_in address{AF_INET, 0, {}, {}};
  uint16_t port = 0;
  if (portText.getAsInteger(10, port) || port == 0 ||
      inet_pton(AF_INET, host.str().c_str(), &address.sin_addr) != 1)
    return makeError("'{0}' is not a port, or an IPv4 address and a port",
                     where);
  address.sin_port = htons(port);
  Descriptor listener(
      socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  int yes = 1;
  if (listener.get() < 0 ||
      setsockopt(listener.get(), SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) !=
          0 ||
      bind(listener.get(), reinterpret_cast<sockaddr *>(&address),
           sizeof address) != 0 ||
      listen(listener.get(), mostClients) != 0)
    return makeError("cannot serve metrics on {0}: {1}", where,
                     sys::StrError());
  return MetricsServer(std::move(listener));
}

bool MetricsServer::serve(Client &client, StringRef page) {
  constexpr unsigned mostTurns = 20;
  std::array<char, 8192> buffer{};
  ssize_t received = recv(client.socket.get(), buffer.data(), buffer.size(), 0);
  client.request.append(buffer.data(), std::max<ssize_t>(received, 0));
  if (!StringRef(client.request).contains("\r\n\r\n"))
    return received == 0 || ++client.turns == mostTurns;
  bool isFound = client.request.starts_with("GET /metrics ");
  client.socket.send(
      formatv("HTTP/1.1 {0}\r\nContent-Type: text/plain; version=0.0.4\r\n"
              "Content-Length: {1}\r\nConnection: close\r\n\r\n{2}",
              isFound ? "200 OK" : "404 Not Found", isFound ? page.size() : 0,
              isFound ? page : "")
          .str());
  return true;
}

void MetricsServer::serve(StringRef page) {
  while (listener.get() >= 0 && clients.size() < mostClients) {
    Descriptor socket(accept4(listener.get(), nullptr, nullptr,
                              SOCK_CLOEXEC | SOCK_NONBLOCK));
    if (socket.get() < 0)
      break;
    clients.push_back(std::make_unique<Client>(std::move(socket), ""));
  }
  std::erase_if(clients,
                [&](const auto &client) { return serve(*client, page); });
}
