/* The host needs no SDK. This only passes the harness's packets through. */

#define _DEFAULT_SOURCE
#include "harness.h"
#include "vela_card.h"
#include "vela_host.h"

static struct vela_state *state;

struct vela_card *standin_open(void) {
  state = vela_make_state();
  harness_require(state != NULL, "host", "out of memory");
  return NULL;
}

const char *vela_run_command(struct vela_card *card, char *line, FILE *output) {
  (void)card, (void)line, (void)output;
  return "the host target has no control plane";
}

void vela_card_close(struct vela_card *card) {
  (void)card;
  free(state);
}

static void run_worker(unsigned thread) {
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

void standin_start(void) {
  for (unsigned thread = 0; thread < VELA_THREADS; ++thread) {
    harness_spawn(run_worker, thread, 0);
  }
}
