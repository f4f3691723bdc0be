/* The runtime as the JIT uses it, with the profiler's counters. */

#include "scout.h"
#include "vela.h"
#include "vela_jit.h"

extern struct vela_jit_profile vela_jit_profile;
extern struct vela_jit_access vela_jit_accesses[];
extern uint64_t vela_jit_events[];
extern uint64_t vela_jit_basic_blocks[];
extern uint64_t vela_jit_dense[];
extern struct vela_jit_copies vela_jit_copies;

static struct vela_thread thread;
/* Packets take turns. A frame that is copied just before it is read would stall
 * the loads that straddle two of the copy's stores. */
static uint8_t buffers[2][VELA_ORIGIN + VELA_JIT_FRAME_BYTES]
    __attribute__((aligned(VELA_JIT_COPY_BYTES)));

void vela_jit_start(void) { vela_load_state(&thread); }

/* The JIT makes this from the handler. */
uint32_t scout_handle(vela_context t);

static inline __attribute__((always_inline)) void
scout(const struct vela_jit_packet *packet, uint32_t step) {
  struct vela_thread own;
  own.device.buffer = (uint8_t *)packet->bytes;
  own.device.step = step;
  own.start = 0;
  own.end = packet->length;
  /* As if it had faulted already, so that it notes no fault. */
  own.fault = VELA_ENDLESS_LOOP;
  (void)scout_handle(&own);
}

static inline __attribute__((always_inline)) void
copy_frame(uint8_t *buffer, const struct vela_jit_packet *packet) {
  if (packet->length <= VELA_JIT_COPY_BYTES) {
    __builtin_memcpy(buffer + VELA_ORIGIN, packet->bytes, VELA_JIT_COPY_BYTES);
  } else {
    __builtin_memcpy(buffer + VELA_ORIGIN, packet->bytes, packet->length);
  }
}

static inline __attribute__((always_inline)) void
look_ahead(const struct vela_jit_packet *packet) {
  /* Another core has written these, and they are read once. */
  __builtin_prefetch(packet + VELA_JIT_LOOK_AHEAD * 2, 0, 0);
  __builtin_prefetch(packet[VELA_JIT_LOOK_AHEAD].bytes, 0, 0);
  scout(packet + VELA_JIT_LOOK_AHEAD * 3 / 4, 0);
  scout(packet + VELA_JIT_LOOK_AHEAD / 2, 1);
  scout(packet + VELA_JIT_LOOK_AHEAD / 4, 2);
}

/* Handles the first of `count` packets, and more if there is nothing for the
 * host to do between them. Gives how many came before the last, and that one's
 * outcome. */
uint32_t vela_jit_run(const struct vela_jit_packet *packets, uint32_t count,
                      struct vela_jit_outcome *outcome) {
  if (vela_jit_copies.carried_words > 0) {
    __builtin_memcpy(thread.scratch, vela_jit_copies.carried,
                     sizeof(uint32_t) * vela_jit_copies.carried_words);
  }
  copy_frame(buffers[0], packets);
  for (uint32_t done = 0;; ++done) {
    const struct vela_jit_packet *packet = &packets[done];
    uint8_t *buffer = buffers[done % 2];
    if (count - done > VELA_JIT_LOOK_AHEAD) {
      look_ahead(packet);
    }
    if (count - done > 1 && vela_jit_profile.paths) {
      copy_frame(buffers[1 - done % 2], packet + 1);
    }
    thread.device.buffer = buffer;
    thread.device.time_ns = packet->time_ns;
    thread.device.iterations = 0;
    uint32_t verdict = vela_process(&thread, packet->length, packet->port,
                                    vela_jit_copies.pass);
    if (done + 1 == count || !vela_jit_profile.paths || thread.has_forked ||
        thread.fault != VELA_NO_FAULT) {
      *outcome =
          (struct vela_jit_outcome){{buffer + thread.start, packet->time_ns,
                                     vela_length(&thread), thread.egress_port},
                                    verdict,
                                    thread.fault,
                                    thread.device.fault_site};
      return done;
    }
    ++vela_jit_profile
          .paths[vela_jit_profile.visited[0] << VELA_JIT_VERDICT_BITS |
                 verdict];
    vela_jit_profile.visited[0] = 0;
  }
}

/* The carried scratch is the thread's first `words`. */
VELA_INLINE void vela_fork(vela_context t, uint32_t words) {
  struct vela_jit_packet copy = {t->device.buffer + t->start, t->device.time_ns,
                                 vela_length(t), t->ingress_port};
  t->has_forked = 1;
  vela_jit_copies.fork(vela_jit_copies.owner, &copy, t->scratch, words);
}

VELA_INLINE void vela_count_event(uint32_t event) { ++vela_jit_events[event]; }

VELA_INLINE void vela_count_instructions(uint32_t instructions) {
  vela_jit_profile.instructions += instructions;
}

VELA_INLINE void vela_count_basic_block(uint32_t number) {
  ++vela_jit_basic_blocks[number];
}

VELA_INLINE void vela_at_site(vela_context t, uint32_t site) {
  t->device.site = site;
}

/* Gives 0 once the packet has looped for too long. */
VELA_INLINE uint32_t vela_iterate(vela_context t) {
  if (++t->device.iterations <= VELA_JIT_ITERATIONS) {
    return 1;
  }
  vela_fault(t, VELA_ENDLESS_LOOP);
  return 0;
}

VELA_INLINE void vela_count_access(uint32_t object, uint32_t access) {
  vela_jit_profile.visited[object / 64] |= (uint64_t)1 << (object % 64);
  ++vela_jit_accesses[access].count;
}

VELA_INLINE void vela_count_outside(uint32_t access) {
  ++vela_jit_accesses[access].outside;
}

static inline void log_element(uint64_t object, int missed, uint64_t id) {
  vela_jit_profile.log[vela_jit_profile.logged] =
      ((object * 2 + (uint64_t)missed) << VELA_JIT_ID_BITS) | id;
  if (++vela_jit_profile.logged == VELA_JIT_LOG_ENTRIES) {
    vela_jit_profile.turn_log(vela_jit_profile.owner);
  }
}

VELA_INLINE void vela_count_index(uint32_t object, uint32_t count,
                                  uint32_t index) {
  if (count > VELA_JIT_DENSE_ELEMENTS) {
    log_element(object, 0, index);
  } else if (index < count) {
    ++vela_jit_dense[vela_jit_profile.dense_at[object] + index];
  }
}

/* This is Misra and Gries's summary of frequent items. */
VELA_INLINE void vela_count_written(uint32_t access, uint32_t index) {
  struct vela_jit_access *own = &vela_jit_accesses[access];
  uint32_t place = VELA_NONE;
  uint32_t at;
  for (at = 0; at < VELA_JIT_CANDIDATES; ++at) {
    if (own->candidates[at] == index ||
        (own->votes[at] == 0 && place == VELA_NONE)) {
      place = at;
    }
  }
  if (place != VELA_NONE) {
    own->candidates[place] = index;
    ++own->votes[place];
    return;
  }
  for (at = 0; at < VELA_JIT_CANDIDATES; ++at) {
    --own->votes[at];
  }
}

/* Counts the keyed operation that has just run with the given outcome. */
VELA_INLINE void vela_count_key(vela_context t, uint32_t object,
                                uint32_t access, uint32_t key_words,
                                uint32_t outcome) {
  uint64_t id = 0;
  uint32_t word;
  for (word = 0; word < key_words; ++word) {
    /* 2^64 over the golden ratio. */
    id = (id ^ (id >> 29) ^ t->key[word]) * 0x9e3779b97f4a7c15ULL;
  }
  vela_jit_accesses[access].hits += (outcome & VELA_EXISTED) != 0;
  vela_jit_accesses[access].stores += (outcome & VELA_STORED) != 0;
  /* An id's low bits choose a lock, as an index's do. */
  id = ((id >> (64 - VELA_JIT_ID_BITS)) & ~(uint64_t)(VELA_MAX_LOCKS - 1)) |
       (vela_hash_key(t, key_words) & (VELA_MAX_LOCKS - 1));
  log_element(object, outcome == 0, id);
}
