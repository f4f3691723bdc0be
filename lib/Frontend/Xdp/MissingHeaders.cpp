#include "MissingHeaders.h"

#include "vela/Support/Files.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Regex.h"

using namespace llvm;
using namespace vela;

static std::string getMissingFile(const mlir::Diagnostic &error) {
  std::string message = error.str();
  auto [name, rest] = StringRef(message).split('\'').second.split('\'');
  return rest.starts_with(" file not found") ? name.str() : "";
}

bool xdp::MissingHeaders::learnFrom(const mlir::Diagnostic &error) {
  static const Regex kernelType("(unknown type name|undeclared identifier) "
                                "'([us](8|16|32|64)|u?int[0-9]+_t|bool)'");
  static const Regex kernelFunction(
      "undeclared (identifier|(library )?function) "
      "'((IPPROTO|TC_ACT)_[A-Z0-9]+|hton[sl]|ntoh[sl]|mem(cpy|move|set|cmp)|("
      "un)?likely)"
      "'");
  std::string message = error.str();
  if (kernelFunction.match(message))
    return forced.insert("kernel_functions.h").second;
  if (StringRef(message).contains("incomplete type 'struct bpf_map_def'"))
    return forced.insert("legacy_map_definition.h").second;
  if (kernelType.match(message))
    return forced.insert("kernel_types.h").second;

  std::string missing = getMissingFile(error);
  std::string name = sys::path::filename(missing).str();
  std::string standard = name == "vmlinux.h"
                             ? getDataPath("xdp/headers/" + name)
                             : "/usr/include/bpf/" + name;
  // Other names could well be the program's own headers.
  bool isWellKnown =
      name == "vmlinux.h" || (StringRef(name).starts_with("bpf_") &&
                              StringRef(missing).contains("lib/bpf/"));
  return isWellKnown && sys::fs::exists(standard) &&
         files
             .try_emplace(getDataPath("xdp/headers") + "/" + missing,
                          "#include \"" + standard + "\"\n")
             .second;
}

void xdp::suggestIncludeFolder(mlir::Diagnostic &error, StringRef program) {
  constexpr unsigned maxLevels = 5;
  std::string missing = getMissingFile(error);
  SmallString<128> folder(sys::path::parent_path(program));
  for (unsigned level = 0; level < maxLevels && !missing.empty(); ++level) {
    for (StringRef inside : {"", "include", "headers"}) {
      SmallString<128> candidate(folder);
      sys::path::append(candidate, inside);
      sys::path::remove_dots(candidate, /*remove_dot_dot=*/true);
      std::string flag = candidate.empty() ? "." : candidate.str().str();
      if (sys::fs::exists(Twine(flag) + "/" + missing)) {
        error.attachNote() << "'-I " << flag << "' would find it";
        return;
      }
    }
    sys::path::append(folder, "..");
  }
}
