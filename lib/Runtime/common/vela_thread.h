/* What one thread keeps to itself. vela_config.h, which the compiler writes,
 * sizes the arrays for the program. */

#ifndef VELA_THREAD_H
#define VELA_THREAD_H

#include "vela_config.h"
#include "vela_constants.h"
#include "vela_target.h"

/* Whether steering gives each lock of one mutex to a single thread. */
#ifndef VELA_HAS_OWNERS
#define VELA_HAS_OWNERS 0
#endif

/* An index, or a key's element, that does not exist. */
#define VELA_NONE 0xffffffffU

/* A thread's dealings with one cache. */
struct vela_cache_state {
  /* What the packet looked for last, and its entry in the index. */
  uint32_t element;
  uint32_t ticket;
  /* See vela_admission.h. */
  uint32_t random;
  uint32_t full_sets;
  uint32_t wait;
  uint32_t failures;
  uint32_t average;
  uint32_t epoch;
};

/* A thread's way through one restartable region; see vela_region.h. */
struct vela_region_state {
  uint64_t first_reading;
  uint64_t reading;
  uint32_t is_open;
  uint32_t restarts;
  /* Whether its last observation had to wait for a writer. */
  uint32_t has_waited;
  uint32_t fault;
  /* These have a bit for each slot. */
  uint32_t chosen;
  uint32_t observed;
  uint32_t held;
  uint32_t shared;
  /* Those whose stamps are no later than `reading`. */
  uint32_t timed;
  uint32_t instance[VELA_REGION_SLOTS];
  uint32_t version[VELA_REGION_SLOTS];
};

struct vela_thread {
  struct vela_device device;
  uint64_t idle_since;
  uint64_t idle_ticks;
  /* Threads count from 0. */
  uint32_t number;
  /* Whether the packet was steered here, and may leave out owned locks. */
  uint32_t is_owner;

  /* Positions in the frame. Bytes before `lowest` were never part of it. */
  uint32_t start;
  uint32_t end;
  uint32_t lowest;
  uint32_t ingress_port;
  uint32_t egress_port;
  uint32_t fault;
  /* How often the handler has run for this packet before. */
  uint32_t pass;
  uint32_t has_forked;
  uint32_t random;

  /* The operands and the outcome of a table operation or a burst. */
  uint32_t key[VELA_KEY_WORDS];
  uint32_t value[VELA_VALUE_WORDS];
  uint32_t rank;
  uint32_t outcome;
  /* The last search: its bucket's first link, the node that it read last, and
   * where the link to that node is. */
  uint32_t first;
  uint32_t node[2 + VELA_KEY_WORDS];
  vela_size link;

  /* See vela_nodes.h. The last is the index of the entry that the last insert
   * or erase retired, or VELA_NONE. */
  uint32_t retired[VELA_RETIRED_WORDS];
  uint32_t kept[VELA_KEPT_WORDS];
  uint32_t removed;
  /* For each mutex, one more than the lock that this thread holds, or 0, and
   * how it holds that of the capacity. Mutexes with versions come first. */
  uint32_t held[VELA_MUTEXES];
  uint32_t holds_capacity[VELA_MUTEXES];
  struct vela_region_state regions[VELA_REGIONS];
  struct vela_cache_state caches[VELA_CACHES > 0 ? VELA_CACHES : 1];
  uint32_t scratch[VELA_SCRATCH_WORDS];
};

typedef VELA_LOCAL struct vela_thread *vela_context;

/* A test harness may watch the handler by defining these first. An input is a
 * reading of the clock or a random number, and the other input replaces the
 * last. */
#ifndef VELA_ON_STEP
#define VELA_ON_STEP(step) (void)(step)
#define VELA_ON_PRIVATE_STATE(address, bytes)
#define VELA_ON_INPUT(value)
#define VELA_ON_OTHER_INPUT(value)
#define VELA_ON_REGION(is_restart)
#define VELA_ON_EVICTION(key, victim, words)
#endif
#ifndef VELA_ON_VERDICT
#define VELA_ON_VERDICT(t, verdict)
#endif
/* The thread has just got a lock of any kind. */
#ifndef VELA_ON_TAKING
#define VELA_ON_TAKING() (void)0
#endif
#ifndef VELA_ON_FAULT
#define VELA_ON_FAULT(t)
#endif

/* The handler carries on, so that it releases its locks, and is then
 * aborted. */
VELA_INLINE void vela_fault(vela_context t, uint32_t fault) {
  if (t->fault == VELA_NO_FAULT) {
    t->fault = fault;
    VELA_ON_FAULT(t);
  }
}

/* Whether `bytes` bytes at `offset` lie within `size`. */
VELA_INLINE int vela_fits(uint32_t offset, uint32_t bytes, uint32_t size) {
  return bytes <= size && offset <= size - bytes;
}

VELA_INLINE uint32_t vela_low_bytes(uint32_t word, uint32_t bytes) {
  return word & (0xffffffffU >> (32 - 8 * bytes));
}

/* `word` with `bytes` bytes, from its byte `offset` up, taken from `value`. */
VELA_INLINE uint32_t vela_with_bytes(uint32_t word, uint32_t offset,
                                     uint32_t bytes, uint32_t value) {
  uint32_t mask = vela_low_bytes(0xffffffffU, bytes) << (8 * offset);
  return (word & ~mask) | ((value << (8 * offset)) & mask);
}

#endif
