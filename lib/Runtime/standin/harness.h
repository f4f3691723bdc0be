/* Runs a card's code on this machine, for `vela run --target`. It is included
 * ahead of every file, so that the runtime's hooks report to it.
 *
 * The program takes a folder. It reads `frames` and `commands` there, and
 * writes `outcomes`, `replies` and `counts`. Frames and outcomes are records of
 * six little-endian words (the packet's number in two, the time in two, the
 * port, the length), then for an outcome the verdict, then the bytes.
 *
 * A second argument is the seed of a schedule, or `races` for `vela check`; see
 * schedule.c and races.c. Built with HARNESS_SIMULATES, it runs in simulated
 * time instead; see simulation/simulation.h. */

#ifndef VELA_STANDIN_HARNESS_H
#define VELA_STANDIN_HARNESS_H

#include "vela_constants.h"

#ifndef HARNESS_SIMULATES
#define HARNESS_SIMULATES 0
#endif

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
  /* The step of the handler that it has reached, and whether that is noted. */
  unsigned step;
  int owes_step;
  /* In a simulation, the cycle in which it reached the card. */
  double arrival;
  struct harness_packet *next;
  unsigned char bytes[VELA_CARD_BUFFER_BYTES];
};

/* Starts as zeros. */
struct harness_queue {
  struct harness_packet *first;
  struct harness_packet *last;
  void *wake_up;
  struct harness_queue *earlier;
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
/* Gives the current packet up, as lost before any thread saw it. */
void harness_lose(void);
void harness_open_packets(void);
void harness_close_packets(void);
/* Lets only so many more frames arrive, and waits until they are finished. */
void harness_admit(unsigned frames);
void harness_skip(unsigned frames);
/* Lets a rollback restore the clock and the place in the frames. */
void harness_keep_packets(void);
/* The card's clock: the latest timestamp of any packet that has read it. */
__UINT64_TYPE__ harness_read_clock(void);

/* What is counted: counts.c. Only a thread that has a packet counts. */

void harness_count_access(const char *tier, int is_atomic);
void harness_count_visit(unsigned cache, int is_hit);
void harness_count_lock(unsigned thread, unsigned mutex, unsigned instance);
void harness_write_counts(void);

/* Threads: threads.c. They are real ones, or those of schedule.c. */

void harness_spawn(void (*run)(unsigned), unsigned argument, int is_endless);
/* Waits for the threads that are not endless. */
void harness_join(void);
__attribute__((noreturn)) void harness_exit_thread(void);
/* For a thread that cannot go on until another has. */
void harness_yield(void);
int harness_usleep(unsigned microseconds);
/* Comes before each access to shared memory, where a card may switch. */
void harness_interrupt(void);
/* These take a pthread_cond_t and a pthread_mutex_t. */
void harness_wait(void *condition, void *mutex);
void harness_wake(void *condition, int wakes_all);
/* Keeps others away from the control plane, or lets them in again. */
void harness_hold_control(int holds);
/* Under a schedule, these two depend only on its seed. */
unsigned harness_random(void);
__UINT64_TYPE__ harness_nanoseconds(void);

/* A schedule's threads share one real thread, so every _Thread_local variable
 * must be registered with this. */
#define HARNESS_PER_THREAD(name)                                               \
  __attribute__((constructor)) static void register_##name(void) {             \
    schedule_register_local((void *)&(name), sizeof(__typeof__(name)));        \
  }
void schedule_register_local(void *variable, __SIZE_TYPE__ bytes);

/* Writes that the card has accepted and not yet done: posted.c. */

struct harness_write {
  void *address;
  unsigned bytes;
  /* The SDK's own function and note. */
  void (*apply)(struct harness_write *write);
  unsigned kind;
  __UINT32_TYPE__ data[32];
};

/* Does the write now, or holds it back. */
void harness_post(struct harness_write write);
/* Completes the calling thread's writes to these words, or all its writes. */
void harness_complete(const void *address, __SIZE_TYPE__ bytes);
void harness_complete_all(void);

/* What `vela check` is told: races.c. Without it, the notes do nothing. */

int races_are_on(void);
void races_run(void);
void races_note_step(unsigned step);
/* The current packet is about to access shared memory. */
void races_note_access(void);
void races_note_late_write(unsigned step);
void races_note_input(const char *word, __UINT64_TYPE__ value);
void races_note_region(int is_restart);
void races_note_eviction(const __UINT32_TYPE__ *key,
                         const __UINT32_TYPE__ *victim, unsigned words);
void races_note_outcome(const struct harness_packet *packet);
void races_note_failure(const char *function, const char *rule);

/* Going back to the start of a race: rollback.c. */

/* Registers memory that is not shared, and is saved and restored whole. */
void rollback_keep(void *address, __SIZE_TYPE__ bytes);
/* Comes just before each change to shared memory. */
void rollback_note_write(void *address, __SIZE_TYPE__ bytes);
void rollback_mark(void);
void rollback_restore(void);

/* What the simulator is told. These exist only with HARNESS_SIMULATES. */

enum simulation_operation {
  SIMULATION_READ,
  SIMULATION_WRITE,
  SIMULATION_UPDATE
};

struct simulation_access {
  const void *address;
  unsigned bytes;
  unsigned tier;
  int is_atomic;
  enum simulation_operation operation;
  /* Whether the thread goes on without a reply. */
  int is_posted;
};

/* Gives the calling thread a core. Any other thread's work takes no time. */
void simulation_start_thread(unsigned number, int is_dispatcher);
unsigned simulation_find_tier(const char *name);
/* Returns when the access is to take effect. */
void simulation_access(struct simulation_access access);
/* Charges for adding a packet to a dispatcher's queue, or for taking one. */
void simulation_use_queue(void);
void simulation_note_step(unsigned step);
void simulation_note_taking(void);
int simulation_is_offered(void);
/* Waits for the next frame to arrive; 0 when there are no more. */
int simulation_receive(struct harness_packet *packet);
void simulation_begin_packet(void);
void simulation_send_packet(void);
void simulation_finish(const struct harness_packet *packet);
/* Either waits a little and returns 0, or counts the current packet as lost. */
int simulation_loses_at_full_queue(void);
/* Notes the thread that the card's hash would give the current packet to. */
void simulation_note_hashed_thread(unsigned thread);
void simulation_write_report(void);

/* The rest: harness.c. */

/* Ends the program if a rule of the card is broken. */
#define harness_require(condition, function, rule)                             \
  ((condition) ? (void)0 : harness_fail(function, rule))
__attribute__((noreturn)) void harness_fail(const char *function,
                                            const char *rule);
/* Zeros, which are never given back. */
void *harness_allocate(__UINT64_TYPE__ bytes);

#if __has_include("standin_target.h")
#include "standin_target.h"
#endif

/* The SDK never sees the bytes of a dropped packet, so they are taken here. */
#define VELA_ON_VERDICT(t, verdict)                                            \
  do {                                                                         \
    uint32_t at;                                                               \
    harness_note_verdict(verdict, (t)->egress_port, vela_length(t));           \
    for (at = 0;                                                               \
         !HARNESS_SIMULATES && (verdict) < VELA_PASS && at < vela_length(t);   \
         ++at) {                                                               \
      harness_current()->bytes[at] = (uint8_t)vela_load(t, at, 1);             \
    }                                                                          \
  } while (0)
/* A packet from a port that the DPA lacks comes through the queue of that port
 * modulo VELA_PORTS, and gets its own number back here. */
#define VELA_INGRESS_PORT(queue)                                               \
  ((queue) + harness_current()->port / VELA_PORTS * VELA_PORTS)
#define VELA_CLOCK_NS() harness_read_clock()
#define VELA_ON_PRIVATE_STATE(address, bytes) rollback_keep(address, bytes)
#define VELA_ON_WRITE(at, bytes) rollback_note_write(at, bytes)
#define VELA_ON_STEP(step)                                                     \
  (HARNESS_SIMULATES ? simulation_note_step(step) : races_note_step(step))
#define VELA_ON_INPUT(value) races_note_input("input", value)
#define VELA_ON_OTHER_INPUT(value) races_note_input("instead", value)
#define VELA_ON_REGION(is_restart) races_note_region(is_restart)
#define VELA_ON_EVICTION(key, victim, words)                                   \
  races_note_eviction(key, victim, words)
#if HARNESS_SIMULATES
#define VELA_ON_TAKING() simulation_note_taking()
#define VELA_RINGS_ARE_DRAINED 1
#endif
/* The control plane sleeps while it polls the card. */
#define usleep harness_usleep
#define VELA_WHILE_SPINNING() harness_yield()
#define VELA_ON_CACHE_VISIT(number, is_hit) harness_count_visit(number, is_hit)
#define VELA_ON_LOCK(t, mutex, instance)                                       \
  harness_count_lock((t)->number, mutex, instance)

#endif
