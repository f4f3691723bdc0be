/* Runs the card's threads one at a time, in an order that depends only on a
 * seed. The method is PCT (Burckhardt, Kothari, Musuvathi and Nagarakatte, "A
 * randomized scheduler with probabilistic guarantees of finding bugs", 2010).
 *
 * A step is one access to shared memory by a thread that has a packet. Each
 * packet gets a random priority, and the highest that can run does. At d - 1
 * random steps out of k, the running packet drops below all others. With n
 * packets, that meets a fault which needs d steps in a certain order with a
 * probability of at least 1 / (n k^(d - 1)).
 *
 * After k steps, all priorities and those steps are drawn again. A long run is
 * thus a series of such windows. */

#include "schedule.h"

#include "harness.h"
#include "vela_config.h"

#include <string.h>
#include <ucontext.h>

enum {
  MOST_FIBERS = VELA_THREADS + 8,
  MOST_LOCALS = 32,
  STACK_BYTES = 1 << 22,
  MOST_PREEMPTIONS = 3,
  DEFAULT_WINDOW_STEPS = 96,
  NANOSECONDS_PER_STEP = 100,
  YIELDS_WHEN_STUCK = 50000
};

/* A thread that has just woken runs first, until it has a packet. */
static const int64_t woken_priority = (int64_t)1 << 32;

struct fiber {
  ucontext_t registers;
  void (*run)(unsigned);
  unsigned argument;
  int is_endless;
  int is_done;
  const void *awaited;
  int64_t priority;
  /* One more than the number of the packet that the priority is for. */
  uint64_t packet;
  uint8_t *locals;
};

static struct {
  void *variable;
  size_t bytes;
} locals[MOST_LOCALS];
static size_t local_count;
static size_t local_bytes;

static struct {
  struct fiber fibers[MOST_FIBERS];
  size_t count;
  struct fiber *running;
  /* Whether a thread other than the running one may now be the highest. */
  int is_unsettled;
  uint64_t random;
  int64_t lowest;
  uint64_t steps;
  unsigned window_steps;
  uint64_t window_end;
  uint64_t preemptions[MOST_PREEMPTIONS];
  uint64_t yields;
} pct;

void schedule_register_local(void *variable, size_t bytes) {
  harness_require(local_count < MOST_LOCALS, "harness", "too many variables");
  locals[local_count].variable = variable;
  locals[local_count++].bytes = bytes;
  local_bytes += bytes;
}

int schedule_is_on(void) { return pct.running != NULL; }

uint64_t schedule_get_steps(void) { return pct.steps; }

uint64_t schedule_get_nanoseconds(void) {
  return pct.steps * NANOSECONDS_PER_STEP;
}

void schedule_note_progress(void) {
  if (schedule_is_on()) {
    pct.yields = 0;
  }
}

uint32_t schedule_random(void) { return schedule_mix(&pct.random); }

static void open_window(void) {
  unsigned count = 1 + schedule_random() % MOST_PREEMPTIONS;
  for (unsigned index = 0; index < MOST_PREEMPTIONS; ++index) {
    pct.preemptions[index] =
        index < count && pct.window_steps > 0
            ? pct.steps + 1 + schedule_random() % pct.window_steps
            : 0;
  }
  pct.window_end =
      pct.window_steps > 0 ? pct.steps + pct.window_steps : UINT64_MAX;
  for (size_t index = 0; index < pct.count; ++index) {
    pct.fibers[index].priority = schedule_random();
  }
  pct.is_unsettled = 1;
}

void schedule_restart(uint64_t seed, unsigned steps) {
  pct.random = seed * 0xd1342543de82ef95ULL;
  pct.steps = 0;
  pct.window_steps = steps;
  for (size_t index = 0; index < pct.count; ++index) {
    pct.fibers[index].packet = 0;
  }
  open_window();
}

static struct fiber *add_fiber(void) {
  harness_require(pct.count < MOST_FIBERS, "harness", "too many threads");
  struct fiber *fiber = &pct.fibers[pct.count++];
  fiber->locals = harness_allocate(local_bytes);
  return fiber;
}

void schedule_start(uint64_t seed) {
  pct.running = add_fiber();
  pct.running->is_endless = 1;
  schedule_restart(seed, DEFAULT_WINDOW_STEPS);
}

static void switch_to(struct fiber *next) {
  struct fiber *own = pct.running;
  size_t at = 0;
  for (size_t index = 0; index < local_count; at += locals[index++].bytes) {
    memcpy(own->locals + at, locals[index].variable, locals[index].bytes);
    memcpy(locals[index].variable, next->locals + at, locals[index].bytes);
  }
  pct.running = next;
  swapcontext(&own->registers, &next->registers);
}

static void run_highest(void) {
  struct fiber *best = NULL;
  for (struct fiber *fiber = pct.fibers; fiber < pct.fibers + pct.count;
       ++fiber) {
    if (!fiber->is_done && !fiber->awaited &&
        (!best || fiber->priority > best->priority)) {
      best = fiber;
    }
  }
  harness_require(best != NULL, "deadlock", "every thread is waiting");
  pct.is_unsettled = 0;
  if (best != pct.running) {
    switch_to(best);
  }
}

static void enter_fiber(void) {
  pct.running->run(pct.running->argument);
  harness_exit_thread();
}

void schedule_spawn(void (*run)(unsigned), unsigned argument, int is_endless) {
  struct fiber *fiber = add_fiber();
  fiber->run = run;
  fiber->argument = argument;
  fiber->is_endless = is_endless;
  fiber->priority = woken_priority;
  getcontext(&fiber->registers);
  fiber->registers.uc_stack.ss_sp = harness_allocate(STACK_BYTES);
  fiber->registers.uc_stack.ss_size = STACK_BYTES;
  makecontext(&fiber->registers, enter_fiber, 0);
  pct.is_unsettled = 1;
}

void schedule_join(void) {
  for (size_t index = 0; index < pct.count; ++index) {
    while (!pct.fibers[index].is_endless && !pct.fibers[index].is_done) {
      schedule_block(&pct.fibers[index]);
    }
  }
}

void schedule_exit(void) {
  pct.running->is_done = 1;
  schedule_wake(pct.running, 1);
  run_highest();
  harness_fail("the schedule", "a thread ran after its end");
}

void schedule_step(void) {
  const struct harness_packet *packet = harness_current();
  if (packet && pct.running->packet != packet->number + 1) {
    pct.running->packet = packet->number + 1;
    pct.running->priority = schedule_random();
    run_highest();
  }
  /* The control plane's steps count too, or nothing would interrupt it. */
  if (packet || !races_are_on()) {
    if (++pct.steps > pct.window_end) {
      open_window();
    }
    for (unsigned index = 0; index < MOST_PREEMPTIONS; ++index) {
      if (pct.preemptions[index] == pct.steps) {
        pct.running->priority = --pct.lowest;
        pct.is_unsettled = 1;
      }
    }
  }
  if (pct.is_unsettled) {
    run_highest();
  }
}

void schedule_yield(void) {
  harness_require(++pct.yields < YIELDS_WHEN_STUCK * pct.count, "deadlock",
                  "the threads wait for each other for ever");
  pct.running->priority = --pct.lowest;
  run_highest();
}

void schedule_block(const void *condition) {
  pct.running->awaited = condition;
  run_highest();
}

void schedule_wake(const void *condition, int wakes_all) {
  (void)wakes_all;
  for (struct fiber *fiber = pct.fibers; fiber < pct.fibers + pct.count;
       ++fiber) {
    if (fiber->awaited == condition) {
      fiber->awaited = NULL;
      fiber->priority = woken_priority + schedule_random();
      pct.is_unsettled = 1;
    }
  }
}
