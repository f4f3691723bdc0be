#include "vela/Execution/Jit.h"

#include "Batches.h"
#include "CopyQueue.h"
#include "FinalState.h"
#include "LazyMemory.h"
#include "NativeCode.h"
#include "ProfileCollector.h"
#include "common/vela_constants.h"
#include "jit/vela_config.h"
#include "mlir/Pass/PassManager.h"
#include "vela/Analysis/EntryLifetime.h"
#include "vela/Analysis/SourceLocation.h"
#include "vela/Conversion/Passes.h"
#include "vela/Conversion/RuntimeStorage.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Dialect/State/ControlWrites.h"
#include "vela/Pipelines/Pipelines.h"
#include "vela/Support/Error.h"
#include "vela/Transforms/Passes.h"

using namespace mlir;
using namespace vela;
using llvm::Error;

static_assert(4 * uint64_t(VELA_KEY_WORDS) >= state::maxKeyBytes &&
              4 * uint64_t(VELA_VALUE_WORDS) >= state::maxTableElementBytes &&
              4 * uint64_t(VELA_SCRATCH_WORDS) >= packet::maxScratchBytes &&
              VELA_JIT_FRAME_BYTES >= trace::maxFrameBytes);

static std::string describeFault(uint32_t fault) {
  switch (fault) {
  case VELA_OUTSIDE_FRAME:
    return "accesses bytes outside the packet";
  case VELA_OUTSIDE_SCRATCH:
    return "accesses bytes outside a local variable";
  case VELA_NO_SUCH_ELEMENT:
    return "accesses an element that does not exist";
  case VELA_OUTSIDE_ELEMENT:
    return "makes an access that is outside its element or not aligned";
  case VELA_TOO_MANY_REMOVALS:
    return llvm::formatv("removes more than {0} entries from a table while it "
                         "keeps pointers to that table in memory",
                         EntryLifetime::maxUnfollowedRemovals);
  case VELA_ENDLESS_PASSES:
    return llvm::formatv("resubmits or recirculates more than {0} times",
                         int(VELA_MAX_PASSES));
  default:
    return llvm::formatv("loops more than {0} times", int(VELA_JIT_ITERATIONS));
  }
}

namespace {
struct WrittenArray {
  MutableArrayRef<uint32_t> words;
  uint64_t elementWords = 1;
  /// The array's `state::rewrittenAttrName`, or null.
  Attribute rewritten;
};

class CompiledProgram : public JitProgram {
public:
  CompiledProgram(ModuleOp module, const StateInventory &inventory,
                  JitOptions options)
      : collector(module, inventory), options(options),
        place(formatLocation(module.getLoc())) {
    for (const StateObject &object : inventory.getObjects())
      if (object.isWritten() && !object.shape.isTable())
        writtenArrays[object.name] = {};
  }

  /// `module` has been lowered to calls of the runtime.
  Error allocate(ModuleOp module);
  Error load(ModuleOp lowered);
  Error run(trace::FrameSource traffic, trace::OutcomeSink sink) override;
  void continueFrom(const JitProgram &earlier) override;
  llvm::Expected<std::string> answer(StringRef commands) const override {
    return finalState.value().answer(commands);
  }
  trace::Profile getProfile() override;
  std::vector<uint64_t> getEventCounts() const override {
    return collector.getEventCounts();
  }

private:
  /// Deals with the outcome of a packet, and runs its copies.
  Error finishPacket(vela_jit_outcome &outcome, trace::OutcomeSink sink);
  Error explainFault(const vela_jit_outcome &outcome) const;

  ProfileCollector collector;
  CopyQueue copies;
  JitOptions options;
  std::string place;
  llvm::StringMap<WrittenArray> writtenArrays;
  std::vector<LazyMemory> memory;
  llvm::StringMap<void *> symbols;
  /// By the table's name.
  llvm::StringMap<const uint32_t *> tableHeaders;
  std::vector<std::string> sites;
  std::optional<FinalState> finalState;
  std::unique_ptr<NativeCode> code;
  uint64_t packets = 0;
};
} // namespace

Error CompiledProgram::allocate(ModuleOp module) {
  RuntimeStorage storage(module);
  if (storage.getRetiredWords() > VELA_RETIRED_WORDS)
    return makeError("a packet may hold more than {0} removed entries",
                     int(VELA_RETIRED_WORDS));
  for (const Storage &words : storage.getAll()) {
    StringRef name = SymbolTable::getSymbolName(words.owner);
    auto allocated = LazyMemory::allocate(4 * words.words);
    if (!allocated)
      return locateError("'" + name + "'", allocated.takeError());
    auto *start = memory.emplace_back(std::move(*allocated)).get<uint32_t>();
    llvm::copy(words.contents, start);
    symbols["vela_" + words.symbol] = start;
    if (words.kind == state::RefKind::Locks)
      tableHeaders[name] = start;
    if (words.kind != state::RefKind::Elements || !writtenArrays.contains(name))
      continue;
    Attribute rewritten = words.owner->getAttr(state::rewrittenAttrName);
    if (auto indices = dyn_cast_if_present<DenseI64ArrayAttr>(rewritten);
        indices && !indices.empty() && words.engine == VELA_PACKED)
      return makeError("'{0}' is too large for a command to write its elements "
                       "between packets",
                       name);
    uint64_t count = cast<state::ObjectOp>(words.owner).getShape().elementCount;
    writtenArrays[name] = {
        {start, words.words}, words.words / count, rewritten};
  }
  finalState.emplace(module, storage, [&](const Storage &words) {
    return static_cast<uint32_t *>(symbols["vela_" + words.symbol]);
  });
  collector.addSymbols(symbols);
  symbols["vela_jit_copies"] = copies.getBoundary();
  return Error::success();
}

Error CompiledProgram::load(ModuleOp lowered) {
  for (auto site : lowered->getAttrOfType<ArrayAttr>(sitesAttrName)
                       .getAsRange<LocationAttr>())
    sites.push_back(formatLocation(site));
  if (Error error = NativeCode::compile(lowered, symbols).moveInto(code))
    return error;
  code->start();
  return Error::success();
}

Error CompiledProgram::explainFault(const vela_jit_outcome &outcome) const {
  return makeError(
      "{0}: on packet {1}, the program {2}",
      outcome.fault == VELA_ENDLESS_PASSES ? place : sites[outcome.fault_site],
      packets, describeFault(outcome.fault));
}

Error CompiledProgram::finishPacket(vela_jit_outcome &outcome,
                                    trace::OutcomeSink sink) {
  while (true) {
    if (outcome.fault != VELA_NO_FAULT)
      return explainFault(outcome);
    vela_jit_packet packet = outcome.packet;
    if (sink && outcome.verdict != VELA_FORKED)
      sink({packets,
            trace::Verdict(outcome.verdict),
            {{packet.bytes, packet.length}, packet.time_ns, packet.port}});
    if (copies.hasOverflowed())
      return makeError("{0}: packet {1} is copied more than {2} times", place,
                       packets, CopyQueue::maxCopies);
    if (!copies.takeNext(packet))
      break;
    code->run(&packet, 1, &outcome);
  }
  // A packet that was copied counts under its last copy's verdict.
  if (options.count)
    collector.endPacket(trace::Verdict(outcome.verdict));
  ++packets;
  return Error::success();
}

Error CompiledProgram::run(trace::FrameSource traffic,
                           trace::OutcomeSink sink) {
  collector.letCodeCountPaths(options.count && !sink);
  auto runBatch = [&](ArrayRef<vela_jit_packet> batch) -> Error {
    while (!batch.empty()) {
      vela_jit_outcome outcome;
      uint32_t earlier = code->run(batch.data(), batch.size(), &outcome);
      packets += earlier;
      batch = batch.drop_front(earlier + 1);
      if (Error error = finishPacket(outcome, sink))
        return error;
    }
    return Error::success();
  };
  return forEachBatch(traffic, runBatch, [&] { collector.countFullLogs(); });
}

void CompiledProgram::continueFrom(const JitProgram &earlier) {
  const auto &other = static_cast<const CompiledProgram &>(earlier);
  packets = other.packets;
  for (auto &[name, array] : writtenArrays) {
    if (isa_and_present<UnitAttr>(array.rewritten))
      continue;
    auto indices = dyn_cast_if_present<DenseI64ArrayAttr>(array.rewritten);
    ArrayRef<uint32_t> before = other.writtenArrays.lookup(name).words;
    for (auto [at, word] : enumerate(before.take_front(array.words.size())))
      if (!indices || !llvm::binary_search(indices.asArrayRef(),
                                           int64_t(at / array.elementWords)))
        array.words[at] = word;
  }
}

trace::Profile CompiledProgram::getProfile() {
  trace::Profile profile = collector.getProfile();
  for (trace::ObjectCounts &object : profile.objects)
    if (const uint32_t *header = tableHeaders.lookup(object.name))
      object.entries = header[VELA_ENTRY_COUNT];
  return profile;
}

std::unique_ptr<JitProgram> JitProgram::compile(ModuleOp module,
                                                JitOptions options) {
  auto report = [&](Error error) {
    if (!error)
      return false;
    emitError(module.getLoc(), llvm::toString(std::move(error)));
    return true;
  };
  // Storage and counters are laid out for the module as it is without tiers.
  OwningOpRef<ModuleOp> copy = module.clone();
  PassManager unplace(module.getContext());
  unplace.addPass(createUnplace());
  if (failed(unplace.run(*copy)))
    return nullptr;
  StateInventory inventory(*copy);
  if (inventory.getObjects().size() > VELA_JIT_OBJECTS) {
    emitError(module.getLoc(), "the program has more than ")
        << int(VELA_JIT_OBJECTS) << " state objects";
    return nullptr;
  }
  auto program = std::make_unique<CompiledProgram>(*copy, inventory, options);
  // The first lowering decides how many spare entries each table needs.
  PassManager toCalls(module.getContext());
  toCalls.addPass(createConvertStateToRuntime(
      {/*trackSites=*/true, options.count, options.learn}));
  PassManager toLLVM(module.getContext());
  toLLVM.addPass(createConvertRuntimeToLLVM());
  if (failed(toCalls.run(*copy)) || report(program->allocate(*copy)) ||
      failed(toLLVM.run(*copy)) || report(program->load(*copy)))
    return nullptr;
  return program;
}
