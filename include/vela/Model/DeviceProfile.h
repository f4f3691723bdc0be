#ifndef VELA_MODEL_DEVICEPROFILE_H
#define VELA_MODEL_DEVICEPROFILE_H

#include "vela/Model/Curve.h"
#include "vela/Model/HardwareTable.h"
#include "vela/Support/Work.h"
#include "llvm/ADT/StringRef.h"

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace vela {
class JsonReader;
} // namespace vela

namespace vela::model {

/// Whether a figure was observed on a card or worked out from other figures.
enum class Provenance : uint8_t { Measured, Derived };
/// On-chip and scarce, or off-chip and plentiful.
enum class TierKind : uint8_t { Sram, Dram };
/// The two ways to reach memory.
enum class Engine : uint8_t { Bulk, Atomic };
/// `Scatter` reads one line in each page of its array, and so shows what it
/// costs to translate addresses.
enum class Operation : uint8_t { Read, Write, Update, Scatter };

/// What can cap the packet rate.
enum class LimitKind : uint8_t {
  BaseRate,
  Engine,
  Lock,
  Link,
  Compute,
  HardwareTable,
  Threads,
  Dispatcher
};

llvm::StringRef getName(LimitKind kind);
llvm::StringRef getName(Provenance provenance);
llvm::StringRef getName(TierKind kind);
llvm::StringRef getName(Engine engine);
llvm::StringRef getName(Operation operation);

/// One level of a card's shared memory.
struct Tier {
  std::string name;
  TierKind kind = TierKind::Dram;
  uint64_t capacityBytes = 0;
  /// Records that different threads write must start this far apart.
  uint64_t writeGranuleBytes = 4;
  /// Whether popular elements are served faster.
  bool isCached = false;
  /// The tier that holds the locks of this tier's state.
  unsigned lockTier = 0;
  /// Indices into `DeviceProfile::bottlenecks`. Without an atomic engine,
  /// nothing in the tier is atomic.
  unsigned bulkBottleneck = 0;
  std::optional<unsigned> atomicBottleneck;
  /// For each indivisible operation, such as "fetch_add", its widths in bytes.
  std::map<std::string, std::vector<uint64_t>, std::less<>> atomics;
  /// How long a thread waits for an operation whose curve gives no latency.
  std::optional<double> latencyCycles = {};

  bool hasAtomic(llvm::StringRef operation, uint64_t bytes) const;
};

/// A memory operation, as far as its speed is concerned.
struct Primitive {
  unsigned tier = 0;
  Engine engine = Engine::Bulk;
  Operation operation = Operation::Read;
  uint64_t transferBytes = 4;
  /// The size of the array that is accessed.
  uint64_t arrayBytes = 0;
  /// That of the pages that it is spread over, if it is sparse.
  uint64_t spanBytes = 0;

  friend auto operator<=>(const Primitive &, const Primitive &) = default;
};

/// A curve, the primitives that it describes, and where it comes from.
struct ProfiledCurve {
  std::string name;
  unsigned tier = 0;
  std::vector<Engine> engines;
  std::vector<Operation> operations;
  /// It serves transfers up to this size.
  uint64_t transferBytes = 4;
  /// Curves that differ only in this are interpolated.
  uint64_t arrayBytes = 0;
  Provenance provenance = Provenance::Derived;
  std::string source;
  Curve curve;
  std::vector<Sample> samples;
  std::optional<Fit> fit;
  /// How long one operation holds up the card, if no other overlaps it.
  double microseconds = 0;
  /// In a profile with `timing`: how long a thread waits for one operation, and
  /// how long that occupies its engine. The latter is 0 if nothing queues.
  double waitCycles = 0;
  double serviceCycles = 0;

  /// The factor by which its operations may be faster or slower.
  double getUncertainty() const;
};

/// How fast the card's cores get through instructions.
struct Compute {
  /// Of all cores together.
  double mips = 0;
  /// What the firmware spends on every packet.
  double fixedInstructions = 0;
  /// The engine that they take turns with, on a processor that has no other
  /// thread to run while it waits.
  std::optional<unsigned> bottleneck;
  /// What an operation of each class costs, in instructions. Without it, only
  /// the number of instructions counts.
  std::optional<Work> costs = {};
  /// The instructions that start one operation on state.
  double accessInstructions = 0;
  /// Whether the card runs the program's BPF code as the kernel translates it,
  /// and not C that Vela generates.
  bool runsBpf = false;
};

/// The threads that steer packets in software.
struct Dispatcher {
  uint64_t threads = 0;
  double cyclesPerPacket = 0;
  /// The tier of the queues between them and the workers.
  unsigned queueTier = 0;
};

/// How a card's threads spend their time. The simulator needs this.
struct Timing {
  double clockMhz = 0;
  uint64_t threadsPerCore = 1;
  /// How long a thread waits, off its core, for each packet and for each
  /// operation of a class.
  double fixedWaitCycles = 0;
  Work waitCycles = {};
  /// The pause between two attempts to take a lock.
  double backOffCycles = 0;
  /// The least time between two atomic updates of one line, if threads wait
  /// for their results.
  double contendedAtomicCycles = 0;
  /// What it costs a thread to get a lock, beyond the atomic that takes it.
  double handOverCycles = 0;
  /// How many packets the card holds before it drops one.
  uint64_t receivePackets = 0;
  std::optional<Dispatcher> dispatcher = {};

  uint64_t getCores(uint64_t threads) const {
    return (threads + threadsPerCore - 1) / threadsPerCore;
  }
};

/// How far off the predictions of one kind of limit have been seen to be.
struct ObservedError {
  /// The true rate is up to this many times higher or lower.
  double factor = 1;
  /// What to measure to reduce it, as a noun phrase.
  std::string measurement;
};

/// A curve and the fraction of an operation's time that it accounts for.
struct CurveShare {
  unsigned curve = 0;
  double weight = 0;
};

/// Everything that Vela knows about a card. See docs/model.md for the format.
struct DeviceProfile {
  static constexpr uint64_t formatVersion = 1;

  std::string name;
  /// The kind of C to generate: "nfp", "dpa" or "host".
  std::string backend;
  uint64_t threads = 0;
  /// The packet rate of a program that touches no state.
  double basePacketRateMpps = 0;
  std::string basePacketRateSource;
  /// Fastest first.
  std::vector<Tier> tiers;
  /// The names of the resources that operations queue for.
  std::vector<std::string> bottlenecks;
  std::vector<ProfiledCurve> curves;

  std::vector<HardwareTable> hardwareTables;
  /// Whether only its switch steers, by addresses, protocol and ports.
  bool steersByFlow = false;
  std::optional<double> linkGbps;
  std::optional<Compute> compute;
  std::optional<uint64_t> codeStoreInstructions;
  /// How many headers it parses without slowing down.
  std::optional<uint64_t> freeHeaders;
  /// Threads that wait less than this for a packet, on average, are overloaded.
  std::optional<double> overloadIdleNs;
  /// A profile with `timing` also has `compute`.
  std::optional<Timing> timing;
  std::map<LimitKind, ObservedError> errors;

  /// The file of a profile that ships with Vela by name, or of any other by
  /// path.
  static llvm::Expected<std::string> locate(llvm::StringRef target);
  static llvm::Expected<DeviceProfile> load(llvm::StringRef target);
  static llvm::Expected<DeviceProfile> parse(llvm::StringRef text);

  /// Whether all of a core's work queues in one place.
  bool isSerial() const { return compute && compute->bottleneck; }
  bool runsBpf() const { return compute && compute->runsBpf; }
  /// Makes this the profile of the same card running only `count` threads, on
  /// as few cores as hold them.
  void setThreads(uint64_t count);
  std::optional<unsigned> findTier(llvm::StringRef tierName) const;
  unsigned getBottleneck(const Primitive &primitive) const;
  /// The curves that together stand for `primitive`. A transfer wider than any
  /// curve counts as several. Empty if the profile has no such curve.
  std::vector<CurveShare> findCurves(const Primitive &primitive) const;
};

/// The number of the tier that `json` names.
unsigned readTierName(const JsonReader &json, const DeviceProfile &profile);

} // namespace vela::model

#endif // VELA_MODEL_DEVICEPROFILE_H
