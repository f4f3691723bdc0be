#ifndef VELA_LIB_FRONTEND_XDP_GLOBALS_H
#define VELA_LIB_FRONTEND_XDP_GLOBALS_H

#include "DebugInfo.h"
#include "vela/Trace/Entries.h"
#include "llvm/ADT/MapVector.h"

#include <map>

namespace vela::xdp {

constexpr uint64_t maxRingBytes = 1 << 24;

/// A map as its definition gives it.
struct MapDefinition {
  /// A `bpf_map_type`.
  uint64_t type = 0;
  uint64_t keyBytes = 0;
  uint64_t valueBytes = 0;
  uint64_t maxEntries = 0;
  /// For a map of maps, what its inner maps are like.
  std::shared_ptr<MapDefinition> inner;

  /// Null if the definition gives only their sizes.
  const llvm::DIType *keyType = nullptr;
  const llvm::DIType *valueType = nullptr;
  uint64_t extra = 0;
  /// Whether it was defined as a queue, and `type` has become a ring buffer.
  bool isQueueAsRing = false;

  /// The size of a full queue or stack, as a variable and as a ring's records.
  uint64_t getQueueBytes() const;
  uint64_t getQueueRecordsBytes() const;
  /// Of a Bloom filter.
  uint64_t getHashCount() const;
  uint64_t getFilterBits() const;
  bool holdsMaps() const;
  bool holdsPrograms() const;
  /// Whether helpers find its elements by key.
  bool isSearchable() const;
};

/// What is known of a global before the program is optimised.
struct GlobalInfo {
  mlir::Location loc;
  std::string sourceName;
  std::optional<MapDefinition> map;
  /// For a C array, the size of an element.
  uint64_t strideBytes = 0;
  /// What the control plane has put in it.
  std::vector<trace::MapDump::Element> elements;
  /// The maps or the programs that it holds, by key. They are fixed when the
  /// program is compiled.
  std::map<std::vector<uint8_t>, std::string> members;
  /// Null without debug information.
  const llvm::DIType *type = nullptr;
  std::string section = {};
  uint64_t sectionOffset = 0;
};

/// By symbol name, in the order of the source.
using Globals =
    llvm::MapVector<std::string, GlobalInfo, llvm::StringMap<unsigned>>;

/// The key of a map's element `index`.
std::vector<uint8_t> getIndexKey(uint32_t index);

/// Reads maps' definitions, and leaves their globals without initialisers.
Globals describeGlobals(llvm::Module &module, const Locator &locator);

uint64_t getVariableBytes(const llvm::GlobalVariable &global);
/// What a variable holds at first. Bytes past the result's end are zero.
mlir::FailureOr<std::vector<uint8_t>>
getInitialBytes(const llvm::GlobalVariable &global, const GlobalInfo &info);

/// Must come before the helpers are linked.
void turnQueuesIntoRings(const llvm::Module &module, Globals &globals);

/// Gives each dump's elements to its map or variable.
mlir::LogicalResult addEntries(llvm::Module &module,
                               llvm::ArrayRef<trace::MapDump> dumps,
                               Globals &globals, const Locator &locator);

/// The attributes that tell `convert-xdp-to-state` which state object `global`
/// is.
mlir::FailureOr<mlir::DictionaryAttr>
describeState(const llvm::GlobalVariable &global, const GlobalInfo &info);

/// Likewise for a map; null on an error.
mlir::DictionaryAttr describeMap(const GlobalInfo &info);

/// Little-endian words, the last padded with zeros.
llvm::SmallVector<int32_t> toWords(llvm::ArrayRef<uint8_t> bytes);

} // namespace vela::xdp

#endif // VELA_LIB_FRONTEND_XDP_GLOBALS_H
