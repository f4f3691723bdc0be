// A small compiler with a table dialect of its own. It attaches Vela's
// interfaces to its ops, and gets atomic blocks, a plan and a prediction.
//
// Usage: tally PROGRAM.mlir PROFILE.json

#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Parser/Parser.h"
#include "vela/Dialect/State/StateOps.h"
#include "vela/Transforms/Planner.h"

using namespace mlir;
using vela::AccessKind;

namespace {
/// Each op names its table.
template <typename Self>
struct TallyOp : Op<Self, OpTrait::ZeroRegions> {
  using Op<Self, OpTrait::ZeroRegions>::Op;
  static ArrayRef<StringRef> getAttributeNames() { return {}; }
  static StringAttr getTable(Operation *op) {
    return op->getAttrOfType<StringAttr>("table");
  }
  LogicalResult verify() {
    if (getTable(*this) && Self::isWellFormed(*this))
      return success();
    return this->emitOpError("is malformed");
  }
};

struct TableOp : TallyOp<TableOp> {
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(TableOp)
  using TallyOp::TallyOp;
  static StringRef getOperationName() { return "tally.table"; }
  static bool isWellFormed(Operation *op) {
    return op->hasAttrOfType<IntegerAttr>("rows");
  }
};

struct GetOp : TallyOp<GetOp> {
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(GetOp)
  using TallyOp::TallyOp;
  static StringRef getOperationName() { return "tally.get"; }
  static bool isWellFormed(Operation *op) { return op->getNumOperands() == 1; }
};

struct PutOp : TallyOp<PutOp> {
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(PutOp)
  using TallyOp::TallyOp;
  static StringRef getOperationName() { return "tally.put"; }
  static bool isWellFormed(Operation *op) { return op->getNumOperands() == 2; }
};

struct TallyDialect : Dialect {
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(TallyDialect)
  static StringRef getDialectNamespace() { return "tally"; }
  explicit TallyDialect(MLIRContext *context)
      : Dialect(getDialectNamespace(), context, TypeID::get<TallyDialect>()) {
    addOperations<TableOp, GetOp, PutOp>();
  }
};

// These two are all that Vela needs to know.

struct AsObject
    : vela::StateObjectOpInterface::ExternalModel<AsObject, TableOp> {
  static StringAttr getObjectName(Operation *op) {
    return TableOp::getTable(op);
  }
  static vela::ObjectShape getShape(Operation *op) {
    return {op->getAttrOfType<IntegerAttr>("rows").getValue().getZExtValue(),
            4};
  }
};

template <typename Access, AccessKind Kind>
struct AsAccess
    : vela::StateAccessOpInterface::ExternalModel<AsAccess<Access, Kind>,
                                                  Access> {
  static StringAttr getObjectName(Operation *op) {
    return Access::getTable(op);
  }
  static AccessKind getAccessKind(Operation * /*op*/) { return Kind; }
  static ValueRange getSelector(Operation *op) {
    return op->getOperands().take_front();
  }
  static vela::ByteRange getByteRange(Operation * /*op*/) { return {0, 4}; }
};
} // namespace

int main(int argc, char **argv) {
  llvm::ExitOnError require("tally: ");
  if (argc != 3)
    require(llvm::createStringError("give a program and a device profile"));
  MLIRContext context;
  // The plan's tiers are attributes of the `state` dialect.
  context.loadDialect<func::FuncDialect, TallyDialect,
                      vela::state::StateDialect>();
  TableOp::attachInterface<AsObject>(context);
  GetOp::attachInterface<AsAccess<GetOp, AccessKind::Read>>(context);
  PutOp::attachInterface<AsAccess<PutOp, AccessKind::Write>>(context);
  OwningOpRef<ModuleOp> module = parseSourceFile<ModuleOp>(argv[1], &context);
  if (!module)
    return EXIT_FAILURE;

  vela::PlanRequest request{require(vela::model::DeviceProfile::load(argv[2])),
                            {vela::Traffic::of(vela::trace::Estimate{0.99})}};
  printText(llvm::outs(),
            require(vela::planPlacement(module->getOperation(), request)).plan);
}
