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
#include "vela_elements.h"
#include "vela_frame.h"
#include "vela_mutex.h"
#include "vela_scratch.h"
#include "vela_table.h"

/* The compiler writes these two. */
uint32_t vela_handle(vela_context t);
void vela_load_state(vela_context t);

/* Runs the handler on the frame that the target has just received. */
VELA_INLINE uint32_t vela_process(vela_context t, uint32_t length,
                                  uint32_t port) {
  uint32_t verdict;
  t->start = VELA_ORIGIN;
  t->lowest = VELA_ORIGIN;
  t->end = VELA_ORIGIN + length;
  t->ingress_port = port;
  t->egress_port = port;
  t->fault = VELA_NO_FAULT;
  verdict = vela_handle(t);
  if (t->fault != VELA_NO_FAULT || verdict > VELA_REDIRECT) {
    verdict = VELA_ABORTED;
  }
  VELA_ON_VERDICT(t, verdict);
  return verdict;
}

/* What is sent to a port that the card lacks goes to the host instead. */
VELA_INLINE int vela_goes_to_wire(vela_context t, uint32_t verdict) {
  return verdict >= VELA_TX && t->egress_port < VELA_PORTS;
}

#endif
