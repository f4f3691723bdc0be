/* `vela simulate`: the card's threads run one at a time, in simulated time. The
 * files of this folder take the place of schedule.c.
 *
 * The generated simulation_config.h has the card's parameters. All times are in
 * cycles of its clock. This header has what the simulator's own files share;
 * harness.h has what the stand-in SDKs call. */

#ifndef VELA_STANDIN_SIMULATION_H
#define VELA_STANDIN_SIMULATION_H

#include "harness.h"

#include <stdint.h>

/* How long a thread waits for an operation, and how long that occupies its
 * engine. */
struct simulation_cost {
  double wait;
  double service;
};

enum {
  /* Transfers of 4, 8, 16 bytes and so on. */
  SIMULATION_SIZES = 6,
  SIMULATION_MOST_LEVELS = 16
};

struct simulation_tier {
  const char *name;
  /* The queues of its bulk and its atomic operations. */
  unsigned engines[2];
  /* Each level but the last is a cache. */
  unsigned levels;
  uint64_t cache_bytes[SIMULATION_MOST_LEVELS];
  /* By level, engine, operation and size. */
  struct simulation_cost costs[SIMULATION_MOST_LEVELS][2][3][SIMULATION_SIZES];
};

/* Time on a core, and time waiting off it. */
struct simulation_work {
  double cycles;
  double wait;
};

#include "simulation_config.h"

/* The steps that follow the program's own. */
enum { STEP_RECEIVE = SIMULATION_STEPS, STEP_SEND, STEP_DISPATCH, ALL_STEPS };

/* What a thread's time can go on. */
enum use { COMPUTING, AWAITING_CORE, AWAITING_MEMORY, SPINNING, USES };

/* events.c */

struct timeline {
  /* When the thread can go on. It is behind the simulation's own time after a
   * command that the thread does not wait for. */
  double ready;
  /* What it has done since, and has not yet been charged for. */
  struct simulation_work pending;
  /* When its core is next free; null if its work takes no time. */
  double *core;
  int is_dispatcher;
  unsigned step;
  /* How long its last access took. */
  double last_access;
};

struct timeline *events_get_timeline(void);
double events_get_time(void);
/* Runs the calling thread's pending work on its core, and returns once a
 * command that it then sends has travelled for `delay`. */
void events_advance(double delay);
void events_sleep_until(double time);

/* report.c */

void report_time(unsigned step, enum use use, double cycles);
void report_engine(unsigned engine, double cycles);
void report_access(void);
void report_packet(double arrival, double departure);
void report_loss(void);
/* Forgets all that has been counted, but for the rate of the whole run. */
void report_end_of_warm_up(void);
void report_end_of_frames(void);

#endif
