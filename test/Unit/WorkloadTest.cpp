#include "vela/Trace/Workload.h"
#include "Testing.h"

using namespace vela;
using namespace vela::trace;
using namespace vela::testing;
using Catch::Contains;

/// As version 1 of the format has it; this must stay readable.
constexpr const char *stored = R"({
  "version": 1, "packets": 10, "warnings": [],
  "paths": [{"objects": ["flows"], "verdict": "tx", "packets": 4},
            {"objects": [], "verdict": "pass", "packets": 6}],
  "objects": [{"name": "flows", "rate": 0.4, "entries": 2,
               "accesses": [{"operation": "lookup", "count": 4, "hits": 3}],
               "elements": {"ids": [5, 9], "counts": [2, 1]},
               "misses": {"ids": [1], "counts": [1]}}]})";

static std::string print(const Workload &workload) {
  std::string text;
  llvm::raw_string_ostream os(text);
  printWorkload(os, workload);
  return text;
}

static Profile parseProfile(llvm::StringRef text) {
  return std::get<Profile>(require(parseWorkload(text)));
}

TEST_CASE("a workload survives being written and read") {
  Profile profile = parseProfile(print(parseProfile(stored)));
  CHECK(profile.getVisitRate({0}) == Approx(0.4));
  CHECK(profile.objects[0].accesses[0].hits == 3);
  CHECK(profile.objects[0].elements == Histogram{{5, 2}, {9, 1}});
}

TEST_CASE("merging adds counts by element") {
  Profile sum = parseProfile(stored);
  Profile other = sum;
  other.objects[0].elements = {{7, 1}, {9, 2}};
  REQUIRE(getMessage(sum.merge(other)) == "no error");
  CHECK(sum.packets == 20);
  CHECK(sum.objects[0].elements == Histogram{{5, 2}, {7, 1}, {9, 3}});
  other.objects[0].accesses[0].operation = "erase";
  CHECK_THAT(getMessage(sum.merge(other)), Contains("different programs"));
}

TEST_CASE("an inconsistent workload is refused with its place") {
  auto with = [](const std::string &from, const std::string &to) {
    std::string text = stored;
    return getMessage(
        parseWorkload(text.replace(text.find(from), from.size(), to)));
  };
  CHECK_THAT(with("\"hits\": 3", "\"hits\": 5"),
             Contains("objects[0].accesses[0].hits"));
  CHECK_THAT(with("[5, 9]", "[9, 5]"), Contains("rising"));
  CHECK_THAT(with("[2, 1]", "[2, -1]"), Contains("elements.counts[1]"));
  CHECK_THAT(with("\"packets\": 6", "\"packets\": 5"),
             Contains("9 packets, not 10"));
}
