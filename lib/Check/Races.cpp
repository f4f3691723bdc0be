#include "Races.h"

#include "vela/Support/Error.h"
#include "vela/Transforms/Passes.h"

#include <numeric>
#include <random>

using namespace mlir;
using namespace vela;
using namespace vela::checker;

namespace {
/// Packets by the way that they took through the state. Drawing a way first
/// gives a rare one, such as a miss in a full table, the same chance as any.
class PacketsByPath {
public:
  void add(size_t path, uint64_t packet) {
    std::vector<uint64_t> &own = packets[path];
    if (own.empty() || own.back() != packet)
      own.push_back(packet);
  }
  bool empty() const { return packets.empty(); }
  uint64_t draw(std::mt19937_64 &random) const {
    const std::vector<uint64_t> &own =
        std::next(packets.begin(), ptrdiff_t(random() % packets.size()))
            ->second;
    return own[random() % own.size()];
  }

private:
  std::map<size_t, std::vector<uint64_t>> packets;
};

/// Which packets touch which written state, when they run one after another.
class Footprints {
public:
  void add(const Reference &reference, const Run &run);
  bool empty() const { return all.empty(); }
  Race draw(uint64_t number) const;

private:
  std::vector<std::vector<Place>> ofPackets;
  std::map<std::vector<std::pair<Operation *, bool>>, size_t> pathNumbers;
  PacketsByPath all;
  std::map<Place, PacketsByPath> onPlace;
  std::map<unsigned, PacketsByPath> onObject;
};
} // namespace

void Footprints::add(const Reference &reference, const Run &run) {
  std::vector<std::pair<Operation *, bool>> path;
  std::set<Place> places;
  for (const Event &event : run.events)
    if (event.place &&
        reference.getObjects()[event.place->object].isWritten()) {
      if (std::pair step(event.op, event.writes);
          !llvm::is_contained(path, step))
        path.push_back(step);
      places.insert(*event.place);
    }
  size_t number =
      pathNumbers.try_emplace(path, pathNumbers.size()).first->second;
  for (const Place &place : places)
    for (PacketsByPath *set : {&all, &onPlace[place], &onObject[place.object]})
      set->add(number, ofPackets.size());
  ofPackets.emplace_back(places.begin(), places.end());
}

/// The first packet runs in the state that it had in the traffic. Most of the
/// others share an element with a packet of the race. The rest share only an
/// object, and meet at its capacity, its locks or its cache.
Race Footprints::draw(uint64_t number) const {
  std::mt19937_64 random(number);
  Race race;
  race.position = all.draw(random);
  race.packets = {race.position};
  for (uint64_t others = 1 + random() % 2; others > 0; --others) {
    const std::vector<Place> &places =
        ofPackets[race.packets[random() % race.packets.size()]];
    const Place &place = places[random() % places.size()];
    race.packets.push_back(
        (random() % 3 == 0 ? onObject.at(place.object) : onPlace.at(place))
            .draw(random));
  }
  return race;
}

/// All that the race's packets touch in any serial order, and all of each small
/// object, so that a stray write shows too.
static std::vector<Place> findQueries(const Reference &reference,
                                      const Request &request,
                                      const Race &race) {
  constexpr size_t smallObject = 16, maxQueries = 256;
  llvm::SetVector<Place, std::vector<Place>, std::set<Place>> places;
  std::vector<uint64_t> order = race.packets;
  llvm::sort(order);
  do {
    Changes changes = reference.getNoChanges();
    for (uint64_t packet : order) {
      Run run =
          interpret(reference, request.packets[packet], {}, std::move(changes));
      changes = std::move(run.changes);
      for (const Event &event : run.events)
        if (event.place)
          places.insert(*event.place);
    }
  } while (std::ranges::next_permutation(order).found);
  for (unsigned object = 0; object < reference.getObjects().size(); ++object) {
    const auto &elements = reference.getElements(object);
    if (race.packets.empty() || elements.size() <= smallObject)
      for (const Words &key : llvm::make_first_range(elements))
        places.insert({object, key});
  }
  std::vector<Place> queries;
  for (const Place &place : places)
    if (const StateObject &object = reference.getObjects()[place.object];
        object.isWritten() && !place.key.empty() &&
        object.shape.ringBytes == 0 && queries.size() < maxQueries &&
        object.shape.getElementWords() < maxControlWords)
      queries.push_back(place);
  return queries;
}

static std::vector<Race> drawRaces(const Footprints &footprints,
                                   const Request &request) {
  std::vector<Race> races;
  uint64_t seed = request.firstSeed;
  for (uint64_t left = request.schedules; left > 0 && !footprints.empty();) {
    Race &race = races.emplace_back(footprints.draw(seed / schedulesPerRace));
    race.firstSeed = seed;
    race.schedules = std::min(left, schedulesPerRace - seed % schedulesPerRace);
    seed += race.schedules;
    left -= race.schedules;
  }
  std::ranges::stable_sort(races, {}, &Race::position);
  races.push_back({0, 0, request.packets.size(), {}, {}});
  return races;
}

llvm::Expected<std::vector<Race>> checker::chooseRaces(Reference &reference,
                                                       const Request &request) {
  auto advance = [&](const Packet &packet) {
    Run run = interpret(reference, packet, {}, reference.getNoChanges());
    reference.apply(run.changes);
    return run;
  };
  Footprints footprints;
  for (auto [number, packet] : llvm::enumerate(request.packets)) {
    Run run = advance(packet);
    if (!run.isPossible)
      return makeError("on packet {0}, the program does not end", number);
    footprints.add(reference, run);
  }
  std::vector<Race> races = drawRaces(footprints, request);
  reference.reset();
  uint64_t position = 0;
  for (Race &race : races) {
    for (; position < race.position; ++position)
      advance(request.packets[position]);
    race.queries = findQueries(reference, request, race);
  }
  reference.reset();
  return races;
}
