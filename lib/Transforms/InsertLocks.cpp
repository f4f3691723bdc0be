#include "ExpandAtomics.h"
#include "LockOutliner.h"
#include "vela/Transforms/Passes.h"
#include "vela/Transforms/Simplify.h"

namespace vela {
#define GEN_PASS_DEF_INSERTLOCKS
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

static state::ObjectOp getFirstObject(const AtomicBlocks &blocks,
                                      const AtomicBlock &block) {
  return dyn_cast<state::ObjectOp>(
      *blocks.getInventory().getObjects()[block.objects.front()].op);
}

static bool needsLock(const AtomicBlocks &blocks, const AtomicBlock &block) {
  if (!block.lockReason.empty())
    return true;
  state::ObjectOp object = getFirstObject(blocks, block);
  state::TierAttr tier = object ? object.getTierAttr() : nullptr;
  return !block.atomics.empty() && tier &&
         tier.getEngine() != state::Engine::Atomic;
}

static state::MutexOp declareMutex(const AtomicBlocks &blocks,
                                   const BlockLocking &locking,
                                   Operation *function, SymbolTable &symbols) {
  const AtomicBlock &block = blocks.getBlocks()[locking.block];
  ArrayRef<StateObject> objects = blocks.getInventory().getObjects();
  OpBuilder builder(function->getContext());
  auto guards =
      llvm::map_to_vector(block.objects, [&](unsigned object) -> Attribute {
        return FlatSymbolRefAttr::get(builder.getContext(),
                                      objects[object].name);
      });
  state::TierAttr tier;
  if (state::ObjectOp first = getFirstObject(blocks, block);
      first && first.getTierAttr())
    tier = builder.getAttr<state::TierAttr>(first.getTierAttr().getName(),
                                            state::Engine::Atomic, 4, 0);
  const StateObject &first = objects[block.objects.front()];
  auto mutex = state::MutexOp::create(
      builder, first.op->getLoc(), (first.name + "_mutex").str(),
      locking.instances, builder.getArrayAttr(guards), tier);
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
  SmallVector<unsigned> locked;
  llvm::SetVector<func::FuncOp> functions;
  for (auto [index, block] : llvm::enumerate(blocks.getBlocks())) {
    if (!needsLock(blocks, block))
      continue;
    locked.push_back(index);
    for (Operation *access : block.accesses)
      functions.insert(access->getParentOfType<func::FuncOp>());
  }
  if (locked.empty())
    return markAllAnalysesPreserved();
  func::FuncOp function = functions.front();
  if (functions.size() > 1 || !function || function->getParentOp() != module) {
    emitError(module.getLoc(),
              "state that needs locks must be accessed from one function");
    return signalPassFailure();
  }

  std::vector<BlockLocking> lockings = findCriticalSections(blocks, locked);
  SymbolTable symbols(module);
  std::vector<LockRegion> planned;
  for (const BlockLocking &locking : lockings) {
    state::MutexOp mutex = declareMutex(blocks, locking, function, symbols);
    for (const CriticalSection &section : locking.sections)
      planned.push_back({mutex, &section});
  }
  outlineLocks(planned);
  regions += planned.size();
  for (unsigned block : locked)
    expandAtomics(blocks.getBlocks()[block]);
  simplify(function);
}
