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

/// The locks are with the block's cache, or else with its smallest scalar,
/// which may be in a faster tier than the rest.
static state::TierAttr getLockTier(const Synchronization &way) {
  const AccessFacts &facts = way.getFacts();
  ArrayRef<StateObject> objects = facts.getBlocks().getInventory().getObjects();
  unsigned chosen =
      std::ranges::min(facts.getBlock().objects, {}, [&](unsigned index) {
        const StateObject &object = objects[index];
        auto op = dyn_cast<state::ObjectOp>(*object.op);
        return std::tuple(!op || !op.getCacheAttr(),
                          !object.shape.isSingleElement(),
                          object.shape.elementBytes);
      });
  auto object = dyn_cast<state::ObjectOp>(*objects[chosen].op);
  if (!object || !object.getTierAttr())
    return nullptr;
  return state::TierAttr::get(object.getContext(),
                              object.getCacheAttr()
                                  ? object.getCacheAttr().getTier()
                                  : object.getTierAttr().getName(),
                              state::Engine::Atomic, 4, 0);
}

static LogicalResult checkCaches(const AtomicBlocks &blocks,
                                 const PlacedBlocks &placed) {
  for (auto [index, object] :
       llvm::enumerate(blocks.getInventory().getObjects()))
    if (auto op = dyn_cast<state::ObjectOp>(*object.op);
        op && op.getCacheAttr() &&
        !placed.getWay(blocks.getBlockOf(index)).isCached(object))
      return op.emitOpError("cannot have a cache in a block with the others");
  return success();
}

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
  auto mutex = state::MutexOp::create(
      builder, first.op->getLoc(), (first.name + "_mutex").str(),
      locking.instances, builder.getArrayAttr(guards), getLockTier(way),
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
  if (failed(checkCaches(blocks, placed)))
    return signalPassFailure();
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
