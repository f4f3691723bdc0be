// Turns byte offsets into the fields and elements that they stand for.

#include "Lifter.h"
#include "mlir/Analysis/SliceWalk.h"
#include "vela/Analysis/StateInventory.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace vela;
using namespace vela::xdp;

namespace {
/// `constant` plus the sum of each term's value times its factor.
struct LinearOffset {
  int64_t constant = 0;
  llvm::MapVector<Value, int64_t> terms;

  void add(Value value, int64_t factor, unsigned depth = 0);
  Value buildTerms(IntegerBuilder &builder) const;
  /// A power of two, up to 8, that the terms' sum is a multiple of.
  uint64_t getTermAlignment() const;
};

/// An access as the lifter left it.
struct Access {
  StateAccessOpInterface op;
  Value index;
  LinearOffset offset;
  uint64_t bytes;
};
} // namespace

/// How many low bits of `value` are known to be zero, up to 3.
static unsigned countLowZeros(Value value, SmallVectorImpl<Value> &visiting) {
  constexpr unsigned enough = 3;
  constexpr size_t maxDepth = 8;
  if (std::optional<APInt> constant = IntegerBuilder::getConstant(value))
    return std::min(constant->countr_zero(), enough);
  // A value that comes round a loop adds nothing new.
  if (llvm::is_contained(visiting, value))
    return enough;
  if (visiting.size() == maxDepth)
    return 0;

  Operation *op = value.getDefiningOp();
  SmallVector<Value> inputs;
  if (auto predecessors = getControlFlowPredecessors(value))
    inputs = *predecessors;
  else if (isa_and_present<arith::AddIOp, arith::SubIOp, arith::OrIOp,
                           arith::AndIOp, arith::MulIOp, arith::ShLIOp,
                           arith::TruncIOp, arith::ExtUIOp, arith::ExtSIOp>(op))
    inputs = op->getOperands();
  if (inputs.empty())
    return 0;
  visiting.push_back(value);
  auto zeros = llvm::map_to_vector(
      inputs, [&](Value input) { return countLowZeros(input, visiting); });
  visiting.pop_back();

  if (isa_and_present<arith::ShLIOp>(op))
    zeros[1] = IntegerBuilder::getConstant(inputs[1])
                   .value_or(APInt())
                   .getLimitedValue(enough);
  if (isa_and_present<arith::MulIOp, arith::ShLIOp>(op))
    return std::min(zeros[0] + zeros[1], enough);
  return isa_and_present<arith::AndIOp>(op) ? *llvm::max_element(zeros)
                                            : *llvm::min_element(zeros);
}

void LinearOffset::add(Value value, int64_t factor, unsigned depth) {
  constexpr unsigned maxDepth = 12;
  auto wrap = [](int64_t number) { return llvm::SignExtend64<32>(number); };
  if (std::optional<APInt> known = IntegerBuilder::getConstant(value)) {
    constant = wrap(constant + known->getSExtValue() * factor);
    return;
  }
  Operation *op = depth < maxDepth ? value.getDefiningOp() : nullptr;
  std::optional<APInt> right;
  if (isa_and_present<arith::MulIOp, arith::ShLIOp>(op))
    right = IntegerBuilder::getConstant(op->getOperand(1));
  if (isa_and_present<arith::AddIOp>(op)) {
    add(op->getOperand(0), factor, depth + 1);
    add(op->getOperand(1), factor, depth + 1);
  } else if (right && isa<arith::MulIOp>(op)) {
    add(op->getOperand(0), wrap(factor * right->getSExtValue()), depth + 1);
  } else if (right && right->ult(31)) {
    add(op->getOperand(0), wrap(factor * (int64_t(1) << right->getZExtValue())),
        depth + 1);
  } else {
    terms[value] = wrap(terms[value] + factor);
  }
}

Value LinearOffset::buildTerms(IntegerBuilder &builder) const {
  Value sum = builder.i32(0);
  for (auto [value, factor] : terms)
    sum = builder.apply<arith::AddIOp>(
        builder.apply<arith::MulIOp>(value, factor), sum);
  return sum;
}

uint64_t LinearOffset::getTermAlignment() const {
  unsigned zeros = 3;
  for (auto [value, factor] : terms) {
    SmallVector<Value> visiting;
    zeros = std::min(zeros, llvm::countr_zero(uint64_t(factor)) +
                                countLowZeros(value, visiting));
  }
  return uint64_t(1) << zeros;
}

static uint64_t getAlignment(const LinearOffset &offset) {
  return llvm::MinAlign(offset.getTermAlignment(), offset.constant);
}

template <typename Function>
static void visitElementOp(Operation *op, Function function) {
  TypeSwitch<Operation *>(op)
      .Case<state::ReadOp, state::WriteOp, state::AtomicOp,
            state::CompareExchangeOp>(function);
}

static SmallVector<Access> collectAccesses(const StateObject &object) {
  SmallVector<Access> accesses;
  for (StateAccessOpInterface op : object.accesses) {
    if (isKeyed(op.getAccessKind()) || isa<state::ReserveOp>(op))
      continue;
    Access &access = accesses.emplace_back(
        Access{op,
               op.getSelector().empty() ? nullptr : op.getSelector().front(),
               {},
               op.getByteRange().size});
    visitElementOp(op, [&](auto element) {
      access.offset.add(element.getDynamicOffset(), 1);
    });
  }
  return accesses;
}

static bool stepsByElements(const LinearOffset &offset, int64_t stride) {
  return llvm::all_of(offset.terms,
                      [&](auto &term) { return term.second % stride == 0; });
}

static bool staysInOneElement(const Access &access, int64_t stride) {
  if (stepsByElements(access.offset, stride))
    return llvm::mod(access.offset.constant, stride) + int64_t(access.bytes) <=
           stride;
  return stride % int64_t(access.bytes) == 0 &&
         getAlignment(access.offset) >= access.bytes;
}

static void separateIndex(Access &access, int64_t stride) {
  IntegerBuilder builder(access.op);
  LinearOffset whole = std::exchange(access.offset, {});
  if (stepsByElements(whole, stride)) {
    access.offset.constant = llvm::mod(whole.constant, stride);
    for (auto &term : whole.terms)
      term.second /= stride;
    access.index = builder.apply<arith::AddIOp>(
        whole.buildTerms(builder),
        llvm::divideFloorSigned(whole.constant, stride));
    return;
  }
  Value offset =
      builder.apply<arith::AddIOp>(whole.buildTerms(builder), whole.constant);
  access.index = builder.apply<arith::DivUIOp>(offset, stride);
  // Counted in accesses, so that the alignment stays evident.
  auto size = int64_t(access.bytes);
  if (size != stride)
    access.offset.terms[builder.apply<arith::RemUIOp>(
        builder.apply<arith::DivUIOp>(offset, size), stride / size)] = size;
}

/// Cuts a scalar's one entry into an entry for each element that is not zero.
static ArrayAttr splitEntry(state::EntryAttr whole, uint64_t stride) {
  Builder builder(whole.getContext());
  ArrayRef<int32_t> words = whole.getValue();
  SmallVector<Attribute> entries;
  for (uint64_t start = 0; start < 4 * words.size(); start += stride) {
    SmallVector<int32_t> value(llvm::divideCeil(stride, 4));
    for (uint64_t at = start; at < std::min(start + stride, 4 * words.size());
         ++at) {
      uint32_t byte = (uint32_t(words[at / 4]) >> (at % 4 * 8)) & 0xff;
      value[(at - start) / 4] |= int32_t(byte << ((at - start) % 4 * 8));
    }
    if (llvm::any_of(value, [](int32_t word) { return word != 0; }))
      entries.push_back(builder.getAttr<state::EntryAttr>(
          ArrayRef{int32_t(start / stride)}, ArrayRef(value)));
  }
  return builder.getArrayAttr(entries);
}

static void splitIntoArray(state::ObjectOp object, uint64_t stride,
                           MutableArrayRef<Access> accesses) {
  if (!llvm::all_of(accesses, [&](const Access &access) {
        return staysInOneElement(access, int64_t(stride));
      }))
    return;
  for (Access &access : accesses)
    separateIndex(access, int64_t(stride));
  MLIRContext *context = object.getContext();
  object.setType(
      state::ArrayType::get(context, object.getShape().elementBytes / stride,
                            state::RecordType::get(context, stride)));
  if (ArrayAttr entries = object.getEntriesAttr())
    object.setEntriesAttr(
        splitEntry(cast<state::EntryAttr>(entries[0]), stride));
}

/// Gives `op` the place of `access`, `skipped` bytes further on.
static void setPlace(Operation *op, const Access &access, int64_t skipped,
                     uint64_t elementBytes) {
  IntegerBuilder builder(op);
  uint64_t bytes = cast<StateAccessOpInterface>(op).getByteRange().size;
  int64_t constant = access.offset.constant + skipped;
  // A constant that the verifier would refuse is left to fault at run time.
  bool isStatic = constant >= 0 && constant + bytes <= elementBytes &&
                  constant % bytes == 0;
  Value dynamic;
  if (!access.offset.terms.empty() || !isStatic)
    dynamic = builder.apply<arith::AddIOp>(access.offset.buildTerms(builder),
                                           isStatic ? 0 : constant);
  visitElementOp(op, [&](auto element) {
    element.setOffset(isStatic ? constant : 0);
    element.getDynamicOffsetMutable().assign(dynamic ? ValueRange(dynamic)
                                                     : ValueRange());
    element.getIndexMutable().assign(access.index ? ValueRange(access.index)
                                                  : ValueRange());
  });
}

/// Does a plain read or write in aligned pieces, and gives what a read reads.
static Value splitUnaligned(const Access &access, uint64_t elementBytes) {
  StateAccessOpInterface op = access.op;
  IntegerBuilder builder(op);
  StringRef name = op.getObjectName();
  auto write = dyn_cast<state::WriteOp>(op.getOperation());
  IntegerBuilder::Values pieces;
  for (uint64_t done = 0; done < access.bytes;) {
    uint64_t bytes = std::min(llvm::MinAlign(access.offset.getTermAlignment(),
                                             access.offset.constant + done),
                              llvm::bit_floor(access.bytes - done));
    Operation *piece = nullptr;
    if (write) {
      piece = state::WriteOp::create(
          builder, builder.extract(write.getValue(), 8 * done, 8 * bytes), name,
          nullptr, 0, nullptr, op.isOrdered());
    } else {
      piece = state::ReadOp::create(builder, builder.getIntegerType(8 * bytes),
                                    name, nullptr, 0, nullptr, op.isOrdered());
      pieces.push_back(piece->getResult(0));
    }
    setPlace(piece, access, int64_t(done), elementBytes);
    done += bytes;
  }
  return write ? nullptr : builder.concatenate(pieces);
}

static Type withIntegers(Type type, bool isElementAccessedWhole) {
  auto asInteger = [](Type data, bool allowed) -> Type {
    uint64_t bytes = state::getByteSize(data);
    return allowed && bytes <= 8 && llvm::isPowerOf2_64(bytes)
               ? IntegerType::get(data.getContext(), 8 * bytes)
               : data;
  };
  MLIRContext *context = type.getContext();
  if (auto array = dyn_cast<state::ArrayType>(type))
    return state::ArrayType::get(
        context, array.getSize(),
        asInteger(array.getElementType(), isElementAccessedWhole));
  if (auto table = dyn_cast<state::TableType>(type))
    return state::TableType::get(
        context, table.getCapacity(), asInteger(table.getKeyType(), true),
        asInteger(table.getElementType(), isElementAccessedWhole),
        table.getMasks(), table.getWhenFull());
  return state::ScalarType::get(
      context, asInteger(cast<state::ScalarType>(type).getElementType(),
                         isElementAccessedWhole));
}

static LogicalResult refine(state::ObjectOp object, uint64_t stride,
                            MutableArrayRef<Access> accesses) {
  for (const Access &access : accesses)
    if (access.bytes > object.getShape().elementBytes)
      return emitError(access.op->getLoc(), "this accesses ")
             << access.bytes << " bytes of '" << object.getSymName()
             << "', whose elements have " << object.getShape().elementBytes;
  if (stride != 0)
    splitIntoArray(object, stride, accesses);

  uint64_t elementBytes = object.getShape().elementBytes;
  bool isAccessedWhole = true;
  // Replaced last, since a read's result may be part of another access's place.
  SmallVector<std::pair<Operation *, Value>> replacements;
  for (const Access &access : accesses) {
    bool isAligned = getAlignment(access.offset) >= access.bytes;
    isAccessedWhole &= isAligned && access.bytes == elementBytes;
    // An atomic cannot be split. The kernel refuses one that is not aligned.
    if (isAligned || !isa<state::ReadOp, state::WriteOp>(access.op))
      setPlace(access.op, access, 0, elementBytes);
    else
      replacements.emplace_back(access.op,
                                splitUnaligned(access, elementBytes));
  }
  for (auto [op, value] : replacements) {
    if (value)
      op->getResult(0).replaceAllUsesWith(value);
    op->erase();
  }
  object.setType(withIntegers(object.getType(), isAccessedWhole));
  return success();
}

LogicalResult
xdp::refineObjects(ModuleOp module,
                   const DenseMap<Operation *, uint64_t> &strides) {
  StateInventory inventory(module);
  for (const StateObject &object : inventory.getObjects()) {
    if (object.accesses.empty()) {
      object.op->erase();
      continue;
    }
    // A table that the program fills itself needs no control plane.
    if (object.hasAccess(AccessKind::Insert) ||
        object.hasAccess(AccessKind::InsertIfAbsent))
      cast<state::ObjectOp>(*object.op).removeLearnsAttr();
    SmallVector<Access> accesses = collectAccesses(object);
    if (failed(refine(cast<state::ObjectOp>(*object.op),
                      strides.lookup(object.op), accesses)))
      return failure();
  }
  return success();
}
