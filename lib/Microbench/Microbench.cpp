#include "vela/Microbench/Microbench.h"

#include "mlir/Parser/Parser.h"
#include "mlir/Pass/PassManager.h"
#include "vela/Analysis/InstructionCount.h"
#include "vela/Conversion/Passes.h"
#include "vela/Conversion/RuntimeStorage.h"
#include "vela/Model/Locality.h"
#include "vela/Target/ExportC.h"
#include "llvm/Support/FormatVariadic.h"

using namespace mlir;
using namespace vela;
using llvm::formatv;
using model::Engine;
using model::Primitive;
using Kind = model::Operation;

/// The packet's TTL says how often the loop runs, so that one firmware serves
/// every intensity. The first place depends on the packet, and each later one
/// on what was read last, so a thread waits for its reads as it does in a
/// table. {2} makes %seen.
constexpr const char *program = R"(
module attributes {{vela.backend = "{0}"} {{
  {1}
  func.func @probe(%frame: !packet.frame) -> (i32, i32) {{
    %zero = arith.constant 0 : i32
    %one = arith.constant 1 : i32
    %tx = arith.constant 3 : i32
    %ttl_offset = arith.constant 22 : i32
    %multiplier = arith.constant 747796405 : i32
    %ttl = packet.load %frame[%ttl_offset] : !packet.frame -> i8
    %turns = arith.extui %ttl : i8 to i32
    %random = packet.random %frame
    %seed = arith.addi %random, %turns : i32
    cf.br ^loop(%seed, %one : i32, i32)
  ^loop(%before: i32, %turn: i32):
    %hash = arith.muli %before, %multiplier : i32
    {2}
    %after = arith.addi %hash, %seen : i32
    %next = arith.addi %turn, %one : i32
    %goes_on = arith.cmpi ult, %turn, %turns : i32
    cf.cond_br %goes_on, ^loop(%after, %next : i32, i32), ^done
  ^done:
    %is_zero = arith.cmpi eq, %after, %zero : i32
    %verdict = arith.select %is_zero, %one, %tx : i32
    return %verdict, %zero : i32, i32
  }
})";

/// Work like a parser's and a hash's, for timing instructions.
constexpr StringLiteral arithmetic = R"(
    %mask = arith.constant 31 : i32
    %shift = arith.constant 13 : i32
    %offset = arith.andi %turn, %mask : i32
    %word = packet.load %frame[%offset] : !packet.frame -> i32
    %swapped = packet.byte_swap %word : i32
    %high = arith.shrui %swapped, %shift : i32
    %mixed = arith.xori %swapped, %high : i32
    %product = arith.muli %mixed, %multiplier : i32
    %low = arith.shli %product, %shift : i32
    %seen = arith.xori %product, %low : i32)";

static std::vector<Primitive>
listPrimitives(const model::DeviceProfile &profile) {
  constexpr uint64_t largestArray = uint64_t(1) << 28;
  std::vector<Primitive> all;
  for (auto [index, tier] : llvm::enumerate(profile.tiers))
    for (uint64_t array = 1 << 14;
         array <= std::min(tier.capacityBytes / 2, largestArray); array *= 4) {
      auto add = [&](Engine engine, Kind operation, uint64_t bytes) {
        all.push_back({unsigned(index), engine, operation, bytes, array});
      };
      for (uint64_t bytes : {4, 8, 16, 32, 64, 128}) {
        add(Engine::Bulk, Kind::Read, bytes);
        add(Engine::Bulk, Kind::Write, bytes);
      }
      if (tier.isCached)
        add(Engine::Bulk, Kind::Scatter, 4);
      for (auto [operation, name] :
           {std::pair(Kind::Read, "read"), std::pair(Kind::Write, "write"),
            std::pair(Kind::Update, "add")})
        for (uint64_t bytes : {4, 8})
          if (tier.hasAtomic(name, bytes))
            add(Engine::Atomic, operation, bytes);
    }
  return all;
}

static std::string writeProgram(const model::DeviceProfile &profile,
                                const Primitive &primitive) {
  const model::Tier &tier = profile.tiers[primitive.tier];
  uint64_t bytes = primitive.transferBytes;
  bool isScatter = primitive.operation == Kind::Scatter;
  bool isRead = isScatter || primitive.operation == Kind::Read;
  uint64_t granule = isRead ? 4 : tier.writeGranuleBytes;
  uint64_t elements = std::max<uint64_t>(
      primitive.arrayBytes /
          (isScatter ? model::pageBytes : std::max(bytes, granule)),
      2);
  // One line more than a page, or all would compete for one set of a cache.
  uint64_t elementBytes =
      isScatter ? model::pageBytes + model::lineBytes : bytes;
  std::string object = formatv(
      R"(state.object @array : !state.array<{0} x !state.record<{1}>> in #state.tier<"{2}", {3} granule {4}>)",
      elements, elementBytes, tier.name, getName(primitive.engine), granule);
  if (profile.backend == "nfp" && primitive.engine == Engine::Bulk)
    object += formatv(" {{{0}}", postedAttrName);

  StringRef type = bytes == 8 ? "i64" : "i32";
  std::string access = formatv("%shift = arith.constant {0} : i32\n"
                               "%index = arith.shrui %hash, %shift : i32\n"
                               "%value = arith.constant 1 : {1}\n",
                               32 - llvm::Log2_64(elements), type);
  auto repeat = [&](StringRef text) {
    return llvm::join(SmallVector<StringRef>(bytes / 4, text), ", ");
  };
  bool isBurst = primitive.engine == Engine::Bulk && bytes > 4;
  if (!isRead)
    access += "%seen = arith.constant 0 : i32\n";
  if (isBurst && isRead)
    access +=
        formatv("%seen, %rest:{0} = state.read_words @array[%index] : {1}",
                bytes / 4 - 1, repeat("i32"));
  else if (isBurst)
    access += "state.write_words @array[%index] = [" + repeat("%one") + "]";
  else if (isRead)
    access += bytes == 8 ? "%wide = state.read @array[%index] : i64\n"
                           "%seen = arith.trunci %wide : i64 to i32"
                         : "%seen = state.read @array[%index] : i32";
  else
    access += formatv("{0} @array[%index], %value : {1}",
                      primitive.operation == Kind::Write ? "state.write"
                                                         : "state.atomic add",
                      type);
  return formatv(program, profile.backend, object, access);
}

/// Adds the program's folder to `files`; gives the last two cells of its row.
static FailureOr<std::string> addProgram(StringRef text,
                                         const std::string &folder,
                                         const FileSet &runtime,
                                         MLIRContext *context, Folders &files) {
  auto module = parseSourceString<ModuleOp>(text, context, folder);
  if (!module)
    return failure();
  double eachTurn = 0;
  for (auto handler : module->getOps<func::FuncOp>())
    for (Operation &op : *handler.front().getNextNode())
      eachTurn += estimateInstructions(&op);
  double fixed = estimateCodeSize(*module) - eachTurn;

  PassManager passes(context);
  passes.addPass(createConvertStateToRuntime());
  passes.addPass(createConvertRuntimeToEmitC());
  if (failed(passes.run(*module)))
    return failure();
  FailureOr<FileSet> generated = exportC(*module);
  if (failed(generated))
    return failure();
  files[folder] = runtime;
  files[folder].merge(*generated);
  return formatv("{0},{1}\n", std::lround(fixed), std::lround(eachTurn)).str();
}

FailureOr<Folders>
vela::generateMicrobenchmarks(const model::DeviceProfile &profile,
                              MLIRContext *context) {
  Folders files;
  FileSet runtime;
  if (llvm::Error error =
          joinErrors(getRuntimeFiles(profile).moveInto(runtime),
                     readFolder(getDataPath("microbench"), files[""])))
    return emitError(UnknownLoc::get(context),
                     llvm::toString(std::move(error)));

  FailureOr<std::string> counts =
      addProgram(formatv(program, profile.backend, "", arithmetic).str(),
                 "no-state", runtime, context, files);
  if (failed(counts))
    return failure();
  std::string noState = "no-state,,,,,," + *counts;
  std::string list = "folder,tier,engine,operation,transfer_bytes,array_bytes,"
                     "fixed_instructions,instructions_per_turn\n";
  uint64_t lastArray = 0;
  for (const Primitive &primitive : listPrimitives(profile)) {
    // Every curve rests on the base rate, so it is measured again and again.
    if (std::exchange(lastArray, primitive.arrayBytes) != primitive.arrayBytes)
      list += noState;
    std::string cells =
        formatv("{0},{1},{2},{3},{4}", profile.tiers[primitive.tier].name,
                getName(primitive.engine), getName(primitive.operation),
                primitive.transferBytes, primitive.arrayBytes);
    std::string folder = cells;
    std::ranges::replace_if(
        folder, [](char c) { return !llvm::isAlnum(c); }, '-');
    counts = addProgram(writeProgram(profile, primitive), folder, runtime,
                        context, files);
    if (failed(counts))
      return failure();
    list += formatv("{0},{1},{2}", folder, cells, *counts);
  }
  files[""]["programs.csv"] = list;
  return files;
}
