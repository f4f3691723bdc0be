// Fills a BPF object's maps and globals, as its loader would.

#ifndef VELA_TEST_TOOLS_KERNELMAPS_H
#define VELA_TEST_TOOLS_KERNELMAPS_H

#include "llvm/ADT/StringMap.h"
#include "llvm/Support/Error.h"

#include <string>
#include <vector>

struct bpf_object;

namespace vela {

/// libbpf takes the values of globals before it loads an object, and makes the
/// maps while it does. Call `prepare` before loading and `fill` afterwards.
class KernelMaps {
public:
  struct Element {
    std::vector<uint8_t> key;
    /// Empty in a map of maps.
    std::vector<uint8_t> value;
  };

  explicit KernelMaps(bpf_object *object) : object(object) {}

  /// Takes `[MAP=]FILE`, where the file is from `bpftool map dump --json` and
  /// has keys and values as bytes. A dump may also be named after a global.
  llvm::Error addEntries(llvm::StringRef argument);

  /// Takes `MAP:INDEX=FUNCTION`, and marks the function as an XDP program.
  llvm::Error addTailCall(llvm::StringRef argument);

  /// Sets the globals. Each slot in a dump of a map of maps gets an empty inner
  /// map, which a later dump can name as `MAP_KEY`.
  llvm::Error prepare();

  llvm::Error fill();

private:
  struct Dump {
    std::string name;
    std::vector<Element> elements;
  };

  struct TailCall {
    std::string map;
    uint32_t index;
    std::string function;
  };

  llvm::Error addInnerMaps(Dump &dump);

  bpf_object *object;
  std::vector<Dump> dumps;
  std::vector<TailCall> tailCalls;
  /// The file descriptors stay open until the process ends.
  llvm::StringMap<int> innerMaps;
};

} // namespace vela

#endif // VELA_TEST_TOOLS_KERNELMAPS_H
