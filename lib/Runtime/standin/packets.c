/* The harness's packets, from the file of frames to that of outcomes. */

#define _DEFAULT_SOURCE
#include "harness.h"
#include "schedule.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
  MOST_IN_FLIGHT = HARNESS_SIMULATES ? 1280 : 512,
  FRAME_HEADER_BYTES = 24,
  RACE_TICK_NS = 1000
};

static const uint8_t *unread;
static const uint8_t *frames_end;
static FILE *outcomes;
/* It guards the files, the queues and these. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t has_room = PTHREAD_COND_INITIALIZER;
static pthread_cond_t is_idle = PTHREAD_COND_INITIALIZER;
static unsigned in_flight;
static int has_ended;
static int is_rationed;
static unsigned ration;
static struct harness_packet *unused;
static struct harness_queue *latest_queue;
static uint64_t clock_ns;

static _Thread_local struct harness_packet *current;
HARNESS_PER_THREAD(current)

struct harness_packet *harness_current(void) { return current; }

void harness_open_packets(void) {
  int frames = open("frames", O_RDONLY);
  off_t bytes = lseek(frames, 0, SEEK_END);
  unread = mmap(NULL, (size_t)bytes + 1, PROT_READ, MAP_PRIVATE, frames, 0);
  outcomes = fopen("outcomes", "wb");
  harness_require(bytes >= 0 && unread != MAP_FAILED && outcomes, "harness",
                  "cannot open its files");
  frames_end = unread + bytes;
  close(frames);
}

void harness_close_packets(void) {
  harness_require(!ferror(outcomes) && fclose(outcomes) == 0, "harness",
                  "cannot write the outcomes");
}

static uint64_t read_number(unsigned bytes) {
  uint64_t number = 0;
  for (unsigned i = 0; i < bytes; ++i) {
    number |= (uint64_t)*unread++ << (8 * i);
  }
  return number;
}

static void write_number(uint64_t number, unsigned bytes) {
  for (unsigned i = 0; i < bytes; ++i) {
    putc_unlocked((uint8_t)(number >> (8 * i)), outcomes);
  }
}

static void read_frame(struct harness_packet *packet) {
  harness_require(frames_end - unread >= FRAME_HEADER_BYTES, "harness",
                  "the file of frames is damaged");
  packet->number = read_number(8);
  packet->time_ns = read_number(8);
  packet->port = (uint32_t)read_number(4);
  packet->length = (uint32_t)read_number(4);
  packet->has_verdict = packet->owes_step = 0;
  packet->step = 0;
  harness_require(packet->length <= VELA_CARD_FRAME_BYTES &&
                      (size_t)(frames_end - unread) >= packet->length,
                  "harness", "the file of frames is damaged");
  memcpy(packet->bytes, unread, packet->length);
  unread += packet->length;
}

static void wake_queues_if_over(void) {
  for (struct harness_queue *queue = latest_queue;
       queue && has_ended && in_flight == 0; queue = queue->earlier) {
    harness_wake(queue->wake_up, 1);
  }
}

static struct harness_packet *add_packet(void) {
  struct harness_packet *packet =
      unused ? unused : harness_allocate(sizeof *packet);
  unused = packet->next;
  ++in_flight;
  return packet;
}

static void remove_current(void) {
  current->next = unused;
  unused = current;
  current = NULL;
  --in_flight;
  if (HARNESS_SIMULATES || (in_flight <= MOST_IN_FLIGHT / 2 && !is_rationed)) {
    harness_wake(&has_room, !HARNESS_SIMULATES || has_ended);
  }
  if (in_flight == 0 && is_rationed) {
    harness_wake(&is_idle, 1);
  }
  wake_queues_if_over();
}

void harness_lose(void) { remove_current(); }

/* A simulation switches threads only where they wait, so it needs no lock. */
static int receive_in_simulated_time(void) {
  while (!simulation_is_offered() && in_flight >= MOST_IN_FLIGHT) {
    schedule_block(&has_room);
  }
  current = add_packet();
  if (!simulation_receive(current)) {
    has_ended = 1;
    remove_current();
    return 0;
  }
  simulation_begin_packet();
  return 1;
}

int harness_receive(void) {
  if (HARNESS_SIMULATES) {
    return receive_in_simulated_time();
  }
  harness_complete_all();
  pthread_mutex_lock(&lock);
  while (in_flight >= MOST_IN_FLIGHT || (is_rationed && ration == 0)) {
    harness_wait(&has_room, &lock);
  }
  has_ended = unread == frames_end;
  current = NULL;
  if (!has_ended) {
    current = add_packet();
    --ration;
    read_frame(current);
  }
  wake_queues_if_over();
  pthread_mutex_unlock(&lock);
  return current != NULL;
}

void harness_admit(unsigned frames) {
  pthread_mutex_lock(&lock);
  is_rationed = 1;
  ration = frames;
  harness_wake(&has_room, 1);
  while (ration > 0 || in_flight > 0) {
    harness_wait(&is_idle, &lock);
  }
  pthread_mutex_unlock(&lock);
  /* That lets each thread run on until it asks for its next packet. */
  harness_yield();
}

void harness_skip(unsigned frames) {
  static struct harness_packet skipped;
  for (; frames > 0; --frames) {
    read_frame(&skipped);
  }
}

void harness_keep_packets(void) {
  rollback_keep((void *)&unread, sizeof unread);
  rollback_keep(&clock_ns, sizeof clock_ns);
}

/* In a race no two readings are equal, so that their order always shows. */
uint64_t harness_read_clock(void) {
  pthread_mutex_lock(&lock);
  clock_ns += races_are_on() ? RACE_TICK_NS : 0;
  clock_ns = current->time_ns > clock_ns ? current->time_ns : clock_ns;
  uint64_t now = clock_ns;
  pthread_mutex_unlock(&lock);
  return now;
}

static pthread_cond_t *get_wake_up(struct harness_queue *queue) {
  if (!queue->wake_up) {
    queue->wake_up = harness_allocate(sizeof(pthread_cond_t));
    pthread_cond_init(queue->wake_up, NULL);
    queue->earlier = latest_queue;
    latest_queue = queue;
  }
  return queue->wake_up;
}

void harness_put(struct harness_queue *queue) {
  pthread_mutex_lock(&lock);
  current->next = NULL;
  *(queue->first ? &queue->last->next : &queue->first) = current;
  queue->last = current;
  current = NULL;
  harness_wake(get_wake_up(queue), 0);
  pthread_mutex_unlock(&lock);
}

int harness_take(struct harness_queue *queue) {
  harness_complete_all();
  pthread_mutex_lock(&lock);
  while (!queue->first && !(has_ended && in_flight == 0)) {
    harness_wait(get_wake_up(queue), &lock);
  }
  current = queue->first;
  queue->first = current ? current->next : NULL;
  pthread_mutex_unlock(&lock);
  if (HARNESS_SIMULATES && current) {
    simulation_begin_packet();
  }
  return current != NULL;
}

void harness_note_verdict(unsigned verdict, unsigned port, unsigned length) {
  current->verdict = verdict;
  current->port = port;
  current->length = length;
  current->has_verdict = 1;
}

static uint32_t expected_destination(void) {
  if (current->verdict < VELA_PASS) {
    return HARNESS_NOWHERE;
  }
  uint32_t port = current->port - (current->verdict == VELA_REDIRECT);
  return current->verdict == VELA_PASS || port >= VELA_PORTS ? HARNESS_TO_HOST
                                                             : port;
}

static void write_outcome(const struct harness_packet *packet) {
  write_number(packet->number, 8);
  write_number(packet->time_ns, 8);
  write_number(packet->port, 4);
  write_number(packet->length, 4);
  write_number(packet->verdict, 4);
  fwrite(packet->bytes, 1, packet->length, outcomes);
}

void harness_finish(unsigned destination) {
  harness_require(current->has_verdict && destination == expected_destination(),
                  "harness", "a packet did not go where its verdict leads");
  /* Others get one more chance to see the packet's writes incomplete. */
  harness_interrupt();
  harness_complete_all();
  if (HARNESS_SIMULATES) {
    simulation_finish(current);
  }
  schedule_note_progress();
  pthread_mutex_lock(&lock);
  if (races_are_on()) {
    races_note_outcome(current);
  } else if (!HARNESS_SIMULATES) {
    write_outcome(current);
  }
  remove_current();
  pthread_mutex_unlock(&lock);
}
