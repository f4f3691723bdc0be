/* The engine for host code. Link it with nf.c or with a hand-tuned program. */

#include "engine.h"
#include "vela_control.h"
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

/* A full ring refuses records, which is cheaper than storing them. The first
 * thread therefore discards what each ring holds, as it does in the kernel. */
VELA_INLINE void discard_records(vela_context thread, uint32_t ring) {
  static uint32_t activity[VELA_ACTIVITY_SIZE];
  _Alignas(8) uint32_t request[VELA_REQUEST_VALUE_AT + VELA_CONTROL_WORDS] = {
      [VELA_REQUEST_OPERATION] = VELA_DRAIN, [VELA_REQUEST_OBJECT] = ring};
  const uint32_t *tail_and_head = request + VELA_REQUEST_VALUE_AT;
  vela_control(thread, request, activity);
  request[VELA_REQUEST_KEY] = tail_and_head[1] - tail_and_head[0];
  vela_control(thread, request, activity);
}

#define DISCARD_VELA_RING(number) discard_records(&worker->thread, number);
#define DISCARD_VELA_ARRAY(number)
#define DISCARD_VELA_TABLE(number)
#define DISCARD(name, kind, number, ...) DISCARD_##kind(number)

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
  if (thread == 0) {
    VELA_OBJECTS(DISCARD)
  }
  return batch.digest;
}
