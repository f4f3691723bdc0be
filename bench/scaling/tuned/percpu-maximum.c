/* A hand-tuned percpu-maximum.c, which takes the place of nf.c. Each thread has
 * its own totals on its own cache line, and a reader merges them. */

#include "../engine.h"
#include "vela_host.h"

#include <inttypes.h>
#include <stdatomic.h>

/* Each field has one writer, so relaxed loads and stores are enough. */
static struct totals {
  _Alignas(64) _Atomic uint64_t packets;
  _Atomic uint64_t bytes, longest;
} stats[MAX_THREADS];

static uint64_t get(const _Atomic uint64_t *field) {
  return atomic_load_explicit(field, memory_order_relaxed);
}

static void set(_Atomic uint64_t *field, uint64_t value) {
  atomic_store_explicit(field, value, memory_order_relaxed);
}

void vela_load_state(vela_context thread) { (void)thread; }

uint32_t vela_handle(vela_context thread) {
  struct totals *own = &stats[thread->number];
  uint32_t length = vela_length(thread);
  set(&own->packets, get(&own->packets) + 1);
  set(&own->bytes, get(&own->bytes) + length);
  if (length > get(&own->longest)) {
    set(&own->longest, length);
  }
  return VELA_TX;
}

void print_state(void) {
  uint64_t packets = 0, bytes = 0, longest = 0;
  for (struct totals *own = stats; own < stats + MAX_THREADS; ++own) {
    packets += own->packets;
    bytes += own->bytes;
    longest = own->longest > longest ? own->longest : longest;
  }
  printf("%" PRIu64 " packets, %" PRIu64 " bytes, longest %" PRIu64 "\n",
         packets, bytes, longest);
}
