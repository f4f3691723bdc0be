#include "MissingHeaders.h"

#include "Object/Libbpf.h"
#include "mlir/IR/BuiltinAttributes.h"
#include "vela/Support/Files.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Regex.h"

using namespace llvm;
using namespace vela;

static std::string getMissingFile(const mlir::Diagnostic &error) {
  std::string message = error.str();
  auto [name, rest] = StringRef(message).split('\'').second.split('\'');
  return rest.starts_with(" file not found") ? name.str() : "";
}

std::string xdp::MissingHeaders::getKernelTypesPath() {
  return getDataPath("xdp/headers/vmlinux.h");
}

/// Gives what `bpftool btf dump format c` would, or nothing without BTF.
static std::string dumpRunningKernel() {
  xdp::QuietLibbpf quiet;
  std::unique_ptr<btf, void (*)(btf *)> types(
      btf__parse_raw("/sys/kernel/btf/vmlinux"), btf__free);
  if (!types)
    return {};
  std::string text;
  auto append = [](void *owner, const char *format, va_list arguments) {
    char *piece = nullptr;
    if (vasprintf(&piece, format, arguments) < 0)
      return;
    *static_cast<std::string *>(owner) += piece;
    free(piece);
  };
  std::unique_ptr<btf_dump, void (*)(btf_dump *)> dump(
      btf_dump__new(types.get(), append, &text, nullptr), btf_dump__free);
  for (uint32_t id = 1; dump && id < btf__type_cnt(types.get()); ++id)
    if (btf_dump__dump_type(dump.get(), id) != 0)
      return {};
  return text;
}

bool xdp::MissingHeaders::useRunningKernel() {
  std::string types = dumpRunningKernel();
  if (types.empty())
    return false;
  forced.clear();
  files[getKernelTypesPath()] =
      "#ifndef __VMLINUX_H__\n#define __VMLINUX_H__\n" + types + "#endif\n";
  return true;
}

bool xdp::refuseBccDialect(StringRef path, mlir::MLIRContext *context) {
  static const Regex definition(
      "^[ \t]*(BPF_(TABLE[A-Z_]*|HASH[A-Z_]*|ARRAY[A-Z_]*|PERCPU_[A-Z]+|"
      "LPM_TRIE|HISTOGRAM|PROG_ARRAY|(DEV|CPU|XSK)MAP|QUEUE|STACK|"
      "(PERF|RINGBUF)_OUTPUT)) *\\(");
  std::string text = expectedToOptional(readTextFile(path)).value_or("");
  for (auto [index, line] : enumerate(to_vector(split(text, '\n'))))
    if (SmallVector<StringRef> parts;
        definition.match(line, &parts) &&
        !StringRef(text).contains("define " + parts[1].str())) {
      mlir::InFlightDiagnostic error =
          mlir::emitError(
              mlir::FileLineColLoc::get(context, path, index + 1, 1))
          << "'" << parts[1]
          << "' is from BCC's dialect of C, which only BCC can compile";
      error.attachNote(mlir::UnknownLoc::get(context))
          << "to get an object, define the maps in SEC(\".maps\") as libbpf "
             "does, write calls such as 'counts.lookup(&key)' as "
             "'bpf_map_lookup_elem(&counts, &key)', and run 'clang -O2 -g "
             "-target bpf -c'";
      return true;
    }
  return false;
}

bool xdp::MissingHeaders::learnFrom(const mlir::Diagnostic &error) {
  static const Regex kernelType("(unknown type name|undeclared identifier) "
                                "'([us](8|16|32|64)|u?int[0-9]+_t|bool)'");
  static const Regex kernelFunction(
      "undeclared (identifier|(library )?function) "
      "'((IPPROTO|TC_ACT)_[A-Z0-9]+|hton[sl]|ntoh[sl]|mem(cpy|move|set|cmp)|("
      "un)?likely)"
      "'");
  static const Regex networkType(
      "(undeclared identifier 'TCP_(ESTABLISHED|SYN_|FIN_|TIME_|CLOS|LAST_|"
      "LISTEN|NEW_SYN)|type '(const )?struct (vlan_ethhdr|arphdr|frag_hdr|"
      "gre_base_hdr|sctphdr|vxlanhdr)')");
  std::string message = error.str();
  if (networkType.match(message) && !files.contains(getKernelTypesPath()))
    return forced.insert("network_types.h").second;
  if (kernelFunction.match(message))
    return forced.insert("kernel_functions.h").second;
  if (StringRef(message).contains("incomplete type 'struct bpf_map_def'"))
    return forced.insert("legacy_map_definition.h").second;
  if (kernelType.match(message))
    return forced.insert("kernel_types.h").second;

  std::string missing = getMissingFile(error);
  std::string name = sys::path::filename(missing).str();
  std::string standard =
      name == "vmlinux.h" ? getKernelTypesPath() : "/usr/include/bpf/" + name;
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
