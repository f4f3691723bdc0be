// The analyses and the planner work on ops that know nothing of Vela.

#include "Testing.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Parser/Parser.h"
#include "vela/Transforms/Planner.h"

using namespace mlir;
using namespace vela;
using namespace vela::testing;

namespace {
struct GlobalAsObject
    : StateObjectOpInterface::ExternalModel<GlobalAsObject, memref::GlobalOp> {
  static StringAttr getObjectName(Operation *op) {
    return cast<memref::GlobalOp>(op).getSymNameAttr();
  }
  static ObjectShape getShape(Operation *op) {
    return {uint64_t(cast<memref::GlobalOp>(op).getType().getNumElements()), 4,
            0};
  }
};

template <typename Op, AccessKind Kind>
struct AsAccess
    : StateAccessOpInterface::ExternalModel<AsAccess<Op, Kind>, Op> {
  static StringAttr getObjectName(Operation *op) {
    return cast<Op>(op)
        .getMemRef()
        .template getDefiningOp<memref::GetGlobalOp>()
        .getNameAttr()
        .getAttr();
  }
  static AccessKind getAccessKind(Operation * /*op*/) { return Kind; }
  static ValueRange getSelector(Operation *op) {
    return cast<Op>(op).getIndices();
  }
  static ByteRange getByteRange(Operation * /*op*/) { return {0, 4}; }
};
} // namespace

constexpr const char *program = R"(
  memref.global @left : memref<16xi32>
  memref.global @right : memref<16xi32>
  memref.global @constant : memref<2000000xi32>
  func.func @foreign(%i: index) -> i32 {
    %left = memref.get_global @left : memref<16xi32>
    %right = memref.get_global @right : memref<16xi32>
    %constant = memref.get_global @constant : memref<2000000xi32>
    %0 = memref.load %left[%i] : memref<16xi32>
    %1 = memref.load %right[%i] : memref<16xi32>
    memref.store %1, %left[%i] : memref<16xi32>
    memref.store %0, %right[%i] : memref<16xi32>
    %2 = memref.load %constant[%i] : memref<2000000xi32>
    return %2 : i32
  })";

TEST_CASE("memref ops with our interfaces attached get blocks, a plan and a "
          "prediction") {
  MLIRContext context;
  context.loadDialect<func::FuncDialect, memref::MemRefDialect,
                      state::StateDialect>();
  memref::GlobalOp::attachInterface<GlobalAsObject>(context);
  memref::LoadOp::attachInterface<AsAccess<memref::LoadOp, AccessKind::Read>>(
      context);
  memref::StoreOp::attachInterface<
      AsAccess<memref::StoreOp, AccessKind::Write>>(context);
  OwningOpRef<ModuleOp> module = parseSourceString<ModuleOp>(program, &context);
  REQUIRE(module);

  PlanRequest request{require(model::DeviceProfile::load("agilio-cx")),
                      {Traffic::of(trace::Estimate{0.99})}};
  report::Plan plan =
      require(planPlacement(module->getOperation(), request)).plan;
  REQUIRE(plan.blocks.size() == 2);
  CHECK(plan.blocks[0].block.name == "{left, right}");
  CHECK(plan.blocks[0].block.lockInstances == 16);
  CHECK(plan.blocks[0].placement == "sram");
  CHECK(plan.blocks[1].placement == "dram");
  CHECK(plan.limits.front().name == "the lock on {left, right}");
}
