#include "Testing.h"
#include "vela/Support/Files.h"
#include "vela/Support/Json.h"
#include "vela/Support/Units.h"

using namespace vela;
using namespace vela::testing;
using Catch::Contains;

TEST_CASE("sizes and numbers read and print as people write them") {
  CHECK(parseBytes("4096") == 4096);
  CHECK(parseBytes("2MiB") == 2 << 20);
  CHECK_FALSE(parseBytes("1.5M"));
  CHECK_FALSE(parseBytes("99999999999G"));
  CHECK(formatBytes(5767168) == "5.50 MiB");
  CHECK(formatNumber(0.012345) == "0.0123");
  CHECK(formatNumber(1250.4) == "1250");
}

TEST_CASE("text loses its byte-order mark") {
  using namespace std::string_literals;
  auto folder = require(TemporaryFolder::create());
  REQUIRE(getMessage(writeFolder(folder->getPath(),
                                 {{"8", "\xEF\xBB\xBFhi"},
                                  {"16", "\xFF\xFEh\0i\0"s}})) == "no error");
  CHECK(require(readTextFile(folder->getPath() + "/8")) == "hi");
  CHECK(require(readTextFile(folder->getPath() + "/16")) == "hi");
}

TEST_CASE("a folder that cannot be written whole keeps its old contents") {
  auto folder = require(TemporaryFolder::create());
  const std::string &path = folder->getPath();
  REQUIRE(getMessage(writeFolder(path, {{"a", "old"}})) == "no error");
  REQUIRE_FALSE(llvm::sys::fs::create_directory(path + "/b"));
  CHECK_THAT(getMessage(writeFolder(path, {{"a", "new"}, {"b", "new"}})),
             Contains("it is a folder"));
  FileSet left;
  REQUIRE(getMessage(readFolder(path, left)) == "no error");
  CHECK(left == FileSet{{"a", "old"}});
}

TEST_CASE("deeply nested JSON is refused before it is parsed") {
  CHECK_THAT(getMessage(parseJson(std::string(1'000'000, '['))),
             Contains("nested more than"));
  CHECK(getMessage(parseJson("\"" + std::string(1'000'000, '[') + "\"")) ==
        "no error");
}

TEST_CASE("JSON may have comments, but not inside strings") {
  CHECK(require(parseJson("# \"[\n[\"a#b//c\", // 1,\r2]")) ==
        llvm::json::Value(llvm::json::Array{"a#b//c", 2}));
}
