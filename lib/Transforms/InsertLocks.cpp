#include "LockOutliner.h"
#include "LockedBlocks.h"
#include "vela/Transforms/Passes.h"
#include "vela/Transforms/Simplify.h"

namespace vela {
#define GEN_PASS_DEF_INSERTLOCKS
#include "vela/Transforms/Passes.h.inc"
} // namespace vela

using namespace mlir;
using namespace vela;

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
  SmallVector<unsigned> locked = findLockedBlocks(blocks);
  llvm::SetVector<func::FuncOp> functions;
  for (unsigned block : locked)
    for (Operation *access : blocks.getBlocks()[block].accesses)
      functions.insert(access->getParentOfType<func::FuncOp>());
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
