#include "vela/Analysis/InstructionCount.h"

#include "mlir/IR/RegionGraphTraits.h"
#include "mlir/Interfaces/FunctionInterfaces.h"
#include "vela/Dialect/State/StateInterfaces.h"
#include "llvm/ADT/PostOrderIterator.h"
#include "llvm/ADT/StringSwitch.h"

using namespace mlir;
using namespace vela;

double vela::estimateInstructions(Operation *op) {
  if (auto access = dyn_cast<StateAccessOpInterface>(op))
    // A search hashes each word of the key, and compares it.
    return isKeyed(access.getAccessKind())
               ? 16 + 6 * double(access.getSelector().size())
               : 2 + (access.isBurst() ? double(access.getByteRange().size) / 4
                                       : 0);
  unsigned widest = 1;
  for (Type type : llvm::concat<Type>(llvm::to_vector(op->getOperandTypes()),
                                      llvm::to_vector(op->getResultTypes())))
    widest =
        std::max(widest, type.isInteger() ? type.getIntOrFloatBitWidth() : 0);
  // By name, so that another compiler's dialects need not be known here.
  double each = StringSwitch<double>(op->getName().stripDialect())
                    .Cases({"constant", "trunci", "extui", "br", "object",
                            "steering", "work"},
                           0)
                    .Cases({"load", "store"}, 2)
                    .Cases({"divui", "divsi", "remui", "remsi", "random"}, 8)
                    .Case("crc", 32)
                    .Default(1);
  return each * llvm::divideCeil(widest, 32);
}

double vela::estimateCodeSize(Operation *root) {
  double size = 0;
  root->walk([&](Operation *op) { size += estimateInstructions(op); });
  return size;
}

static void addBlockRates(Region &body,
                          const DenseMap<Operation *, double> &runs,
                          DenseMap<Block *, double> &rates) {
  llvm::ReversePostOrderTraversal<Block *> order(&body.front());
  // What is known of a block, or else the most that is known of any after it.
  DenseMap<Block *, double> known;
  DenseMap<Block *, double> demanded;
  for (Block *block : llvm::reverse(order)) {
    for (Operation &op : *block)
      if (auto own = runs.find(&op); own != runs.end())
        demanded[block] = known[block] = own->second;
    for (Block *next : block->getSuccessors())
      if (!known.contains(block) && demanded.contains(next))
        demanded[block] =
            std::max(demanded.lookup(block), demanded.lookup(next));
  }

  DenseMap<Block *, double> inflow{{&body.front(), 1}};
  for (Block *block : order) {
    double frequency = rates[block] =
        known.lookup_or(block, inflow.lookup(block));
    double claimed = 0;
    double open = 0;
    for (Block *next : block->getSuccessors()) {
      claimed += demanded.lookup(next);
      open += !demanded.contains(next);
    }
    for (Block *next : block->getSuccessors()) {
      double share = open > 0 ? std::max(frequency - claimed, 0.0) / open
                              : frequency / block->getNumSuccessors();
      if (demanded.contains(next) && claimed > 0)
        share = demanded[next] * (open > 0 ? std::min(1.0, frequency / claimed)
                                           : frequency / claimed);
      else if (demanded.contains(next) && open > 0)
        share = 0;
      inflow[next] += share;
    }
  }
}

DenseMap<Block *, double>
vela::estimateBlockRates(Operation *root,
                         const DenseMap<Operation *, double> &runs) {
  DenseMap<Block *, double> rates;
  root->walk([&](FunctionOpInterface function) {
    if (!function.isExternal())
      addBlockRates(function.getFunctionBody(), runs, rates);
  });
  return rates;
}

double
vela::estimateInstructionsPerPacket(Operation *root,
                                    const DenseMap<Operation *, double> &runs) {
  DenseMap<Block *, double> rates = estimateBlockRates(root, runs);
  double total = 0;
  root->walk([&](Operation *op) {
    total += rates.lookup(op->getBlock()) * estimateInstructions(op);
  });
  return total;
}
