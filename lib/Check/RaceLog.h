// The two files of lib/Runtime/standin/races.c.

#ifndef VELA_LIB_CHECK_RACELOG_H
#define VELA_LIB_CHECK_RACELOG_H

#include "Races.h"

namespace vela::checker {

/// What the stand-in reported of one schedule, or of one serial packet.
struct Observation {
  struct Step {
    unsigned packet = 0;
    /// Its name says what the step does.
    mlir::Location location;
    /// Whether this is the step's write, taking effect after later steps.
    bool isLate = false;
  };

  /// These two have an item for each packet.
  std::vector<std::optional<Outcome>> outcomes;
  std::vector<Choices> choices;
  /// How many inputs each packet had when it last entered a restartable region.
  std::vector<size_t> inputsAtRegion;
  /// By packet, the first time that it read itself, even if it then restarted.
  std::map<uint64_t, uint64_t> firstReadings;
  /// For each of the race's queries; an absent entry has no value.
  std::vector<std::optional<Element>> state;
  std::vector<Step> steps;
  uint64_t stepCount = 0;
  /// Why the stand-in ended the run, if it did.
  std::string failure;
  /// Two schedules of a race that have equal text here gave the same result.
  std::string result;
  std::string interleaving;
  uint64_t restarts = 0;
};

/// Writes the script, and lists the packets in the order in which it takes
/// them.
std::string writeRaceScript(const Reference &reference,
                            llvm::ArrayRef<Race> races,
                            std::vector<uint64_t> &packets);

/// Reads the report, in the order of the script.
class RaceLog {
public:
  RaceLog(const Reference &reference, mlir::ArrayAttr steps,
          llvm::StringRef text)
      : reference(reference), steps(steps), unread(text) {}

  llvm::Expected<Observation> readSerialPacket();
  llvm::Expected<Observation> readSchedule(const Race &race);
  /// Moves on from a race whose schedules have all been read.
  void endRace(const Race &race) { firstFrame += race.packets.size(); }

private:
  llvm::Expected<Observation> read(size_t packets, llvm::StringRef lastWord,
                                   llvm::ArrayRef<Place> queries);
  bool readPacketLine(llvm::StringRef word, llvm::StringRef rest,
                      Observation &seen) const;

  const Reference &reference;
  mlir::ArrayAttr steps;
  llvm::StringRef unread;
  /// The stand-in's number for the first packet of the next observation.
  uint64_t firstFrame = 0;
};

} // namespace vela::checker

#endif // VELA_LIB_CHECK_RACELOG_H
