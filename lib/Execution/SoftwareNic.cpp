#include "vela/Execution/SoftwareNic.h"

#include "Compiler.h"
#include "common/vela_constants.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Process.h"

#include <sched.h>
#include <thread>

using namespace llvm;
using namespace vela;
using orchestrator::Connection;
using orchestrator::Status;

static Error make(const std::string &folder, const FileSet &files,
                  StringRef goal) {
  if (Error error = writeFolder(folder, files))
    return error;
  std::string compiler =
      sys::Process::GetEnv("VELA_CC").value_or(getDefaultCompiler());
  return execute({"make", "-s", "-C", folder, "CC=" + compiler, goal.str()},
                 ("building " + goal).str(), folder + "/log");
}

/// The NIC reads only plain Ethernet captures.
static Error copyTraffic(StringRef path, trace::FrameSource traffic) {
  auto file = OutputFile::create(path);
  if (!file)
    return file.takeError();
  trace::CaptureWriter writer((*file)->getStream());
  Error error = traffic([&](const trace::Frame &frame) {
    writer.write(frame);
    return Error::success();
  });
  return error ? std::move(error) : (*file)->commit();
}

Error SoftwareNic::build(const FileSet &project, const FileSet &fallbackProject,
                         trace::FrameSource traffic) {
  if (Error error = TemporaryFolder::create().moveInto(folder))
    return error;
  hasFallback = !fallbackProject.empty();
  if (settings.socket.empty())
    settings.socket = getPath("socket");
  if (expectedToOptional(Connection::open(settings.socket)))
    return makeError("{0}: another program listens there", settings.socket);
  if (Error error = settings.interfaces.empty()
                        ? copyTraffic(getPath("offered"), traffic)
                        : Error::success())
    return error;
  if (Error error = make(getPath("nic"), project, "nfctl"))
    return error;
  if (!hasFallback)
    return Error::success();
  if (Error error =
          execute({"pkg-config", "libdpdk"}, "finding DPDK", getPath("log")))
    return makeError(
        "the fallback needs pkg-config and DPDK (libdpdk-dev); {0}",
        toString(std::move(error)));
  return make(getPath("fallback"), fallbackProject, "fallback");
}

std::vector<std::string> SoftwareNic::getNicCommand() const {
  std::vector<std::string> command{getPath("nic/nfctl"), "--listen",
                                   settings.socket,
                                   "service-ns=" + utostr(settings.serviceNs)};
  for (const std::string &interface : settings.interfaces)
    command.push_back("interface=" + interface);
  if (settings.interfaces.empty())
    command.push_back("trace=" + getPath("offered"));
  if (settings.loops)
    command.emplace_back("loop");
  if (settings.records)
    command.push_back("output=" + getPath("sent"));
  return command;
}

/// Two lcores, which may run wherever this process may.
static std::string getLcoresFlag() {
  cpu_set_t allowed;
  CPU_ZERO(&allowed);
  sched_getaffinity(0, sizeof allowed, &allowed);
  std::vector<std::string> cpus;
  for (unsigned cpu = 0; cpu < CPU_SETSIZE; ++cpu)
    if (CPU_ISSET(cpu, &allowed))
      cpus.push_back(utostr(cpu));
  return "--lcores=(0,1)@(" + join(cpus, ",") + ")";
}

std::vector<std::string> SoftwareNic::getFallbackCommand() const {
  std::vector<std::string> command{getPath("fallback/fallback"),
                                   "--no-huge",
                                   "--no-pci",
                                   "--no-shconf",
                                   "--no-telemetry",
                                   "-m",
                                   "160",
                                   getLcoresFlag()};
  for (auto [port, interface] : enumerate(settings.interfaces))
    command.push_back(
        formatv("--vdev=net_af_packet{0},iface={1}", port, interface));
  for (unsigned port = 0; settings.interfaces.empty() && port < VELA_PORTS;
       ++port)
    command.push_back(settings.records
                          ? formatv("--vdev=net_pcap{0},tx_pcap={1}{0}", port,
                                    getPath("sent"))
                                .str()
                          : formatv("--vdev=net_null{0}", port).str());
  append_values(command, "--", settings.socket);
  return command;
}

/// Calls `isReady` until it is true, or `child` has ended.
static Error await(ChildProcess &child, function_ref<bool()> isReady) {
  while (!isReady()) {
    if (child.hasEnded())
      return joinErrors(child.wait().takeError(),
                        makeError("the software NIC did not start"));
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return Error::success();
}

Expected<Connection> SoftwareNic::start() {
  if (Error error = ChildProcess::start(getNicCommand(), "the software NIC",
                                        getPath("nic/log"))
                        .moveInto(nic))
    return error;
  if (Error error = await(*nic, [&] {
        return expectedToOptional(Connection::open(settings.socket))
            .has_value();
      }))
    return error;
  Expected<Connection> card = Connection::open(settings.socket);
  if (!card || !hasFallback)
    return card;
  if (Error error = ChildProcess::start(getFallbackCommand(), "the fallback",
                                        getPath("fallback/log"))
                        .moveInto(fallback))
    return error;
  if (Error error = await(*fallback, [&] {
        return expectedToOptional(card->getStatus())
            .value_or(Status())
            .hasFallback;
      }))
    return error;
  return card;
}

Expected<Status> SoftwareNic::finish(raw_ostream *sent) {
  Expected<std::string> log = nic->wait();
  if (!log)
    return log.takeError();
  if (Error error = fallback ? fallback->wait().takeError() : Error::success())
    return error;
  if (sent) {
    trace::CaptureWriter writer(*sent);
    auto write = [&](const trace::Frame &frame) {
      writer.write(frame);
      return Error::success();
    };
    for (StringRef name : {"sent", "sent0", "sent1"})
      if (Error error =
              name == "sent" || hasFallback
                  ? trace::readCapture(getPath(name), write).takeError()
                  : Error::success())
        return error;
  }
  // Its last words are its status.
  StringRef lines = StringRef(*log).rtrim();
  return Status::parse(lines.substr(lines.rfind('\n') + 1));
}
