/* The runtime that generated code calls. It is C89, and the same on every
 * target but for three headers:
 *
 *   vela_target.h  types and qualifiers
 *   vela_memory.h  reads, writes, atomics and spin locks on shared memory
 *   vela_bytes.h   the bytes of the frame
 *
 * Arguments that describe storage are constants, so the functions fold down to
 * the few memory commands that a call needs. */

#ifndef VELA_H
#define VELA_H

#include "vela_arithmetic.h"
#include "vela_bursts.h"
#include "vela_cached_table.h"
#include "vela_copies.h"
#include "vela_elements.h"
#include "vela_frame.h"
#include "vela_region.h"
#include "vela_ring_buffer.h"
#include "vela_rules.h"
#include "vela_scratch.h"
#include "vela_table.h"

/* The compiler writes these, the last only if packets are steered. */
uint32_t vela_handle(vela_context t);
void vela_load_state(vela_context t);
uint32_t vela_find_group(vela_context t);

VELA_INLINE void vela_take_frame(vela_context t, uint32_t length,
                                 uint32_t port) {
  t->start = VELA_ORIGIN;
  t->lowest = VELA_ORIGIN;
  t->end = VELA_ORIGIN + length;
  t->ingress_port = port;
  t->egress_port = port;
  t->fault = VELA_NO_FAULT;
}

/* `workers` has the first worker of each lock's thread group. A packet that
 * faults carries on with the same key, and so must still reach its owner. */
VELA_INLINE uint32_t vela_group_of_lock(vela_context t, vela_memory workers,
                                        uint32_t mask, uint32_t key) {
  return VELA_HAS_OWNERS || t->fault == VELA_NO_FAULT
             ? vela_memory_read32(workers + (key & mask), VELA_BULK)
             : VELA_NONE;
}

/* The first worker of the group that should handle the frame that the target
 * has just received, or VELA_NONE if any may. */
#define vela_steer(t, length, port)                                            \
  (vela_take_frame(t, length, port), vela_find_group(t))

/* Runs the handler on such a frame. `pass` is 0 unless the frame is a copy. */
VELA_INLINE uint32_t vela_process(vela_context t, uint32_t length,
                                  uint32_t port, uint32_t pass) {
  uint32_t verdict;
  int32_t cache;
  vela_take_frame(t, length, port);
  t->pass = pass;
  t->has_forked = 0;
  do {
    for (cache = 0; cache < VELA_CACHES; ++cache) {
      t->caches[cache].element = VELA_NONE;
    }
    verdict = vela_handle(t);
  } while (verdict == VELA_AGAIN && ++t->pass < VELA_MAX_PASSES);
  if (verdict == VELA_AGAIN) {
    vela_fault(t, VELA_ENDLESS_PASSES);
  }
  if (t->fault != VELA_NO_FAULT ||
      (verdict > VELA_REDIRECT && !(verdict == VELA_FORKED && t->has_forked))) {
    verdict = VELA_ABORTED;
  }
  VELA_ON_VERDICT(t, verdict);
  return verdict;
}

/* The port of the card that a packet leaves by, or VELA_PORTS for none. A
 * redirect names an interface, and those count from 1. What is sent to a port
 * that the card lacks goes to the host instead. */
VELA_INLINE uint32_t vela_wire_port(vela_context t, uint32_t verdict) {
  uint32_t port = t->egress_port - (verdict == VELA_REDIRECT);
  return verdict >= VELA_TX && port < VELA_PORTS ? port : VELA_PORTS;
}

VELA_INLINE uint32_t vela_random(vela_context t) {
  uint32_t number = vela_mix(t->random += 0x9e3779b9U);
  VELA_ON_INPUT(number);
  return number;
}

VELA_INLINE uint64_t vela_time(vela_context t) {
  uint64_t now = vela_read_clock(&t->device);
  VELA_ON_INPUT(now);
  return now;
}

/* Only the code that `vela check` and `vela simulate` run calls this. */
VELA_INLINE void vela_at_step(uint32_t step) { VELA_ON_STEP(step); }

VELA_INLINE void vela_start_thread(vela_context t, uint32_t number) {
  int32_t index;
  t->number = number;
  t->is_owner = 0;
  t->idle_ticks = 0;
  /* That puts the threads' sequences far apart. */
  t->random = number << 22;
  for (index = 0; index < VELA_RETIRED_WORDS; ++index) {
    t->retired[index] = 0;
  }
  for (index = 0; index < VELA_KEPT_WORDS; ++index) {
    t->kept[index] = VELA_NONE;
  }
  for (index = 0; index < VELA_MUTEXES; ++index) {
    t->held[index] = t->holds_capacity[index] = 0;
  }
  for (index = 0; index < VELA_REGIONS; ++index) {
    vela_region region = &t->regions[index];
    region->observed = region->held = region->shared = 0;
  }
  for (index = 0; index < VELA_CACHES; ++index) {
    vela_cache_view view = &t->caches[index];
    view->random = t->random;
    view->full_sets = view->wait = view->failures = view->average =
        view->epoch = 0;
  }
}

#endif
