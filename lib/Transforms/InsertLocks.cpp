#include "ApplyRoles.h"
#include "LockOutliner.h"
#include "LockedBlocks.h"
#include "vela/Dialect/Packet/PacketOps.h"
#include "vela/Transforms/Passes.h"
#include "vela/Transforms/Simplify.h"

namespace vela {
#define GEN_PASS_DEF_INSERTLOCKS
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

static state::MutexOp declareMutex(const Synchronization &way,
                                   const BlockLocking &locking,
                                   Operation *function, SymbolTable &symbols) {
  const AtomicBlocks &blocks = way.getFacts().getBlocks();
  const AtomicBlock &block = way.getFacts().getBlock();
  ArrayRef<StateObject> objects = blocks.getInventory().getObjects();
  OpBuilder builder(function->getContext());
  auto guards =
      llvm::map_to_vector(block.objects, [&](unsigned object) -> Attribute {
        return FlatSymbolRefAttr::get(builder.getContext(),
                                      objects[object].name);
      });
  const StateObject &first = objects[block.objects.front()];
  state::TierAttr tier;
  if (auto object = dyn_cast<state::ObjectOp>(*first.op);
      object && object.getTierAttr())
    tier = builder.getAttr<state::TierAttr>(
        object.getCacheAttr() ? object.getCacheAttr().getTier()
                              : object.getTierAttr().getName(),
        state::Engine::Atomic, 4, 0);
  auto mutex = state::MutexOp::create(
      builder, first.op->getLoc(), (first.name + "_mutex").str(),
      locking.instances, builder.getArrayAttr(guards), tier,
      locking.locksCapacity);
  if (locking.slots > 0) {
    mutex.setSlots(locking.slots);
    mutex.setShared(locking.hasSharers());
    mutex.setSharedClock(way.uses(Methods::SharedClock));
  }
  auto threads = symbols.getOp()->getAttrOfType<IntegerAttr>(threadsAttrName);
  if (auto margin =
          getCapacityMargin(blocks, locking, threads ? threads.getInt() : 1))
    mutex.setMargin(*margin);
  symbols.insert(mutex, function->getIterator());
  return mutex;
}

namespace {
class InsertLocksPass : public vela::impl::InsertLocksBase<InsertLocksPass> {
  void runOnOperation() override;
};
} // namespace

void InsertLocksPass::runOnOperation() {
  ModuleOp module = getOperation();
  if (!module.getOps<state::MutexOp>().empty()) {
    emitError(module.getLoc(),
              "the module has locks already; run vela-unplace first");
    return signalPassFailure();
  }
  auto &blocks = getAnalysis<AtomicBlocks>();
  PlacedBlocks placed(blocks);
  llvm::SetVector<func::FuncOp> functions;
  auto changed = llvm::filter_to_vector(
      llvm::seq<unsigned>(blocks.getBlocks().size()), [&](unsigned block) {
        return placed.getWay(block).getMethods() != Methods::None ||
               llvm::is_contained(placed.getLocked(), &placed.getWay(block));
      });
  for (unsigned block : changed)
    for (Operation *access : blocks.getBlocks()[block].accesses)
      functions.insert(access->getParentOfType<func::FuncOp>());
  if (functions.empty())
    return markAllAnalysesPreserved();
  func::FuncOp function = functions.front();
  if (functions.size() > 1 || !function || function->getParentOp() != module) {
    emitError(module.getLoc(),
              "state that needs locks must be accessed from one function");
    return signalPassFailure();
  }

  std::vector<BlockLocking> lockings =
      findCriticalSections(blocks, placed.getLocked());
  SplitAtomics splits = buildSteps(lockings, blocks.getFacts());
  SymbolTable symbols(module);
  std::vector<LockRegion> planned;
  DenseMap<unsigned, const BlockLocking *> lockingOfBlock;
  for (const BlockLocking &locking : lockings) {
    lockingOfBlock[locking.block] = &locking;
    state::MutexOp mutex =
        declareMutex(placed.getWay(locking.block), locking, function, symbols);
    for (const CriticalSection &section : locking.sections)
      planned.push_back({mutex, &section});
  }
  outlineLocks(planned);
  regions += planned.size();
  for (unsigned block : changed)
    applyRoles(placed.getWay(block), lockingOfBlock.lookup(block), splits);
  function.walk([&](state::LockOp lock) {
    if (symbols.lookup<state::MutexOp>(lock.getMutex()).getSlots())
      commitAtExits(lock);
  });
  simplify(function);
}
