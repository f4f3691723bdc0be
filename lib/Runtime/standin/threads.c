/* The card's threads: real ones, or those of a schedule. A thread's writes
 * complete before it waits, since another may be waiting for them. */

#define _DEFAULT_SOURCE
#include "harness.h"
#include "schedule.h"
#include "vela_config.h"

#include <pthread.h>
#include <sched.h>
#include <time.h>

struct spawned {
  void (*run)(unsigned);
  unsigned argument;
  pthread_t thread;
  struct spawned *earlier;
};

static struct spawned *running;
static pthread_mutex_t control_plane = PTHREAD_MUTEX_INITIALIZER;

unsigned harness_random(void) {
  /* A schedule's threads never use it. */
  static _Thread_local uint32_t random;
  if (schedule_is_on()) {
    return schedule_random();
  }
  random = random * 1664525 + 1013904223;
  return random >> 16;
}

uint64_t harness_nanoseconds(void) {
  struct timespec now;
  if (schedule_is_on()) {
    return schedule_get_nanoseconds();
  }
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

static void *run_spawned(void *argument) {
  const struct spawned *own = argument;
  own->run(own->argument);
  harness_complete_all();
  return NULL;
}

void harness_spawn(void (*run)(unsigned), unsigned argument, int is_endless) {
  if (schedule_is_on()) {
    schedule_spawn(run, argument, is_endless);
    return;
  }
  struct spawned *own = harness_allocate(sizeof *own);
  *own = (struct spawned){.run = run, .argument = argument, .earlier = running};
  harness_require(pthread_create(&own->thread, NULL, run_spawned, own) == 0,
                  "harness", "cannot start a thread");
  running = is_endless ? running : own;
}

void harness_join(void) {
  if (schedule_is_on()) {
    schedule_join();
  }
  for (; running; running = running->earlier) {
    pthread_join(running->thread, NULL);
  }
}

void harness_exit_thread(void) {
  harness_complete_all();
  if (schedule_is_on()) {
    schedule_exit();
  }
  pthread_exit(NULL);
}

void harness_yield(void) {
  harness_complete_all();
  if (schedule_is_on()) {
    schedule_yield();
  } else {
    sched_yield();
  }
}

int harness_usleep(unsigned microseconds) {
  struct timespec pause = {microseconds / 1000000,
                           (long)(microseconds % 1000000 * 1000)};
  harness_yield();
  return schedule_is_on() ? 0 : nanosleep(&pause, NULL);
}

void harness_interrupt(void) {
  if (schedule_is_on()) {
    schedule_step();
    races_note_access();
  } else if (VELA_THREADS > 1 && harness_random() % 8 == 0) {
    sched_yield();
  }
}

void harness_wait(void *condition, void *mutex) {
  if (!schedule_is_on()) {
    pthread_cond_wait(condition, mutex);
    return;
  }
  pthread_mutex_unlock(mutex);
  schedule_block(condition);
  pthread_mutex_lock(mutex);
}

void harness_wake(void *condition, int wakes_all) {
  if (schedule_is_on()) {
    schedule_wake(condition, wakes_all);
  } else {
    (wakes_all ? pthread_cond_broadcast : pthread_cond_signal)(condition);
  }
}

void harness_hold_control(int holds) {
  if (!holds) {
    pthread_mutex_unlock(&control_plane);
  } else if (!schedule_is_on()) {
    pthread_mutex_lock(&control_plane);
  } else {
    while (pthread_mutex_trylock(&control_plane) != 0) {
      harness_yield();
    }
  }
}
