/* The JIT's runtime is compiled once, so it has room for any program. The
 * compiler checks these against its own limits. */

#ifndef VELA_CONFIG_H
#define VELA_CONFIG_H

enum {
  VELA_KEY_WORDS = 129,
  VELA_VALUE_WORDS = 16384,
  VELA_SCRATCH_WORDS = 16384,
  VELA_CACHES = 0,
  VELA_RETIRED_WORDS = 16384,
  VELA_KEPT_WORDS = VELA_RETIRED_WORDS,
  VELA_MUTEXES = 4096,
  VELA_REGIONS = 1
};
#define VELA_REGION_SLOTS 1

#endif
