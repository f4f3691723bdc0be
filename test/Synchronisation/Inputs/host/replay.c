/* Runs a handler on several threads, each over all frames of a capture from
 * vela-traffic. Nothing but the handler's own methods orders the threads.
 *
 * Usage: replay CAPTURE */

#include "vela_host.h"

#include <pthread.h>
#include <sched.h>
#include <stdio.h>

enum { THREADS = 4, MOST_BYTES = 1 << 20 };
enum { FILE_HEADER_BYTES = 24, RECORD_HEADER_BYTES = 16, LENGTH_AT = 8 };

static uint8_t capture[MOST_BYTES];
static size_t capture_bytes;
static struct vela_worker workers[THREADS];

void stress_yield(void) { sched_yield(); }

/* There may be few cores, so threads are also stopped at random accesses. */
void stress_interrupt(void) {
  static _Thread_local uint32_t accesses;
  if (vela_mix(++accesses) % 16 == 0) {
    sched_yield();
  }
}

static void *work(void *worker) {
  for (size_t at = FILE_HEADER_BYTES; at < capture_bytes;) {
    uint32_t length;
    memcpy(&length, capture + at + LENGTH_AT, sizeof length);
    at += RECORD_HEADER_BYTES;
    vela_run(worker, capture + at, length, 0, at);
    at += length;
  }
  return NULL;
}

int main(int argc, char **argv) {
  FILE *file = argc == 2 ? fopen(argv[1], "rb") : NULL;
  capture_bytes = file ? fread(capture, 1, sizeof capture, file) : 0;
  if (!file || !feof(file)) {
    fputs("usage: replay CAPTURE, of less than 1 MiB\n", stderr);
    return EXIT_FAILURE;
  }
  fclose(file);
  struct vela_state *state = vela_make_state();
  pthread_t threads[THREADS];
  for (uint32_t thread = 0; thread < THREADS; ++thread) {
    vela_start_worker(&workers[thread], state, thread);
    if (pthread_create(&threads[thread], NULL, work, &workers[thread]) != 0) {
      return EXIT_FAILURE;
    }
  }
  for (uint32_t thread = 0; thread < THREADS; ++thread) {
    pthread_join(threads[thread], NULL);
  }
  free(state);
  return EXIT_SUCCESS;
}
