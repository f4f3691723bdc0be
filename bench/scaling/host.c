/* The engine for host code. Link it with nf.c or with a hand-tuned program. */

#include "engine.h"
#include "vela_host.h"

enum { AHEAD_PACKETS = 16 };

static struct vela_worker workers[MAX_THREADS];
static struct packet *packets;

struct packet *start_engine(uint32_t count) {
  struct vela_state *state = vela_make_state();
  packets = vela_allocate(((size_t)count + AHEAD_PACKETS) * sizeof *packets);
  require(state && packets, "out of memory");
  for (uint32_t thread = 0; thread < MAX_THREADS; ++thread) {
    vela_start_worker(&workers[thread], state, thread);
  }
  return packets;
}

/* None of the programs reads the clock, so every packet arrives at time 0. */
uint32_t run_batch(uint32_t thread, struct batch batch) {
  struct vela_worker *worker = &workers[thread];
  const struct packet *packet = packets + batch.first;
  for (const struct packet *end = packet + batch.count; packet < end;
       ++packet) {
    /* A card would have put the packet in the cache. */
    __builtin_prefetch(packet + AHEAD_PACKETS, 0, 0);
    batch.digest = add_verdict(
        batch.digest, vela_run(worker, packet->frame, packet->length, 0, 0));
  }
  return batch.digest;
}
