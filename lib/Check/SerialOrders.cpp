// A block's writes depend only on that block and on those before it in the
// dependency graph. So the search fixes the blocks' orders one after another,
// and drops an order as soon as it leaves its block in the wrong state. The
// schedule's steps suggest an order for each block, which is mostly right, so
// the search departs from those at as few blocks as it can.

#include "SerialOrders.h"

#include "HappensBefore.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/FormatVariadic.h"

#include <numeric>

using namespace mlir;
using namespace vela;
using namespace vela::checker;
using llvm::formatv;

constexpr uint64_t maxRuns = 200'000;

namespace {
class Search {
public:
  Search(const Reference &reference, const Request &request, const Race &race,
         const Observation &seen)
      : reference(reference), blocks(reference.getBlocks()), request(request),
        race(race), seen(seen),
        views(race.packets.size(), reference.getNoChanges()),
        orders(blocks.getBlocks().size()) {}

  Explanation explain();

private:
  Run runPacket(unsigned packet, Changes changes);
  /// All orders, starting with that of the packets' last steps in `block`.
  std::vector<Order> listOrders(std::optional<unsigned> block) const;
  /// How one order for all blocks differs from what was seen.
  std::vector<std::string> compareWithSerial(const Order &order);
  /// Tries the orders that depart from the suggested ones at no more than
  /// `departures` of the blocks from `level` on. If none fits, `culprits` gets
  /// the blocks at which another order might have helped.
  bool searchFrom(size_t level, size_t departures, BitVector &culprits);
  bool isSame(const Place &place, const Element *expected,
              const std::optional<Element> &actual) const;
  bool endsAsSeen(unsigned block, const Changes &state) const;
  /// Sets each packet's view of the block, and gives its state after them all.
  Changes takeTurns(unsigned block, bool &isWritten);
  bool isAllowed(ArrayRef<Run> runs);

  const Reference &reference;
  const AtomicBlocks &blocks;
  const Request &request;
  const Race &race;
  const Observation &seen;
  /// For each packet, the state of each block at the start of its turn.
  std::vector<Changes> views;
  std::vector<Order> orders;
  uint64_t runsMade = 0;
  bool hasSkippedOrders = false;
  std::string objection =
      "no serial orders of the packets at their blocks give this result";
};
} // namespace

Run Search::runPacket(unsigned packet, Changes changes) {
  ++runsMade;
  return interpret(reference, request.packets[race.packets[packet]],
                   seen.choices[packet], std::move(changes));
}

std::vector<Order> Search::listOrders(std::optional<unsigned> block) const {
  std::vector<size_t> lastSteps(race.packets.size());
  std::vector<LocationAttr> current(race.packets.size());
  for (auto [index, step] : llvm::enumerate(seen.steps)) {
    // A packet that goes on from a step may have left that block long before.
    if (step.isLate ||
        std::exchange(current[step.packet], step.location) == step.location)
      continue;
    if (auto access = dyn_cast_if_present<StateAccessOpInterface>(
            reference.findOp(step.location));
        access &&
        blocks.getBlockOf(blocks.getInventory().getObjectOf(access)) == block)
      lastSteps[step.packet] = index;
  }
  auto order = llvm::to_vector<4>(llvm::seq<unsigned>(race.packets.size()));
  auto isEarlier = [&](unsigned left, unsigned right) {
    return std::pair(lastSteps[left], left) <
           std::pair(lastSteps[right], right);
  };
  llvm::sort(order, isEarlier);
  std::vector<Order> all{order};
  while (std::next_permutation(order.begin(), order.end(), isEarlier))
    all.push_back(order);
  return all;
}

bool Search::isSame(const Place &place, const Element *expected,
                    const std::optional<Element> &actual) const {
  if (!expected || !actual)
    return !expected && !actual;
  return reference.withoutUnorderedBytes(place.object, *actual) ==
         reference.withoutUnorderedBytes(place.object, *expected);
}

static std::string describe(const Element *element) {
  if (!element)
    return "absent";
  Words words(element->empty() ? 1 : element->rbegin()->first + 1);
  for (auto [position, word] : *element)
    words[position] = word;
  return formatv("{0:$[ ]}", llvm::make_range(words.begin(), words.end()));
}

static std::string describeDifference(const Outcome &actual,
                                      const Outcome &expected) {
  if (actual.verdict != expected.verdict)
    return formatv("has the verdict {0}, not {1}", getName(actual.verdict),
                   getName(expected.verdict));
  if (actual.port != expected.port)
    return formatv("has port {0}, not {1}", actual.port, expected.port);
  if (actual.bytes.size() != expected.bytes.size())
    return formatv("has {0} bytes, not {1}", actual.bytes.size(),
                   expected.bytes.size());
  auto [own, other] = std::ranges::mismatch(actual.bytes, expected.bytes);
  return formatv("has {0:x2} at byte {1}, not {2:x2}", unsigned(*own),
                 own - actual.bytes.begin(), unsigned(*other));
}

std::vector<std::string> Search::compareWithSerial(const Order &order) {
  std::vector<std::string> differences;
  std::vector<Run> runs(order.size());
  Changes changes = reference.getNoChanges();
  for (unsigned packet : order) {
    Run &run = runs[packet] = runPacket(packet, std::move(changes));
    changes = std::move(run.changes);
    auto name = char('A' + packet);
    if (!run.isPossible)
      differences.push_back(
          formatv("{0} evicts an entry that is not there", name));
    else if (seen.outcomes[packet] != run.outcome)
      differences.push_back(
          formatv("{0} {1}", name,
                  describeDifference(*seen.outcomes[packet], run.outcome)));
  }
  for (auto [place, actual] : llvm::zip(race.queries, seen.state))
    if (const Element *expected = reference.find(place, changes);
        !isSame(place, expected, actual))
      differences.push_back(
          formatv("{0}[{1:$[ ]}] ends as {2}, not {3}",
                  reference.getObjects()[place.object].name,
                  llvm::make_range(place.key.begin(), place.key.end()),
                  describe(actual ? &*actual : nullptr), describe(expected)));
  llvm::fill(orders, order);
  if (differences.empty() && !isAllowed(runs))
    differences.emplace_back("the results are the same, but the times are not "
                             "in that order");
  return differences;
}

bool Search::isAllowed(ArrayRef<Run> runs) {
  for (auto [run, outcome] : llvm::zip(runs, seen.outcomes))
    if (!run.isPossible || outcome != run.outcome)
      return false;
  if (std::optional<unsigned> block =
          findTimeReversal(reference, runs, seen.choices, orders)) {
    objection =
        "time runs backwards at " + blocks.getName(blocks.getBlocks()[*block]);
    return false;
  }
  if (reference.hasOrdering() && !respectsOrdering(reference, runs, orders)) {
    objection = "an access has crossed one of the program's own atomics";
    return false;
  }
  return true;
}

Changes Search::takeTurns(unsigned block, bool &isWritten) {
  Changes state = reference.getNoChanges();
  for (unsigned packet : orders[block]) {
    for (unsigned object : blocks.getBlocks()[block].objects)
      views[packet][object] = state[object];
    Run run = runPacket(packet, views[packet]);
    for (unsigned object : blocks.getBlocks()[block].objects) {
      state[object] = std::move(run.changes[object]);
      isWritten |= !state[object].elements.empty();
    }
  }
  return state;
}

bool Search::endsAsSeen(unsigned block, const Changes &state) const {
  return llvm::all_of(
      llvm::zip(race.queries, seen.state), [&](const auto &answer) {
        const auto &[place, actual] = answer;
        return blocks.getBlockOf(place.object) != block ||
               isSame(place, reference.find(place, state), actual);
      });
}

bool Search::searchFrom(size_t level, size_t departures, BitVector &culprits) {
  if (level == reference.getWrittenBlocks().size()) {
    culprits.set();
    return isAllowed(llvm::map_to_vector(
        llvm::seq<unsigned>(views.size()),
        [&](unsigned packet) { return runPacket(packet, views[packet]); }));
  }
  unsigned block = reference.getWrittenBlocks()[level];
  const AtomicBlock &own = blocks.getBlocks()[block];
  for (unsigned cause : reference.getCauses(block))
    culprits.set(cause);
  bool isObserved = llvm::any_of(
      own.accesses, [](Operation *access) { return !access->use_empty(); });
  // Orders that give the same views differ only to fences and to the clock.
  bool dependsOnOrder =
      reference.hasOrdering() || !own.clockUses.stored.empty();
  std::set<std::vector<ObjectChanges>> triedViews;
  bool departs = false;
  for (const Order &order : listOrders(block)) {
    if ((departs && departures == 0) || runsMade > maxRuns) {
      hasSkippedOrders = true;
      break;
    }
    orders[block] = order;
    bool isWritten = false;
    bool endsRight = endsAsSeen(block, takeTurns(block, isWritten));
    std::vector<ObjectChanges> given;
    for (const Changes &view : views)
      for (unsigned object : own.objects)
        given.push_back(isObserved ? view[object] : ObjectChanges());
    if (endsRight && (dependsOnOrder || triedViews.insert(given).second)) {
      BitVector later(culprits.size());
      if (searchFrom(level + 1, departs ? departures - 1 : departures, later))
        return true;
      if (!later.test(block)) {
        culprits = later;
        break;
      }
      culprits |= later;
      departs = true;
    }
    if (!isWritten)
      break;
  }
  return false;
}

Explanation Search::explain() {
  std::vector<std::string> nearest;
  for (const Order &order : listOrders(std::nullopt)) {
    std::vector<std::string> differences = compareWithSerial(order);
    if (differences.empty())
      return {};
    if (!nearest.empty() && differences.size() >= nearest.size())
      continue;
    nearest = std::move(differences);
    std::string names =
        llvm::join(llvm::map_range(order,
                                   [](unsigned packet) {
                                     return std::string(1, char('A' + packet));
                                   }),
                   ", ");
    for (std::string &difference : nearest)
      if (order.size() > 1)
        difference = formatv("against the order {0}: {1}", names, difference);
  }
  for (size_t departures = 0; runsMade <= maxRuns; ++departures) {
    BitVector culprits(orders.size());
    if (searchFrom(0, departures, culprits))
      return {};
    if (!std::exchange(hasSkippedOrders, false))
      return {Explanation::Kind::Forbidden, objection, nearest};
  }
  return {Explanation::Kind::Undecided};
}

Explanation checker::explain(const Reference &reference, const Request &request,
                             const Race &race, const Observation &seen) {
  return Search(reference, request, race, seen).explain();
}
