/* An engine runs packets for the harness. host.c and kernel.c each define
 * one. */

#ifndef BENCH_ENGINE_H
#define BENCH_ENGINE_H

#include "batch.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { MAX_THREADS = 2, EXIT_UNAVAILABLE = 77 };

/* Makes fresh state, and returns room for `count` packets, which the harness
 * fills. Exits with EXIT_UNAVAILABLE if the engine cannot run here. */
struct packet *start_engine(uint32_t count);

/* Runs a batch on the calling thread, and returns the new digest. */
uint32_t run_batch(uint32_t thread, struct batch batch);

/* Prints a line that sums up the state. Only hand-tuned programs define it. */
__attribute__((weak)) void print_state(void);

static inline void require(int condition, const char *problem) {
  if (!condition) {
    fprintf(stderr, "error: %s\n", problem);
    exit(EXIT_FAILURE);
  }
}

#endif
