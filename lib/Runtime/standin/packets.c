/* The harness's packets, from the file of frames to that of outcomes. */

#define _DEFAULT_SOURCE
#include "harness.h"

#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { MOST_IN_FLIGHT = 512, RECHECK_NS = 20000000 };

static FILE *frames;
static FILE *outcomes;
/* It guards the files, the queues and these. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t has_room = PTHREAD_COND_INITIALIZER;
static unsigned in_flight;
static int has_ended;
static struct harness_packet *unused;

static _Thread_local struct harness_packet *current;

struct harness_packet *harness_current(void) { return current; }

void harness_open_packets(void) {
  frames = fopen("frames", "rb");
  outcomes = fopen("outcomes", "wb");
  harness_require(frames && outcomes, "harness", "cannot open its files");
}

void harness_close_packets(void) {
  harness_require(!ferror(outcomes) && fclose(outcomes) == 0, "harness",
                  "cannot write the outcomes");
}

static uint64_t read_number(unsigned bytes) {
  uint64_t number = 0;
  for (unsigned i = 0; i < bytes; ++i) {
    number |= (uint64_t)(uint8_t)getc_unlocked(frames) << (8 * i);
  }
  return number;
}

static void write_number(uint64_t number, unsigned bytes) {
  for (unsigned i = 0; i < bytes; ++i) {
    putc_unlocked((uint8_t)(number >> (8 * i)), outcomes);
  }
}

int harness_receive(void) {
  pthread_mutex_lock(&lock);
  while (in_flight >= MOST_IN_FLIGHT) {
    pthread_cond_wait(&has_room, &lock);
  }
  uint64_t number = read_number(8);
  has_ended = feof(frames) || ferror(frames);
  current = NULL;
  if (!has_ended) {
    current = unused ? unused : harness_allocate(sizeof *current);
    unused = current->next;
    ++in_flight;
    current->number = number;
    current->time_ns = read_number(8);
    current->port = (uint32_t)read_number(4);
    current->length = (uint32_t)read_number(4);
    current->has_verdict = 0;
    harness_require(current->length <= VELA_CARD_FRAME_BYTES &&
                        fread(current->bytes, 1, current->length, frames) ==
                            current->length,
                    "harness", "the file of frames is damaged");
  }
  pthread_mutex_unlock(&lock);
  return current != NULL;
}

static pthread_cond_t *get_wake_up(struct harness_queue *queue) {
  if (!queue->wake_up) {
    queue->wake_up = harness_allocate(sizeof(pthread_cond_t));
    pthread_cond_init(queue->wake_up, NULL);
  }
  return queue->wake_up;
}

void harness_put(struct harness_queue *queue) {
  pthread_mutex_lock(&lock);
  current->next = NULL;
  *(queue->first ? &queue->last->next : &queue->first) = current;
  queue->last = current;
  current = NULL;
  pthread_cond_signal(get_wake_up(queue));
  pthread_mutex_unlock(&lock);
}

int harness_take(struct harness_queue *queue) {
  pthread_mutex_lock(&lock);
  while (!queue->first && !(has_ended && in_flight == 0)) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_sec += (until.tv_nsec + RECHECK_NS) / 1000000000;
    until.tv_nsec = (until.tv_nsec + RECHECK_NS) % 1000000000;
    pthread_cond_timedwait(get_wake_up(queue), &lock, &until);
  }
  current = queue->first;
  queue->first = current ? current->next : NULL;
  pthread_mutex_unlock(&lock);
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

void harness_finish(unsigned destination) {
  harness_require(current->has_verdict && destination == expected_destination(),
                  "harness", "a packet did not go where its verdict leads");
  pthread_mutex_lock(&lock);
  write_number(current->number, 8);
  write_number(current->time_ns, 8);
  write_number(current->port, 4);
  write_number(current->length, 4);
  write_number(current->verdict, 4);
  fwrite(current->bytes, 1, current->length, outcomes);
  current->next = unused;
  unused = current;
  current = NULL;
  if (--in_flight <= MOST_IN_FLIGHT / 2) {
    pthread_cond_broadcast(&has_room);
  }
  pthread_mutex_unlock(&lock);
}
