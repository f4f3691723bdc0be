/* The deterministic scheduler, as the rest of the harness uses it. schedule.c
 * picks the next thread at random, and simulation/events.c by simulated time.
 */

#ifndef VELA_STANDIN_SCHEDULE_H
#define VELA_STANDIN_SCHEDULE_H

#include <stdint.h>

/* The calling thread becomes the first of the schedule's threads. */
void schedule_start(uint64_t seed);
int schedule_is_on(void);
/* Starts again from another seed, for packets that take about `steps` steps in
 * all. With 0 steps, no thread is preempted. */
void schedule_restart(uint64_t seed, unsigned steps);
/* Since the last start. */
uint64_t schedule_get_steps(void);
uint64_t schedule_get_nanoseconds(void);
uint32_t schedule_random(void);

/* Returns the next number of SplitMix64. */
static inline uint32_t schedule_mix(uint64_t *state) {
  uint64_t x = *state += 0x9e3779b97f4a7c15ULL;
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9ULL;
  x = (x ^ (x >> 27)) * 0x94d049bb133111ebULL;
  return (uint32_t)((x ^ (x >> 31)) >> 32);
}

void schedule_spawn(void (*run)(unsigned), unsigned argument, int is_endless);
void schedule_join(void);
__attribute__((noreturn)) void schedule_exit(void);
void schedule_step(void);
void schedule_yield(void);
void schedule_block(const void *condition);
/* More than one thread may wake, even without `wakes_all`. */
void schedule_wake(const void *condition, int wakes_all);
/* A schedule that only yields for long after this is taken to be stuck. */
void schedule_note_progress(void);

#endif
