/* The engine for the kernel. It loads OBJECT, which is the path of a compiled
 * loop.bpf.c, and runs each batch with one BPF_PROG_TEST_RUN. The program is
 * attached to nothing. */

#include "engine.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static int program;
/* These are null unless the program has a ring buffer. */
static unsigned long *consumer_position;
static const unsigned long *producer_position;

static void *map_memory(const struct bpf_map *map, size_t offset, size_t bytes,
                        int protection) {
  void *memory = mmap(NULL, bytes, protection, MAP_SHARED, bpf_map__fd(map),
                      (off_t)offset);
  require(memory != MAP_FAILED, "cannot map a BPF map into memory");
  return memory;
}

static void find_ring(const struct bpf_object *object) {
  size_t page = sysconf(_SC_PAGESIZE);
  struct bpf_map *map = NULL;
  bpf_object__for_each_map(map, object) {
    if (bpf_map__type(map) == BPF_MAP_TYPE_RINGBUF) {
      consumer_position = map_memory(map, 0, page, PROT_READ | PROT_WRITE);
      producer_position = map_memory(map, page, page, PROT_READ);
    }
  }
}

struct packet *start_engine(uint32_t count) {
  if (libbpf_probe_bpf_prog_type(BPF_PROG_TYPE_XDP, NULL) != 1 ||
      libbpf_probe_bpf_helper(BPF_PROG_TYPE_XDP, BPF_FUNC_loop, NULL) != 1) {
    exit(EXIT_UNAVAILABLE);
  }
  struct bpf_object *object = bpf_object__open(OBJECT);
  require(object != NULL, "cannot open the BPF object");
  struct bpf_map *capture = bpf_object__find_map_by_name(object, "capture");
  struct bpf_program *loop = bpf_object__find_program_by_name(object, "replay");
  require(capture && loop, "the BPF object was not built from loop.bpf.c");
  require(bpf_map__set_max_entries(capture, count) == 0 &&
              bpf_object__load(object) == 0,
          "the kernel does not load the program");
  program = bpf_program__fd(loop);
  find_ring(object);
  return map_memory(capture, 0, count * sizeof(struct packet),
                    PROT_READ | PROT_WRITE);
}

uint32_t run_batch(uint32_t thread, struct batch batch) {
  uint8_t frame[FRAME_BYTES] = {0};
  memcpy(frame, &batch, sizeof batch);
  LIBBPF_OPTS(bpf_test_run_opts, options, .data_in = frame,
              .data_size_in = sizeof frame);
  require(bpf_prog_test_run_opts(program, &options) == 0,
          "the kernel does not run the program");
  /* A full ring refuses records, which is cheaper than storing them. The first
   * thread therefore discards what the ring holds. */
  if (consumer_position && thread == 0) {
    __atomic_store_n(consumer_position,
                     __atomic_load_n(producer_position, __ATOMIC_ACQUIRE),
                     __ATOMIC_RELEASE);
  }
  return options.retval;
}
