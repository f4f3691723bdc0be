#include "RaceLog.h"

#include "vela/Analysis/Reordering.h"
#include "vela/Support/Error.h"
#include "vela/Support/Lines.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace vela;
using namespace vela::checker;

std::string checker::writeRaceScript(const Reference &reference,
                                     ArrayRef<Race> races,
                                     std::vector<uint64_t> &packets) {
  std::string script;
  llvm::raw_string_ostream os(script);
  uint64_t position = 0;
  for (const Race &race : races) {
    os << "serial " << race.position - position << '\n';
    for (; position < race.position; ++position)
      packets.push_back(position);
    for (const Place &place : race.queries) {
      os << "get " << reference.getObjects()[place.object].name;
      for (uint32_t word : place.key)
        os << ' ' << word;
      os << '\n';
    }
    os << llvm::formatv("race {0} {1} {2}\n", race.packets.size(),
                        race.firstSeed, race.schedules);
    llvm::append_range(packets, race.packets);
  }
  return script;
}

static bool takeNumber(StringRef &text, uint64_t &number) {
  text = text.ltrim();
  return !text.consumeInteger(10, number);
}

static Words takeWords(StringRef text) {
  Words words;
  for (uint64_t word = 0; takeNumber(text, word);)
    words.push_back(word);
  return words;
}

bool RaceLog::readPacketLine(StringRef word, StringRef rest,
                             Observation &seen) const {
  uint64_t packet = 0;
  uint64_t number = 0;
  uint64_t value = 0;
  if (!takeNumber(rest, packet) || !takeNumber(rest, number) ||
      packet - firstFrame >= seen.outcomes.size())
    return false;
  packet -= firstFrame;
  if (word == "outcome") {
    std::string bytes;
    if (!takeNumber(rest, value) || !llvm::tryGetFromHex(rest.trim(), bytes))
      return false;
    seen.outcomes[packet] = {
        trace::Verdict(number), uint32_t(value), {bytes.begin(), bytes.end()}};
    return true;
  }
  auto &inputs = seen.choices[packet].inputs;
  if (word == "region") {
    if (number == 0)
      seen.inputsAtRegion[packet] = inputs.size();
    inputs.resize(seen.inputsAtRegion[packet]);
    seen.restarts += number;
    return true;
  }
  if (number == 0 || number > steps.size())
    return false;
  auto location = cast<LocationAttr>(steps[number - 1]);
  if (word == "input" && takeNumber(rest, value)) {
    inputs.emplace_back(reference.findOp(location), value);
    if (Operation *op = inputs.back().first; op && readsClock(op))
      seen.firstReadings.try_emplace(packet, value);
  } else if (word == "instead" && !inputs.empty() && takeNumber(rest, value)) {
    inputs.back().second = value;
    if (value < seen.firstReadings[packet])
      seen.failure =
          "a packet takes a reading of the clock from before it arrived";
  } else if (word == "evict") {
    Words words = takeWords(rest);
    auto middle = words.begin() + ptrdiff_t(words.size() / 2);
    seen.choices[packet].evictions.push_back({reference.findOp(location),
                                              {words.begin(), middle},
                                              {middle, words.end()}});
  } else {
    seen.steps.push_back({unsigned(packet), location, word == "late"});
  }
  return true;
}

static std::optional<Element> readElement(StringRef reply,
                                          const ObjectShape &shape) {
  StringRef words = reply.rsplit(':').second.trim();
  if (words == "absent")
    return std::nullopt;
  // A rule's value follows its rank.
  return toElement(
      takeWords(shape.masks > 0 ? words.split(' ').second : words));
}

llvm::Expected<Observation> RaceLog::read(size_t packets, StringRef lastWord,
                                          ArrayRef<Place> queries) {
  Observation seen;
  seen.outcomes.resize(packets);
  seen.choices.resize(packets);
  seen.inputsAtRegion.resize(packets);
  std::vector<std::string> results(packets + 1);
  while (!unread.empty()) {
    StringRef line = takeLine(unread);
    auto [word, rest] = line.split(' ');
    if (word == "failed") {
      seen.failure = rest.str();
      return seen;
    }
    if (word == "state" && !rest.empty() &&
        seen.state.size() < queries.size()) {
      seen.state.push_back(readElement(
          rest,
          reference.getObjects()[queries[seen.state.size()].object].shape));
      results.back() += line;
    } else if (llvm::is_contained({"step", "late", "input", "instead", "region",
                                   "evict", "outcome"},
                                  word)) {
      if (!readPacketLine(word, rest, seen))
        return makeError("the stand-in reported '{0}'", line);
      uint64_t packet = takeWords(rest.split(' ').first).front() - firstFrame;
      (word == "step" || word == "late" ? seen.interleaving
                                        : results[packet]) += line;
    }
    if (word == lastWord) {
      takeNumber(rest, seen.stepCount);
      seen.result = llvm::join(results, "\n");
      return seen;
    }
  }
  return makeError("the stand-in's report ends early");
}

llvm::Expected<Observation> RaceLog::readSerialPacket() {
  llvm::Expected<Observation> seen = read(1, "outcome", {});
  ++firstFrame;
  return seen;
}

llvm::Expected<Observation> RaceLog::readSchedule(const Race &race) {
  return read(race.packets.size(), "end", race.queries);
}
