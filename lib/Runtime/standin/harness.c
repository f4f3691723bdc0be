#include "harness.h"

#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static FILE *frames;
static FILE *outcomes;
static unsigned thread_count;

static _Thread_local struct harness_packet current;
static _Thread_local uint32_t current_verdict;
static _Thread_local int has_verdict;

void harness_require(int condition, const char *function, const char *rule) {
  if (!condition) {
    fprintf(stderr, "%s: %s\n", function, rule);
    _exit(EXIT_FAILURE);
  }
}

void *harness_allocate(uint64_t bytes) {
  harness_require(bytes < SIZE_MAX, "harness", "too little address space");
  void *memory = mmap(NULL, (size_t)bytes + 1, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  harness_require(memory != MAP_FAILED, "harness", "out of memory");
  return memory;
}

void harness_yield(void) {
  if (thread_count > 1) {
    sched_yield();
  }
}

struct harness_packet *harness_current(void) { return &current; }

static uint64_t read_number(unsigned bytes) {
  uint64_t number = 0;
  for (unsigned i = 0; i < bytes; ++i) {
    number |= (uint64_t)(uint8_t)getc_unlocked(frames) << (8 * i);
  }
  return number;
}

static void write_number(uint64_t number, unsigned bytes) {
  for (unsigned i = 0; i < bytes; ++i) {
    putc_unlocked((uint8_t)(number >> (8 * i)), outcomes);
  }
}

int harness_receive(void) {
  flockfile(frames);
  current.number = read_number(8);
  int received = !feof(frames) && !ferror(frames);
  if (received) {
    current.time_ns = read_number(8);
    current.port = (uint32_t)read_number(4);
    current.length = (uint32_t)read_number(4);
    harness_require(current.length <= VELA_CARD_FRAME_BYTES &&
                        fread(current.bytes, 1, current.length, frames) ==
                            current.length,
                    "harness", "the file of frames is damaged");
  }
  funlockfile(frames);
  has_verdict = 0;
  return received;
}

void harness_note_verdict(uint32_t verdict, uint32_t port, uint32_t length) {
  current_verdict = verdict;
  current.port = port;
  current.length = length;
  has_verdict = 1;
}

static uint32_t expected_destination(void) {
  if (current_verdict < VELA_PASS) {
    return HARNESS_NOWHERE;
  }
  uint32_t port = current.port - (current_verdict == VELA_REDIRECT);
  return current_verdict == VELA_PASS || port >= VELA_PORTS ? HARNESS_TO_HOST
                                                            : port;
}

void harness_finish(uint32_t destination) {
  harness_require(has_verdict && destination == expected_destination(),
                  "harness", "a packet did not go where its verdict leads");
  has_verdict = 0;
  flockfile(outcomes);
  write_number(current.number, 8);
  write_number(current.time_ns, 8);
  write_number(current.port, 4);
  write_number(current.length, 4);
  write_number(current_verdict, 4);
  fwrite(current.bytes, 1, current.length, outcomes);
  funlockfile(outcomes);
}

static void *run_thread(void *index) {
  standin_run_thread((unsigned)(uintptr_t)index);
  return NULL;
}

int main(int argc, char **argv) {
  harness_require(argc == 4, "usage", "FRAMES OUTCOMES THREADS");
  frames = fopen(argv[1], "rb");
  outcomes = fopen(argv[2], "wb");
  thread_count = (unsigned)strtoul(argv[3], NULL, 10);
  harness_require(frames && outcomes, "harness", "cannot open its files");

  standin_set_up(thread_count);
  pthread_t *threads = harness_allocate(thread_count * sizeof(pthread_t));
  for (uintptr_t i = 0; i < thread_count; ++i) {
    harness_require(pthread_create(&threads[i], NULL, run_thread, (void *)i) ==
                        0,
                    "harness", "cannot start a thread");
  }
  for (unsigned i = 0; i < thread_count; ++i) {
    pthread_join(threads[i], NULL);
  }
  harness_require(!ferror(outcomes) && fclose(outcomes) == 0, "harness",
                  "cannot write the outcomes");
  return EXIT_SUCCESS;
}
