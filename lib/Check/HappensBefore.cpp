#include "HappensBefore.h"

using namespace mlir;
using namespace vela;
using namespace vela::checker;

static bool conflict(const Event &left, const Event &right) {
  if (!left.place || left.place != right.place ||
      (!left.writes && !right.writes) || !left.bytes.mayOverlap(right.bytes))
    return false;
  auto first = cast<StateAccessOpInterface>(left.op);
  auto second = cast<StateAccessOpInterface>(right.op);
  // A search looks at keys, and never at an element.
  if (isKeyed(first.getAccessKind()) != isKeyed(second.getAccessKind()))
    return isKeyed(first.getAccessKind()) ? left.writes : right.writes;
  return !isBlindUpdate(first) || !isBlindUpdate(second) ||
         first.getAccessKind() != second.getAccessKind();
}

/// The events are taken off in any order that the promise allows. If some are
/// left that all wait for each other, no such order exists.
bool checker::respectsOrdering(const Reference &reference, ArrayRef<Run> runs,
                               ArrayRef<Order> orders) {
  std::vector<BitVector> pending;
  for (const Run &run : runs)
    pending.emplace_back(run.events.size(), true);
  auto waitsForOwn = [&](unsigned packet, unsigned index) {
    ArrayRef<Event> events = runs[packet].events;
    return llvm::any_of(pending[packet].set_bits(), [&](unsigned earlier) {
      return earlier < index && (reference.orders(events[earlier].op) ||
                                 reference.orders(events[index].op));
    });
  };
  auto waitsForOthers = [&](unsigned packet, const Event &event) {
    if (!event.place)
      return false;
    const Order &order =
        orders[reference.getBlocks().getBlockOf(event.place->object)];
    return std::any_of(
        order.begin(), llvm::find(order, packet), [&](unsigned other) {
          return llvm::any_of(pending[other].set_bits(), [&](unsigned index) {
            return conflict(runs[other].events[index], event);
          });
        });
  };
  for (bool changed = true; std::exchange(changed, false);)
    for (auto [packet, own] : llvm::enumerate(pending))
      for (int index = own.find_first(); index >= 0;
           index = own.find_next(index))
        if (!waitsForOwn(packet, index) &&
            !waitsForOthers(packet, runs[packet].events[index])) {
          own.reset(index);
          changed = true;
        }
  return llvm::all_of(pending, std::mem_fn(&BitVector::none));
}

std::optional<unsigned> checker::findTimeReversal(const Reference &reference,
                                                  ArrayRef<Run> runs,
                                                  ArrayRef<Choices> choices,
                                                  ArrayRef<Order> orders) {
  const AtomicBlocks &blocks = reference.getBlocks();
  for (unsigned block : reference.getWrittenBlocks()) {
    const ClockUses &uses = blocks.getBlocks()[block].clockUses;
    std::map<Place, uint64_t> latestStored;
    for (unsigned packet : orders[block]) {
      auto own = llvm::make_filter_range(runs[packet].events, [&](auto &event) {
        return event.place && blocks.getBlockOf(event.place->object) == block;
      });
      bool writes = llvm::any_of(own, std::mem_fn(&Event::writes));
      uint64_t before = 0;
      for (const Event &event : own)
        before = std::max(before, latestStored[*event.place]);
      uint64_t latest = 0;
      for (auto [read, time] : choices[packet].inputs) {
        bool isStored = writes && uses.stored.contains(read);
        if (time < before && (isStored || uses.compared.contains(read)))
          return block;
        latest = std::max(latest, isStored ? time : 0);
      }
      for (const Event &event : own)
        latestStored[*event.place] =
            std::max(latestStored[*event.place], latest);
    }
  }
  return std::nullopt;
}
