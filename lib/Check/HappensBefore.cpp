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

static bool runsBackwards(unsigned object, const ClockUses &uses,
                          ArrayRef<Run> runs, ArrayRef<Choices> choices,
                          const Order &order) {
  std::map<Place, uint64_t> latestStored;
  for (unsigned packet : order) {
    auto own = llvm::make_filter_range(runs[packet].events, [&](auto &event) {
      return event.place && event.place->object == object;
    });
    std::map<Place, uint64_t> before = latestStored;
    for (auto [read, time] : choices[packet].inputs) {
      auto stores = [&](const Event &event) {
        return event.writes && uses.stores(event.op, read);
      };
      if (!uses.compared.contains(read) && llvm::none_of(own, stores))
        continue;
      for (const Event &event : own) {
        if (uses.meets(event.op, read) && time < before[*event.place])
          return true;
        if (stores(event))
          latestStored[*event.place] =
              std::max(latestStored[*event.place], time);
      }
    }
  }
  return false;
}

std::optional<unsigned> checker::findTimeReversal(const Reference &reference,
                                                  ArrayRef<Run> runs,
                                                  ArrayRef<Choices> choices,
                                                  ArrayRef<Order> orders) {
  const AtomicBlocks &blocks = reference.getBlocks();
  for (unsigned block : reference.getWrittenBlocks())
    for (unsigned object : blocks.getBlocks()[block].objects)
      if (runsBackwards(object, blocks.getClockUses(object), runs, choices,
                        orders[block]))
        return block;
  return std::nullopt;
}
