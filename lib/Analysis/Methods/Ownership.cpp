// Where steering sends all the packets of a lock to one thread, that thread
// need not take it. The regions stay, since the control plane and any packet
// that was not steered still need them. The method therefore changes no role.

#include "Methods.h"

using namespace vela;

/// A cache may move another thread's element, which takes that element's lock.
static void apply(Synchronization &way) {
  if (!way.isCached() && !way.wantsSteps() && !way.getGuardedAccesses().empty())
    way.claim();
}

constexpr Method methods::ownership{
    Methods::Ownership, "steering gives each element to one thread", apply};
