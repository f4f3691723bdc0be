/* The deterministic scheduler, as the rest of the harness uses it. */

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
uint32_t schedule_random(void);

void schedule_spawn(void (*run)(unsigned), unsigned argument, int is_endless);
void schedule_join(void);
__attribute__((noreturn)) void schedule_exit(void);
void schedule_step(void);
void schedule_yield(void);
void schedule_block(const void *condition);
void schedule_wake(const void *condition);
/* A schedule that only yields for long after this is taken to be stuck. */
void schedule_note_progress(void);

#endif
