// Runs a capture through a BPF object in the kernel, with nothing attached, and
// prints what `vela run --log -` would. It reads the capture with libpcap, so
// that it shares no more with Vela than the log's format.
//
// With --state it then prints a line for each global, and for each element of a
// hash or array map: {"object":"NAME","key":"HEX","value":"HEX"}.
//
// --entries, --tail-call and --program mean what they do to `vela run`.
//
// Usage: kernel-run [OPTIONS] OBJECT CAPTURE [PROGRAM]
//        kernel-run --probe           succeeds if this user may load XDP

#include "KernelMaps.h"

#include "vela/Trace/Packet.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/raw_ostream.h"

// libpcap and libbpf both define struct bpf_insn.
#define PCAP_DONT_INCLUDE_PCAP_BPF_H
#include <bpf/bpf.h>
#include <bpf/btf.h>
#include <bpf/libbpf.h>
#include <pcap/pcap.h>

#include <array>
#include <cstring>
#include <optional>
#include <vector>

using namespace vela;

static int fail(const llvm::Twine &message) {
  llvm::errs() << "kernel-run: " << message << '\n';
  return 1;
}

static int load(bpf_object *object, const char *name) {
  bpf_program *chosen = name ? bpf_object__find_program_by_name(object, name)
                             : bpf_object__next_program(object, nullptr);
  if (!chosen)
    return -1;
  bpf_program__set_type(chosen, BPF_PROG_TYPE_XDP);
  for (bpf_program *other = nullptr;
       (other = bpf_object__next_program(object, other));)
    if (other != chosen && bpf_program__type(other) != BPF_PROG_TYPE_XDP)
      bpf_program__set_autoload(other, false);
  for (bpf_map *map = nullptr; (map = bpf_object__next_map(object, map));) {
    bpf_map__set_pin_path(map, nullptr);
    if (bpf_map__max_entries(map) == 0 &&
        bpf_map__type(map) != BPF_MAP_TYPE_PERF_EVENT_ARRAY)
      bpf_map__set_max_entries(map, bpf_map__type(map) == BPF_MAP_TYPE_CPUMAP
                                        ? libbpf_num_possible_cpus()
                                        : 4096);
  }
  return bpf_object__load(object) == 0 ? bpf_program__fd(chosen) : -1;
}

static int run(int program, pcap_t *capture) {
  std::vector<uint8_t> input;
  std::vector<uint8_t> output(trace::maxFrameBytes);
  pcap_pkthdr *header = nullptr;
  const u_char *bytes = nullptr;
  for (uint64_t packet = 0; pcap_next_ex(capture, &header, &bytes) == 1;
       ++packet) {
    input.assign(bytes, bytes + header->caplen);
    input.resize(std::max(header->len, header->caplen));
    bpf_test_run_opts options{};
    options.sz = sizeof(options);
    options.data_in = input.data();
    options.data_size_in = input.size();
    options.data_out = output.data();
    options.data_size_out = output.size();
    if (bpf_prog_test_run_opts(program, &options) != 0)
      return fail("packet " + llvm::Twine(packet) + ": " +
                  std::strerror(errno));
    auto verdict = trace::Verdict(
        options.retval < trace::verdictCount ? options.retval : 0);
    trace::printLogLine(
        llvm::outs(),
        {packet, verdict, {{output.data(), options.data_size_out}, 0, 0}});
  }
  return 0;
}

static void printElement(llvm::StringRef name, llvm::ArrayRef<uint8_t> key,
                         llvm::ArrayRef<uint8_t> value) {
  llvm::outs() << R"({"object":")" << name << R"(","key":")"
               << llvm::toHex(key, /*LowerCase=*/true) << R"(","value":")"
               << llvm::toHex(value, /*LowerCase=*/true) << "\"}\n";
}

/// libbpf keeps a section's globals in the only element of an array map.
static void printGlobals(const btf *types, const bpf_map *map,
                         llvm::ArrayRef<uint8_t> bytes) {
  const btf_type *section =
      btf__type_by_id(types, bpf_map__btf_value_type_id(map));
  for (const btf_var_secinfo &global :
       llvm::ArrayRef(btf_var_secinfos(section), btf_vlen(section)))
    printElement(btf__name_by_offset(
                     types, btf__type_by_id(types, global.type)->name_off),
                 {}, bytes.slice(global.offset, global.size));
}

static int printState(const bpf_object *object) {
  const btf *types = bpf_object__btf(object);
  if (!types)
    return fail("--state needs an object that was compiled with -g");
  for (bpf_map *map = nullptr; (map = bpf_object__next_map(object, map));) {
    if (bpf_map__type(map) != BPF_MAP_TYPE_HASH &&
        bpf_map__type(map) != BPF_MAP_TYPE_ARRAY)
      continue;
    int file = bpf_map__fd(map);
    std::vector<uint8_t> key(bpf_map__key_size(map));
    std::vector<uint8_t> value(bpf_map__value_size(map));
    for (const void *previous = nullptr;
         bpf_map_get_next_key(file, previous, key.data()) == 0;
         previous = key.data()) {
      if (bpf_map_lookup_elem(file, key.data(), value.data()) != 0)
        return fail(llvm::Twine("cannot read ") + bpf_map__name(map));
      if (bpf_map__is_internal(map))
        printGlobals(types, map, value);
      else
        printElement(bpf_map__name(map), key, value);
    }
  }
  return 0;
}

namespace {
struct Arguments {
  bool printsState = false;
  const char *program = nullptr;
  std::vector<const char *> entries;
  std::vector<const char *> tailCalls;
  std::vector<const char *> positional;
};
} // namespace

static std::optional<Arguments> parseArguments(llvm::ArrayRef<char *> words) {
  Arguments arguments;
  while (!words.empty()) {
    llvm::StringRef word = words.consume_front();
    if (word == "--state")
      arguments.printsState = true;
    else if (word == "--program" && !words.empty())
      arguments.program = words.consume_front();
    else if (word == "--entries" && !words.empty())
      arguments.entries.push_back(words.consume_front());
    else if (word == "--tail-call" && !words.empty())
      arguments.tailCalls.push_back(words.consume_front());
    else if (word.starts_with("--"))
      return std::nullopt;
    else
      arguments.positional.push_back(word.data());
  }
  if (arguments.positional.size() == 3)
    arguments.program = arguments.positional.back();
  else if (arguments.positional.size() != 2)
    return std::nullopt;
  return arguments;
}

/// Returns the program's file descriptor.
static llvm::Expected<int> loadAndFill(bpf_object *object,
                                       const Arguments &arguments) {
  if (!object)
    return llvm::createStringError("libbpf does not open the object");
  KernelMaps maps(object);
  for (const char *entries : arguments.entries)
    if (llvm::Error error = maps.addEntries(entries))
      return error;
  for (const char *tailCall : arguments.tailCalls)
    if (llvm::Error error = maps.addTailCall(tailCall))
      return error;
  if (llvm::Error error = maps.prepare())
    return error;
  int program = load(object, arguments.program);
  if (program < 0)
    return llvm::createStringError("the kernel does not load the program");
  if (llvm::Error error = maps.fill())
    return error;
  return program;
}

int main(int argc, char **argv) {
  if (argc == 2 && llvm::StringRef(argv[1]) == "--probe")
    return libbpf_probe_bpf_prog_type(BPF_PROG_TYPE_XDP, nullptr) == 1 ? 0 : 1;
  std::optional<Arguments> arguments = parseArguments({argv + 1, argv + argc});
  if (!arguments)
    return fail("usage: kernel-run [--state] [--entries [MAP=]FILE]... "
                "[--tail-call MAP:INDEX=FUNCTION]... [--program PROGRAM] "
                "OBJECT CAPTURE [PROGRAM]");
  // Per-CPU maps must all be those of one processor.
  cpu_set_t processors;
  CPU_ZERO(&processors);
  CPU_SET(0, &processors);
  sched_setaffinity(0, sizeof(processors), &processors);

  // The program lasts only as long as its object.
  std::unique_ptr<bpf_object, decltype(&bpf_object__close)> object(
      bpf_object__open(arguments->positional[0]), bpf_object__close);
  llvm::Expected<int> program = loadAndFill(object.get(), *arguments);
  if (!program)
    return fail(toString(program.takeError()));
  std::array<char, PCAP_ERRBUF_SIZE> problem{};
  std::unique_ptr<pcap_t, decltype(&pcap_close)> capture(
      pcap_open_offline(arguments->positional[1], problem.data()), pcap_close);
  if (!capture)
    return fail(problem.data());
  int status = run(*program, capture.get());
  return status == 0 && arguments->printsState ? printState(object.get())
                                               : status;
}
