/* Runs a card's code on this machine, for `vela run --target`. It is included
 * ahead of every file, so that the runtime's hooks report to it.
 *
 * The program takes a folder. It reads `frames` and `commands` there, and
 * writes `outcomes`, `replies` and `counts`. Frames and outcomes are records of
 * six little-endian words (the packet's number in two, the time in two, the
 * port, the length), then for an outcome the verdict, then the bytes. */

#ifndef VELA_STANDIN_HARNESS_H
#define VELA_STANDIN_HARNESS_H

#include "vela_constants.h"

struct vela_card;

/* No header of the C library, which would fix what later ones declare. */
struct harness_packet {
  __UINT64_TYPE__ number;
  __UINT64_TYPE__ time_ns;
  unsigned port;
  unsigned length;
  int has_verdict;
  unsigned verdict;
  /* What the SDK keeps with it. */
  void *attachment;
  unsigned tag;
  struct harness_packet *next;
  unsigned char bytes[VELA_CARD_BUFFER_BYTES];
};

/* Starts as zeros. */
struct harness_queue {
  struct harness_packet *first;
  struct harness_packet *last;
  void *wake_up;
};

/* Where the SDK saw a packet go, besides a port's number. */
enum { HARNESS_TO_HOST = 0x7ffffffe, HARNESS_NOWHERE = 0x7fffffff };

/* Each SDK provides these. The second starts the threads that take packets. */
struct vela_card *standin_open(void);
void standin_start(void);

/* Packets: packets.c. */

/* The calling thread's packet, or null. */
struct harness_packet *harness_current(void);
/* Makes the next frame the current packet; 0 when there are no more. */
int harness_receive(void);
/* Hands the current packet on. */
void harness_put(struct harness_queue *queue);
/* Waits for a packet to make the current one; 0 once all are finished. */
int harness_take(struct harness_queue *queue);
void harness_note_verdict(unsigned verdict, unsigned port, unsigned length);
/* Records the current packet, whose bytes the SDK has filled in if it was sent.
 * Fails unless `destination` is where its verdict leads. */
void harness_finish(unsigned destination);
void harness_open_packets(void);
void harness_close_packets(void);

/* What is counted: counts.c. Only a thread that has a packet counts. */

void harness_count_access(const char *tier, int is_atomic);
void harness_count_visit(unsigned cache, int is_hit);
void harness_count_lock(unsigned thread, unsigned mutex, unsigned instance);
void harness_write_counts(void);

/* The rest: harness.c. */

/* The program waits for it unless it `is_endless`. */
void harness_spawn(void (*run)(unsigned), unsigned argument, int is_endless);
void harness_yield(void);
/* Now and then lets another thread run, as a card may at any shared access. */
void harness_interrupt(void);
/* Keeps others away from the control plane, or lets them in again. */
void harness_hold_control(int holds);
/* Ends the program if a rule of the card is broken. */
#define harness_require(condition, function, rule)                             \
  ((condition) ? (void)0 : harness_fail(function, rule))
__attribute__((noreturn)) void harness_fail(const char *function,
                                            const char *rule);
/* Zeros, which are never given back. */
void *harness_allocate(__UINT64_TYPE__ bytes);
__UINT64_TYPE__ harness_nanoseconds(void);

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
#define VELA_ON_CACHE_VISIT(number, is_hit) harness_count_visit(number, is_hit)
#define VELA_ON_LOCK(t, mutex, instance)                                       \
  harness_count_lock((t)->number, mutex, instance)

#endif
