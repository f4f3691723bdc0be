/* When the simulated packets arrive, and which of them are lost.
 *
 * Without an offered load, the next packet is there whenever the card has room
 * for it, so none is lost and the mix of the traffic stays as it is. With one,
 * packets arrive as a Poisson process, and are lost if the card is full.
 *
 * The file `frames` is a pipe, which ends with a frame whose length is all
 * ones. */

#include "schedule.h"
#include "simulation.h"

#include <math.h>
#include <stdio.h>

enum {
  /* The frame check sequence, the preamble and the gap. */
  FRAMING_BYTES = 24,
  SHORTEST_FRAME_BYTES = 60
};

static struct {
  FILE *frames;
  int has_ended;
  double last_offered;
  /* When the link and the card's front end can deliver the next packet. */
  double front_free;
  uint64_t admitted;
  uint64_t departed;
  /* The times of the latest departures, by their number. */
  double departures[SIMULATION_RECEIVE_PACKETS];
} arrivals;

static int read_next_frame(struct harness_packet *packet) {
  struct {
    uint64_t number;
    uint64_t time_ns;
    uint32_t port;
    uint32_t length;
  } header;
  if (!arrivals.frames) {
    arrivals.frames = fopen("frames", "rb");
    arrivals.last_offered = arrivals.front_free = events_get_time();
  }
  if (arrivals.has_ended) {
    return 0;
  }
  harness_require(arrivals.frames &&
                      fread(&header, sizeof header, 1, arrivals.frames) == 1,
                  "harness", "the frames end early");
  arrivals.has_ended = header.length == UINT32_MAX;
  if (arrivals.has_ended) {
    report_end_of_frames();
    return 0;
  }
  if (header.number == SIMULATION_WARM_UP_PACKETS && header.number > 0) {
    report_end_of_warm_up();
  }
  packet->number = header.number;
  packet->time_ns = header.time_ns;
  packet->port = header.port;
  packet->length = header.length;
  packet->has_verdict = 0;
  harness_require(header.length <= VELA_CARD_FRAME_BYTES &&
                      fread(packet->bytes, 1, header.length, arrivals.frames) ==
                          header.length,
                  "harness", "the frames are damaged");
  return 1;
}

/* A thread may come for a packet long after that arrived. The card had room for
 * it if enough of those before it had left by then. */
static int had_room(double arrival) {
  if (arrivals.admitted < SIMULATION_RECEIVE_PACKETS) {
    return 1;
  }
  uint64_t needed = arrivals.admitted - SIMULATION_RECEIVE_PACKETS;
  return needed < arrivals.departed &&
         arrivals.departures[needed % SIMULATION_RECEIVE_PACKETS] <= arrival;
}

/* Returns false if the packet is lost. */
static int await_offer(struct harness_packet *packet) {
  double fraction = (schedule_random() + 0.5) / 0x1p32;
  packet->arrival = arrivals.last_offered -=
      log(fraction) * SIMULATION_MEAN_GAP;
  events_sleep_until(packet->arrival);
  schedule_note_progress();
  return had_room(packet->arrival);
}

static void pass_front(struct harness_packet *packet) {
  unsigned bytes = packet->length > SHORTEST_FRAME_BYTES ? packet->length
                                                         : SHORTEST_FRAME_BYTES;
  double gap =
      fmax((bytes + FRAMING_BYTES) * SIMULATION_BYTE_GAP, SIMULATION_BASE_GAP);
  /* While no thread was free, packets went on filling the card's buffers. */
  if (!simulation_is_offered()) {
    packet->arrival = events_get_time() - gap * SIMULATION_RECEIVE_PACKETS;
  }
  arrivals.front_free = fmax(arrivals.front_free, packet->arrival) + gap;
  events_sleep_until(arrivals.front_free);
}

int simulation_is_offered(void) { return SIMULATION_MEAN_GAP > 0; }

int simulation_receive(struct harness_packet *packet) {
  while (read_next_frame(packet)) {
    if (!simulation_is_offered() || await_offer(packet)) {
      ++arrivals.admitted;
      pass_front(packet);
      return 1;
    }
    report_loss();
  }
  return 0;
}

static void note_departure(void) {
  arrivals.departures[arrivals.departed++ % SIMULATION_RECEIVE_PACKETS] =
      events_get_time();
}

void simulation_finish(const struct harness_packet *packet) {
  if (packet->verdict >= VELA_PASS) {
    simulation_send_packet();
  }
  events_advance(0);
  note_departure();
  report_packet(packet->arrival, events_get_timeline()->ready);
}

int simulation_loses_at_full_queue(void) {
  enum { RETRY_CYCLES = 64 };
  if (!simulation_is_offered()) {
    events_sleep_until(events_get_time() + RETRY_CYCLES);
    return 0;
  }
  note_departure();
  report_loss();
  return 1;
}
