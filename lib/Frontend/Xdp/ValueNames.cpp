#include "ValueNames.h"

#include "mlir/Dialect/LLVMIR/LLVMAttrs.h"
#include "vela/Dialect/SourceNames.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringSet.h"
#include "llvm/BinaryFormat/Dwarf.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"

using namespace llvm;
using namespace vela;
using namespace vela::xdp;

/// The load of a field is called "field.NAME.", and whatever LLVM appends.
constexpr StringLiteral fieldPrefix = "field.";

void ValueNames::markFields(Module &module) {
  DebugInfoFinder finder;
  finder.processModule(module);
  StringSet<> fields;
  for (const DIType *type : finder.types())
    if (type->getTag() == dwarf::DW_TAG_member && !type->getName().empty())
      fields.insert(type->getName());

  for (Function &function : module)
    for (Instruction &instruction : instructions(function)) {
      auto *load = dyn_cast<LoadInst>(&instruction);
      if (!load || !isa<GetElementPtrInst>(load->getPointerOperand()))
        continue;
      // Clang calls the address after the field, and LLVM may add a number.
      StringRef name = load->getPointerOperand()->getName();
      while (!fields.contains(name) && !name.empty() && isDigit(name.back()))
        name = name.drop_back();
      if (fields.contains(name))
        load->setName(fieldPrefix + name + ".");
    }
}

static unsigned countInlinedCalls(const DILocation *place) {
  unsigned calls = 0;
  for (; place && place->getInlinedAt(); place = place->getInlinedAt())
    ++calls;
  return calls;
}

/// A value may be in several variables. The outermost function's says most, and
/// there a variable says more than the field that it was read from.
static MapVector<Instruction *, StringRef> findNames(Function &program) {
  MapVector<Instruction *, StringRef> names;
  DenseMap<Instruction *, unsigned> ranks;
  auto offer = [&](Instruction *value, StringRef name, unsigned rank) {
    auto [best, isFirst] = ranks.try_emplace(value, rank);
    if (!isFirst && best->second <= rank)
      return;
    best->second = rank;
    names[value] = name;
  };
  for (Instruction &instruction : instructions(program)) {
    if (StringRef name = instruction.getName(); name.consume_front(fieldPrefix))
      offer(&instruction, name.split('.').first,
            2 * countInlinedCalls(instruction.getDebugLoc()) + 1);
    for (DbgVariableRecord &record :
         filterDbgVars(instruction.getDbgRecordRange())) {
      if (!record.isDbgValue() || record.hasArgList() ||
          record.getExpression()->getNumElements() > 0)
        continue;
      // Names such as __ret belong to macros and libraries.
      StringRef name = record.getVariable()->getName();
      if (auto *value = dyn_cast_if_present<Instruction>(record.getValue());
          value && !name.empty() && !name.starts_with("__"))
        offer(value, name, 2 * countInlinedCalls(record.getDebugLoc()));
    }
  }
  return names;
}

ValueNames::ValueNames(Function &program) {
  MapVector<Instruction *, StringRef> found = findNames(program);
  stripNonLineTableDebugInfo(*program.getParent());
  for (auto [value, name] : found) {
    const DILocation *place = value->getDebugLoc();
    if (!place && program.getSubprogram())
      place =
          DILocation::get(program.getContext(), 0, 0, program.getSubprogram());
    if (!place)
      continue;
    names.push_back(name.str());
    value->setDebugLoc(place->cloneWithDiscriminator(names.size()));
  }
}

mlir::Location ValueNames::restore(mlir::Location loc) const {
  mlir::Location innermost = loc;
  while (auto call = dyn_cast<mlir::CallSiteLoc>(innermost))
    innermost = call.getCallee();
  auto scoped =
      dyn_cast<mlir::FusedLocWith<mlir::LLVM::DILexicalBlockFileAttr>>(
          innermost);
  size_t number = scoped ? scoped.getMetadata().getDiscriminator() : 0;
  return number == 0 || number > names.size()
             ? loc
             : withSourceName(loc, names[number - 1]);
}

void ValueNames::restore(mlir::Operation *root) const {
  root->walk([&](mlir::Block *block) {
    for (mlir::BlockArgument argument : block->getArguments())
      argument.setLoc(restore(argument.getLoc()));
    for (mlir::Operation &op : *block)
      op.setLoc(restore(op.getLoc()));
  });
}
