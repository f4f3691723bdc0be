/* Runs cached.c's handler on many threads, and checks its sums.
 *
 * Usage: stress PACKETS */

#include "vela_host.h"

#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <unistd.h>

enum { THREADS = 16, ELEMENTS = 32, OBJECTS = 3 };
enum { FRAME_BYTES = 64, TOS_AT = 15, TTL_AT = 22 };

static struct vela_state *state;
static unsigned long packets;
static struct vela_worker workers[THREADS];
static uint32_t sent[THREADS][ELEMENTS];

void stress_yield(void) { sched_yield(); }

/* There may be few cores, so threads are also stopped at random accesses. */
void stress_interrupt(void) {
  static _Thread_local uint32_t accesses;
  if (vela_mix(++accesses) % 1024 == 0) {
    sched_yield();
  }
}

static void require(int condition, const char *problem) {
  if (!condition) {
    fprintf(stderr, "%s\n", problem);
    _exit(EXIT_FAILURE);
  }
}

static void add(struct vela_worker *worker, uint32_t key, uint8_t amount) {
  uint8_t frame[FRAME_BYTES] = {[TOS_AT] = (uint8_t)key, [TTL_AT] = amount};
  require(vela_run(worker, frame, sizeof frame, 0, 0) == VELA_TX,
          "a read was torn");
}

static void *work(void *argument) {
  struct vela_worker *worker = argument;
  uint32_t number = worker->thread.number;
  for (uint32_t packet = number; packet < packets; packet += THREADS) {
    /* The hot elements are a few more than the slots, and keep moving. */
    uint32_t key = (vela_mix(packet) % 7 + packet / 4096) % ELEMENTS;
    add(worker, key, 1);
    ++sent[number][key];
  }
  return NULL;
}

int main(int argc, char **argv) {
  require(argc == 2, "usage: stress PACKETS");
  packets = strtoul(argv[1], NULL, 10);
  state = vela_make_state();
  pthread_t threads[THREADS];
  for (uint32_t thread = 0; thread < THREADS; ++thread) {
    vela_start_worker(&workers[thread], state, thread);
    require(pthread_create(&threads[thread], NULL, work, &workers[thread]) == 0,
            "cannot start a thread");
  }
  for (uint32_t thread = 0; thread < THREADS; ++thread) {
    pthread_join(threads[thread], NULL);
  }
  for (uint32_t key = 0; key < ELEMENTS; ++key) {
    uint32_t expected = 0;
    for (uint32_t thread = 0; thread < THREADS; ++thread) {
      expected += sent[thread][key];
    }
    uint32_t sums[OBJECTS];
    add(workers, key, 0);
    memcpy(sums, workers->buffer + workers->thread.start, sizeof sums);
    for (uint32_t object = 0; object < OBJECTS; ++object) {
      require(sums[object] == expected, "an update was lost");
    }
  }
  printf("%d caches kept all %lu updates\n", VELA_CACHES, packets);
  free(state);
  return EXIT_SUCCESS;
}
