/* Makes replay.c print a hash of its first verdicts and frames, and end. */

#ifndef BENCH_DIGEST_H
#define BENCH_DIGEST_H

#define _GNU_SOURCE
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static inline void digest(uint32_t verdict, const uint8_t *at,
                          const uint8_t *end) {
  static uint64_t hash, packets;
  for (hash += verdict; at != end; ++at) {
    hash = hash * 1000003 + *at;
  }
  if (++packets == 1000000) {
    printf("%llx\n", (unsigned long long)hash);
    exit(EXIT_SUCCESS);
  }
}

#define VELA_ON_VERDICT(t, verdict)                                            \
  digest(verdict, (t)->device.buffer + (t)->start,                             \
         (t)->device.buffer + (t)->end)

#endif
