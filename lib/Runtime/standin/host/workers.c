/* The host needs no SDK. This only passes the harness's packets through. */

#define _DEFAULT_SOURCE
#include "harness.h"
#include "vela_local_card.h"

static struct vela_card *local;

struct vela_card *standin_open(void) {
  local = vela_make_local_card();
  rollback_keep(&local->controller.thread, sizeof local->controller.thread);
  rollback_keep(local->controller.thread.device.latest_ns, sizeof(uint64_t));
  return local;
}

void vela_card_close(struct vela_card *card) { vela_free_local_card(card); }

static void run_worker(unsigned thread) {
  struct vela_worker worker;
  vela_context t = &worker.thread;
  vela_start_worker(&worker, local->state, thread);
  t->idle_since = harness_nanoseconds();
  rollback_keep(t, sizeof *t);
  while (harness_receive()) {
    struct harness_packet *packet = harness_current();
    vela_begin_packet(t, local->activity, harness_nanoseconds());
    vela_set_frame(&worker, packet->bytes, packet->length, packet->time_ns);
    uint32_t verdict =
        vela_process_own(t, local->activity, packet->length, packet->port);
    vela_end_packet(t, local->activity, harness_nanoseconds());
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
