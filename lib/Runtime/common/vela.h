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
#include "vela_elements.h"
#include "vela_frame.h"
#include "vela_mutex.h"
#include "vela_rules.h"
#include "vela_scratch.h"
#include "vela_table.h"

/* The compiler writes these two. */
uint32_t vela_handle(vela_context t);
void vela_load_state(vela_context t);

/* Runs the handler on the frame that the target has just received. `pass` is 0
 * unless the frame is a copy. */
VELA_INLINE uint32_t vela_process(vela_context t, uint32_t length,
                                  uint32_t port, uint32_t pass) {
  uint32_t verdict;
  t->start = VELA_ORIGIN;
  t->lowest = VELA_ORIGIN;
  t->end = VELA_ORIGIN + length;
  t->ingress_port = port;
  t->egress_port = port;
  t->fault = VELA_NO_FAULT;
  t->pass = pass;
  t->has_forked = 0;
  do {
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

/* The finaliser of MurmurHash3 on a counter. */
VELA_INLINE uint32_t vela_random(vela_context t) {
  uint32_t x = t->random += 0x9e3779b9U;
  x = (x ^ (x >> 16)) * 0x85ebca6bU;
  x = (x ^ (x >> 13)) * 0xc2b2ae35U;
  return x ^ (x >> 16);
}

/* Puts the threads' sequences far apart. */
VELA_INLINE void vela_seed(vela_context t, uint32_t thread) {
  t->random = thread << 22;
}

#endif
