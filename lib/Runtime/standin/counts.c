/* What the generated code did while it had a packet, as docs/runtime.md's
 * JSON. */

#include "harness.h"
#include "vela_config.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { TIERS = 4, PERIOD_PACKETS = 100000, PERIODS = 4096 };

static const char *const tiers[TIERS] = {"imem", "emem", "heap", "window"};
static const char *const cache_names[] = {VELA_CACHE_NAMES NULL};

/* Not all processors that run this have wider atomics. */
static unsigned long accesses[TIERS][2];
static unsigned long visits[VELA_CACHES + 1][PERIODS][2];
static unsigned char has_locked[VELA_IS_STEERED ? VELA_MAX_LOCKS : 1]
                               [VELA_THREADS];

void harness_count_access(const char *tier, int is_atomic) {
  for (size_t index = 0;
       !HARNESS_SIMULATES && harness_current() && index < TIERS; ++index) {
    if (strcmp(tiers[index], tier) == 0) {
      __atomic_fetch_add(&accesses[index][is_atomic], 1, __ATOMIC_RELAXED);
    }
  }
}

void harness_count_visit(unsigned cache, int is_hit) {
  uint64_t period = harness_current()->number / PERIOD_PACKETS;
  __atomic_fetch_add(
      &visits[cache][period < PERIODS ? period : PERIODS - 1][is_hit], 1,
      __ATOMIC_RELAXED);
}

void harness_count_lock(unsigned thread, unsigned mutex, unsigned instance) {
  if (VELA_IS_STEERED && mutex == VELA_STEERED_MUTEX && harness_current()) {
    has_locked[instance][thread] = 1;
  }
}

static void write_caches(FILE *file) {
  for (size_t cache = 0; cache_names[cache]; ++cache) {
    size_t end = PERIODS;
    while (end > 0 &&
           visits[cache][end - 1][0] + visits[cache][end - 1][1] == 0) {
      --end;
    }
    fprintf(file, "%s\n    {\"object\": \"%s\"", cache > 0 ? "," : "",
            cache_names[cache]);
    for (int is_hit = 1; is_hit >= 0; --is_hit) {
      fprintf(file, ", \"%s\": [", is_hit ? "hits" : "misses");
      for (size_t period = 0; period < end; ++period) {
        fprintf(file, "%s%lu", period > 0 ? ", " : "",
                visits[cache][period][is_hit]);
      }
      fputc(']', file);
    }
    fputc('}', file);
  }
}

static void write_locks(FILE *file) {
  const char *separator = "";
  for (size_t instance = 0; VELA_IS_STEERED && instance < VELA_MAX_LOCKS;
       ++instance) {
    if (!memchr(has_locked[instance], 1, VELA_THREADS)) {
      continue;
    }
    fprintf(file, "%s\n    {\"instance\": %zu, \"threads\": [", separator,
            instance);
    separator = "";
    for (size_t thread = 0; thread < VELA_THREADS; ++thread) {
      if (has_locked[instance][thread]) {
        fprintf(file, "%s%zu", separator, thread);
        separator = ", ";
      }
    }
    fputs("]}", file);
    separator = ",";
  }
}

void harness_write_counts(void) {
  FILE *file = fopen("counts", "w");
  harness_require(file != NULL, "harness", "cannot write the counts");
  fputs("{\n  \"version\": 1,\n  \"tiers\": [", file);
  const char *separator = "";
  for (size_t tier = 0; tier < TIERS; ++tier) {
    if (accesses[tier][0] + accesses[tier][1] > 0) {
      fprintf(file,
              "%s\n    {\"name\": \"%s\", \"bulk\": %lu, \"atomic\": %lu}",
              separator, tiers[tier], accesses[tier][0], accesses[tier][1]);
      separator = ",";
    }
  }
  fputs("],\n  \"caches\": [", file);
  write_caches(file);
  fputs("],\n  \"steered_locks\": [", file);
  write_locks(file);
  fputs("]\n}\n", file);
  harness_require(fclose(file) == 0, "harness", "cannot write the counts");
}
