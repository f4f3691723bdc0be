/* The host needs no SDK. This only passes the harness's packets through. */

#include "harness.h"
#include "vela_host.h"

static struct vela_state *state;

void standin_set_up(unsigned threads) {
  (void)threads;
  state = vela_make_state();
  harness_require(state != NULL, "host", "out of memory");
}

void standin_run_thread(unsigned thread) {
  struct vela_worker worker;
  vela_context t = &worker.thread;
  vela_start_worker(&worker, state, thread);
  while (harness_receive()) {
    struct harness_packet *packet = harness_current();
    uint32_t verdict = vela_run(&worker, packet->bytes, packet->length,
                                packet->port, packet->time_ns);
    uint32_t port = vela_wire_port(t, verdict);
    memcpy(packet->bytes, worker.buffer + t->start, vela_length(t));
    if (verdict < VELA_PASS) {
      harness_finish(HARNESS_NOWHERE);
    } else {
      harness_finish(port < VELA_PORTS ? port : HARNESS_TO_HOST);
    }
  }
}
