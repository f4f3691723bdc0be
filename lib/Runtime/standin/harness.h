/* Runs a card's code on this machine, for `vela run --target`. It is included
 * ahead of every file, so that the runtime's hooks report to it.
 *
 * The program takes the file of frames, the file of outcomes and the number of
 * threads. Both files are records of six little-endian words (the packet's
 * number in two, the time in two, the port, the length), then for an outcome
 * the verdict, then the bytes. */

#ifndef VELA_STANDIN_HARNESS_H
#define VELA_STANDIN_HARNESS_H

#include "vela_constants.h"

#include <stdint.h>

struct harness_packet {
  uint64_t number;
  uint64_t time_ns;
  uint32_t port;
  uint32_t length;
  uint8_t bytes[VELA_CARD_BUFFER_BYTES];
};

/* Where the SDK saw a packet go, besides a port's number. */
enum { HARNESS_TO_HOST = 0x7ffffffe, HARNESS_NOWHERE = 0x7fffffff };

/* Each SDK provides these. */
void standin_set_up(unsigned threads);
void standin_run_thread(unsigned thread);

/* The calling thread's packet. */
struct harness_packet *harness_current(void);
/* Makes the next frame the current packet; 0 when there are no more. */
int harness_receive(void);
void harness_note_verdict(uint32_t verdict, uint32_t port, uint32_t length);
/* Records the current packet, whose bytes the SDK has filled in if it was sent.
 * Fails unless `destination` is where its verdict leads. */
void harness_finish(uint32_t destination);

/* Lets another thread run, as a card may at any access to shared memory. */
void harness_yield(void);
/* Ends the program if a rule of the card is broken. */
void harness_require(int condition, const char *function, const char *rule);
void *harness_allocate(uint64_t bytes);

/* The SDK never sees the bytes of a dropped packet, so they are taken here. */
#define VELA_ON_VERDICT(t, verdict)                                            \
  do {                                                                         \
    uint32_t at;                                                               \
    harness_note_verdict(verdict, (t)->egress_port, vela_length(t));           \
    for (at = 0; (verdict) < VELA_PASS && at < vela_length(t); ++at) {         \
      harness_current()->bytes[at] = (uint8_t)vela_load(t, at, 1);             \
    }                                                                          \
  } while (0)
#define VELA_ARRIVAL_TIME_NS() (harness_current()->time_ns)
#define VELA_WHILE_SPINNING() harness_yield()

#endif
