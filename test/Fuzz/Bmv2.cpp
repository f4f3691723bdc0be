// BMv2 JSON, and after a form feed the commands of a packet test for it.

#include "Fuzzer.h"
#include "vela/Frontend/P4Importer.h"
#include "vela/Support/Json.h"
#include "vela/Trace/PacketTest.h"

#include <random>

using namespace vela;
namespace json = llvm::json;

void tryInput(llvm::StringRef input) {
  auto [program, script] = input.split('\f');
  std::vector<trace::SwitchCommand> commands;
  if (auto test = llvm::expectedToOptional(
          trace::PacketTest::parse(script.str() + "\npacket 0 00", "test")))
    for (const trace::PacketTest::Phase &phase : test->getPhases())
      llvm::append_range(commands, phase.commands);
  mlir::MLIRContext context(mlir::MLIRContext::Threading::DISABLED);
  context.getDiagEngine().registerHandler([](mlir::Diagnostic &) {});
  std::ignore = importBmv2(program, "input.json", commands, &context);
}

/// A value, and the key of the member that it is or lies in.
using Place = std::pair<llvm::StringRef, json::Value *>;

static void collectPlaces(llvm::StringRef key, json::Value &value,
                          std::vector<Place> &places) {
  places.emplace_back(key, &value);
  if (json::Array *array = value.getAsArray())
    for (json::Value &item : *array)
      collectPlaces(key, item, places);
  if (json::Object *object = value.getAsObject())
    for (auto &member : *object)
      collectPlaces(member.first, member.second, places);
}

// NOLINTBEGIN(readability-identifier-naming)
extern "C" size_t LLVMFuzzerMutate(char *data, size_t size, size_t room);

/// Changed bytes seldom get past the syntax, so most mutations copy one part of
/// the document over another that has the same key.
extern "C" size_t LLVMFuzzerCustomMutator(char *data, size_t size, size_t room,
                                          unsigned seed) {
  std::minstd_rand random(seed);
  auto [program, script] = llvm::StringRef(data, size).split('\f');
  auto root = llvm::expectedToOptional(parseJson(program));
  if (!root || random() % 4 == 0)
    return LLVMFuzzerMutate(data, size, room);
  std::vector<Place> places;
  collectPlaces("", *root, places);
  Place target = places[random() % places.size()];
  if (random() % 8 != 0)
    llvm::erase_if(places,
                   [&](Place place) { return place.first != target.first; });
  json::Value copy = *places[random() % places.size()].second;
  if (copy.getAsInteger() && random() % 2 == 0)
    copy = int64_t((uint64_t(1) << random() % 34) - random() % 2);
  *target.second = std::move(copy);
  std::string text = llvm::formatv("{0}\f{1}", *root, script);
  if (text.size() > room)
    return size;
  llvm::copy(text, data);
  return text.size();
}
// NOLINTEND(readability-identifier-naming)
