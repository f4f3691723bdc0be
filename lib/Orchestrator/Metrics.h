#ifndef VELA_LIB_ORCHESTRATOR_METRICS_H
#define VELA_LIB_ORCHESTRATOR_METRICS_H

#include "vela/Orchestrator/Connection.h"

namespace vela::orchestrator {

/// In Prometheus's text format.
std::string printMetrics(const Status &status, const Period &period,
                         bool isOverloaded);

/// Answers HTTP requests with one page, and never waits for a client.
class MetricsServer {
public:
  /// `where` is "[ADDRESS:]PORT". If it is empty, nothing is served.
  static llvm::Expected<MetricsServer> open(llvm::StringRef where);

  void serve(llvm::StringRef page);

private:
  struct Client {
    Descriptor socket;
    std::string request;
    unsigned turns = 0;
  };

  explicit MetricsServer(Descriptor listener) : listener(std::move(listener)) {}
  /// Gives whether it is done with the client.
  static bool serve(Client &client, llvm::StringRef page);

  Descriptor listener;
  std::vector<std::unique_ptr<Client>> clients;
};

} // namespace vela::orchestrator

#endif // VELA_LIB_ORCHESTRATOR_METRICS_H
