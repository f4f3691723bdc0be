// A queue that packets only push to is a ring with records of one size. As a
// ring it needs no lock, and the control plane can drain it.

#include "Stages.h"
#include "common/vela_constants.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/PatternMatch.h"

#include <linux/bpf.h>

using namespace llvm;
using namespace vela;
using namespace vela::xdp;

/// Whether `user` is the list of symbols that the linker must keep.
static bool isUsedList(const User *user) {
  return isa<ConstantArray>(user) &&
         all_of(user->users(), [](const User *list) {
           return list->getName().starts_with("llvm.");
         });
}

/// A push with `BPF_EXIST` also removes the oldest value.
static bool isPlainPush(const User *user) {
  if (isa<PtrToIntOperator>(user))
    return all_of(user->users(), isPlainPush);
  const auto *call = dyn_cast<CallInst>(user);
  return call && getHelperNumber(*call) == BPF_FUNC_map_push_elem &&
         call->arg_size() >= 3 &&
         PatternMatch::match(call->getArgOperand(2), PatternMatch::m_Zero());
}

/// The control plane reads and writes a small queue whole, so that keeps its
/// layout.
static bool suitsRing(const MapDefinition &map) {
  return map.type == BPF_MAP_TYPE_QUEUE &&
         map.getQueueBytes() > 4 * uint64_t(VELA_MAX_CONTROL_WORDS) &&
         map.valueBytes <= VELA_MAX_RECORD_BYTES &&
         map.getQueueRecordsBytes() < maxRingBytes;
}

void xdp::turnQueuesIntoRings(const Module &module, Globals &globals) {
  for (auto &[symbol, info] : globals) {
    const GlobalVariable *global = module.getNamedGlobal(symbol);
    if (global)
      global->removeDeadConstantUsers();
    if (global && info.map && suitsRing(*info.map) &&
        all_of(global->users(), [](const User *user) {
          return isUsedList(user) || isPlainPush(user);
        })) {
      info.map->type = BPF_MAP_TYPE_RINGBUF;
      info.map->isQueueAsRing = true;
    }
  }
}
