// Connects calls of the kernel's helpers to their definitions in helpers.c.

#include "Stages.h"
#include "vela/Support/Files.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IRReader/IRReader.h"
#include "llvm/Linker/Linker.h"
#include "llvm/Support/SourceMgr.h"
#include "llvm/Transforms/Utils/Local.h"

#include <linux/bpf.h>

#include <array>

using namespace llvm;
using namespace vela;

static std::string getHelperName(uint64_t number) {
#define VELA_HELPER_NAME(name, ...) #name
  static constexpr std::array names{__BPF_FUNC_MAPPER(VELA_HELPER_NAME)};
#undef VELA_HELPER_NAME
  return number < names.size() ? names[number]
                               : "helper_" + std::to_string(number);
}

std::optional<uint64_t> xdp::getHelperNumber(const CallInst &call) {
  const Value *callee = call.getCalledOperand();
  if (const auto *load = dyn_cast<LoadInst>(callee)) {
    const auto *global = dyn_cast<GlobalVariable>(load->getPointerOperand());
    callee =
        global && global->hasInitializer() ? global->getInitializer() : nullptr;
  }
  const auto *address = dyn_cast_if_present<ConstantExpr>(callee);
  if (!address || address->getOpcode() != Instruction::IntToPtr)
    return std::nullopt;
  const auto *number = dyn_cast<ConstantInt>(address->getOperand(0));
  return number ? std::optional(number->getZExtValue()) : std::nullopt;
}

/// Programs declare helpers with whichever widths they like.
static Value *coerce(IRBuilder<> &builder, Value *value, Type *type) {
  if (!value || !value->getType()->isIntOrPtrTy() || !type->isIntOrPtrTy())
    return Constant::getNullValue(type);
  if (value->getType()->isIntegerTy() && type->isIntegerTy())
    return builder.CreateSExtOrTrunc(value, type);
  if (type->isIntegerTy())
    return builder.CreatePtrToInt(value, type);
  return value->getType()->isIntegerTy() ? builder.CreateIntToPtr(value, type)
                                         : value;
}

static void redirect(CallInst *call, Function *definition) {
  IRBuilder<> builder(call);
  SmallVector<Value *> arguments;
  for (auto [index, type] : enumerate(definition->getFunctionType()->params()))
    arguments.push_back(coerce(
        builder,
        index < call->arg_size() ? call->getArgOperand(index) : nullptr, type));
  Value *result = builder.CreateCall(definition, arguments);
  if (!call->getType()->isVoidTy())
    call->replaceAllUsesWith(coerce(builder, result, call->getType()));
  call->eraseFromParent();
}

/// These read the kernel's routes, sockets or secrets.
static bool needsKernel(StringRef helper) {
  return helper == "fib_lookup" || helper == "check_mtu" ||
         helper.starts_with("sk_") || helper.starts_with("skc_") ||
         helper.starts_with("tcp_");
}

/// Ends the program with XDP_PASS, and has the report count it.
static void handToHost(CallInst *call, StringRef reason) {
  Module &module = *call->getModule();
  IRBuilder<> builder(call);
  FunctionCallee event = module.getOrInsertFunction(
      ("xdp.event.go to the host for " + reason).str(), builder.getVoidTy());
  builder.CreateCall(event);
  builder.CreateCall(module.getFunction("xdp.finish"),
                     builder.getInt32(XDP_PASS));
  changeToUnreachable(call);
}

void xdp::refuse(IRBuilder<> &builder, const Twine &message) {
  builder.CreateCall(builder.GetInsertBlock()->getModule()->getOrInsertFunction(
      ("refused." + message).str(), builder.getVoidTy()));
}

static Function *findDefinition(Module &module, StringRef helper) {
  helper.consume_front("bpf_");
  return module.getFunction(("xdp.helper_" + helper).str());
}

/// A program asks whether the kernel has a weak symbol by testing its address.
/// Only the functions that Vela defines are there.
static void resolveWeakSymbols(Module &module) {
  for (GlobalObject &global : module.global_objects()) {
    if (!global.hasExternalWeakLinkage() || global.getSection() != ".ksyms")
      continue;
    bool exists = findDefinition(module, global.getName()) != nullptr;
    global.replaceAllUsesWith(ConstantExpr::getIntToPtr(
        ConstantInt::get(Type::getInt64Ty(module.getContext()), exists),
        global.getType()));
  }
}

/// Rewrites one call, if it is of a helper or of a function of the kernel.
static void connect(CallInst *call) {
  Module &module = *call->getModule();
  auto *callee = dyn_cast<Function>(call->getCalledOperand());
  std::string name;
  if (std::optional<uint64_t> number = xdp::getHelperNumber(*call))
    name = "bpf_" + getHelperName(*number);
  else if (callee && callee->getName().starts_with("host."))
    return handToHost(call, callee->getName().drop_front(strlen("host.")));
  else if (callee && callee->isDeclaration() &&
           callee->getSection() == ".ksyms")
    name = callee->getName();
  else
    return;

  StringRef bare = name;
  bare.consume_front("bpf_");
  if (Function *definition = findDefinition(module, name))
    redirect(call, definition);
  else if (callee || needsKernel(bare))
    handToHost(call, name);
  else
    call->setCalledFunction(module.getOrInsertFunction(
        "unsupported." + name, call->getFunctionType()));
}

bool xdp::localizeHelperVariables(Function &program) {
  bool changed = false;
  IRBuilder<> builder(&program.getEntryBlock().front());
  for (GlobalVariable &global :
       make_early_inc_range(program.getParent()->globals())) {
    global.removeDeadConstantUsers();
    if (!global.getName().starts_with("xdp.local.") || global.use_empty() ||
        !all_of(global.users(), [&](User *user) {
          return isa<Instruction>(user) &&
                 cast<Instruction>(user)->getFunction() == &program;
        }))
      continue;
    Value *local = builder.CreateAlloca(global.getValueType());
    builder.CreateStore(global.getInitializer(), local);
    global.replaceAllUsesWith(local);
    changed = true;
  }
  return changed;
}

mlir::LogicalResult xdp::linkHelpers(Module &module, const Locator &locator) {
  std::string path = getDataPath("xdp-helpers.bc");
  SMDiagnostic problem;
  std::unique_ptr<Module> library =
      parseIRFile(path, problem, module.getContext());
  if (!library)
    return mlir::emitError(locator.getFile())
           << "cannot load '" << path << "': " << problem.getMessage();
  // No C name has a dot, so the program's own names cannot clash.
  for (Function &function : *library)
    if (!function.isDeclaration())
      function.setName("xdp." + function.getName().str());
  // The program's own build may have had other flags.
  if (NamedMDNode *flags = library->getModuleFlagsMetadata())
    flags->eraseFromParent();
  if (Linker::linkModules(module, std::move(library)))
    return mlir::emitError(locator.getFile(), "cannot link the helpers");

  // Handing over deletes the rest of a block, and with it later calls.
  std::vector<WeakVH> calls;
  for (Function &function : module)
    for (Instruction &instruction : instructions(function))
      if (isa<CallInst>(instruction))
        calls.emplace_back(&instruction);
  for (Value *call : calls)
    if (call)
      connect(cast<CallInst>(call));
  resolveWeakSymbols(module);
  return mlir::success();
}
