/* The simulator's threads, their cores, and the order in which they run.
 *
 * A thread is a fiber with at most one event pending. Events wait in a timing
 * wheel (Varghese and Lauck, 1987) with a slot for each cycle. */

#include "schedule.h"
#include "simulation.h"
#include "vela_config.h"

#include <setjmp.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>

enum {
  MOST_FIBERS = VELA_THREADS + SIMULATION_DISPATCHERS + 8,
  STACK_BYTES = 1 << 20,
  WHEEL_SLOTS = 1 << 12,
  WAIT_LISTS = 1 << 13,
  SLICE_CYCLES = 64,
  /* How long a thread without a packet pauses when it polls. */
  POLL_CYCLES = 2000
};

/* No packet has ended for so long only if the threads wait for each other. */
static const double cycles_when_stuck = 1e9;

struct fiber {
  /* Its next event, which either takes its core or lets it run. */
  uint64_t due;
  struct fiber *next;
  int needs_core;
  double delay;
  struct timeline timeline;
  uint8_t *locals;
  int has_started;
  int is_endless;
  int is_done;
  void (*run)(unsigned);
  unsigned argument;
  jmp_buf registers;
  ucontext_t start;
};

struct fiber_list {
  struct fiber *first;
  struct fiber *last;
};

static struct {
  struct fiber fibers[MOST_FIBERS];
  size_t count;
  struct fiber *running;
  uint64_t now;
  uint64_t last_progress;
  size_t events;
  struct fiber_list wheel[WHEEL_SLOTS];
  uint64_t occupied[WHEEL_SLOTS / 64];
  double cores[MOST_FIBERS];
  uint64_t random;
  /* All the threads' own variables lie between these. */
  uint8_t *locals_start;
  uint8_t *locals_end;
} world;

static struct {
  const void *condition;
  struct fiber_list waiting;
} wait_lists[WAIT_LISTS];

static void append_fiber(struct fiber_list *list, struct fiber *fiber) {
  fiber->next = NULL;
  *(list->first ? &list->last->next : &list->first) = fiber;
  list->last = fiber;
}

static void add_event(struct fiber *fiber, uint64_t due) {
  fiber->due = due > world.now ? due : world.now;
  /* One that is more than a turn away is put back when its slot comes. */
  uint64_t slot =
      (fiber->due - world.now < WHEEL_SLOTS ? fiber->due
                                            : world.now + WHEEL_SLOTS - 1) %
      WHEEL_SLOTS;
  append_fiber(&world.wheel[slot], fiber);
  world.occupied[slot / 64] |= (uint64_t)1 << slot % 64;
  ++world.events;
}

static struct fiber *take_event(void) {
  harness_require(world.events > 0, "deadlock", "every thread is waiting");
  uint64_t ahead;
  while ((ahead = world.occupied[world.now % WHEEL_SLOTS / 64] >>
                  world.now % 64) == 0) {
    world.now += 64 - world.now % 64;
  }
  world.now += (unsigned)__builtin_ctzll(ahead);
  uint64_t slot = world.now % WHEEL_SLOTS;
  struct fiber *fiber = world.wheel[slot].first;
  world.wheel[slot].first = fiber->next;
  if (!fiber->next) {
    world.occupied[slot / 64] &= ~((uint64_t)1 << slot % 64);
  }
  --world.events;
  return fiber;
}

/* A core runs one thread at a time, in the order in which they became ready. */
static void take_core(struct fiber *fiber) {
  struct timeline *own = &fiber->timeline;
  double start = *own->core > own->ready ? *own->core : own->ready;
  /* Work that includes waits leaves the core at each of them. */
  fiber->needs_core =
      own->pending.wait > 0 && own->pending.cycles > SLICE_CYCLES;
  double share = fiber->needs_core ? SLICE_CYCLES / own->pending.cycles : 1;
  if (own->pending.cycles > 0) {
    report_time(own->step, AWAITING_CORE, start - own->ready);
    own->ready = *own->core = start + share * own->pending.cycles;
  }
  own->ready += share * own->pending.wait;
  own->pending.cycles *= 1 - share;
  own->pending.wait *= 1 - share;
  add_event(fiber,
            (uint64_t)(own->ready + (fiber->needs_core ? 0 : fiber->delay)));
}

static void switch_fiber(struct fiber *next) {
  struct fiber *own = world.running;
  size_t bytes = (size_t)(world.locals_end - world.locals_start);
  memcpy(own->locals, world.locals_start, bytes);
  memcpy(world.locals_start, next->locals, bytes);
  world.running = next;
  /* Unlike swapcontext, these make no system call. */
  if (_setjmp(own->registers) != 0) {
    return;
  }
  if (next->has_started) {
    _longjmp(next->registers, 1);
  }
  next->has_started = 1;
  setcontext(&next->start);
}

static void run_next(void) {
  for (;;) {
    struct fiber *next = take_event();
    if (next->due > world.now) {
      add_event(next, next->due);
    } else if (next->needs_core) {
      take_core(next);
    } else {
      if (next != world.running) {
        switch_fiber(next);
      }
      return;
    }
  }
}

struct timeline *events_get_timeline(void) { return &world.running->timeline; }

double events_get_time(void) { return (double)world.now; }

void events_advance(double delay) {
  struct fiber *own = world.running;
  own->needs_core = 1;
  own->delay = delay;
  add_event(own, (uint64_t)own->timeline.ready);
  run_next();
}

void events_sleep_until(double time) {
  struct timeline *own = events_get_timeline();
  own->ready = time > own->ready ? time : own->ready;
  if ((uint64_t)time > world.now) {
    add_event(world.running, (uint64_t)time);
    run_next();
  }
}

void simulation_start_thread(unsigned number, int is_dispatcher) {
  struct timeline *own = events_get_timeline();
  own->is_dispatcher = is_dispatcher;
  own->core = &world.cores[number / SIMULATION_THREADS_PER_CORE +
                           (is_dispatcher ? VELA_THREADS : 0)];
}

void schedule_register_local(void *variable, size_t bytes) {
  uint8_t *start = variable;
  if (!world.locals_start || start < world.locals_start) {
    world.locals_start = start;
  }
  if (start + bytes > world.locals_end) {
    world.locals_end = start + bytes;
  }
}

int schedule_is_on(void) { return 1; }

uint64_t schedule_get_nanoseconds(void) {
  return (uint64_t)((double)world.now * 1000 / SIMULATION_CLOCK_MHZ);
}

void schedule_note_progress(void) { world.last_progress = world.now; }

uint32_t schedule_random(void) { return schedule_mix(&world.random); }

static struct fiber *add_fiber(void) {
  harness_require(world.count < MOST_FIBERS, "harness", "too many threads");
  struct fiber *fiber = &world.fibers[world.count++];
  fiber->locals = calloc(1, (size_t)(world.locals_end - world.locals_start));
  harness_require(fiber->locals != NULL, "harness", "out of memory");
  return fiber;
}

void schedule_start(uint64_t seed) {
  world.running = add_fiber();
  world.running->is_endless = world.running->has_started = 1;
  world.random = seed;
}

static void enter_fiber(void) {
  world.running->run(world.running->argument);
  harness_exit_thread();
}

void schedule_spawn(void (*run)(unsigned), unsigned argument, int is_endless) {
  struct fiber *fiber = add_fiber();
  fiber->run = run;
  fiber->argument = argument;
  fiber->is_endless = is_endless;
  getcontext(&fiber->start);
  fiber->start.uc_stack.ss_sp = harness_allocate(STACK_BYTES);
  /* The tops of the stacks would otherwise share a few sets of the cache. */
  fiber->start.uc_stack.ss_size = STACK_BYTES - world.count * 448 % 65536;
  makecontext(&fiber->start, enter_fiber, 0);
  add_event(fiber, world.now);
}

void schedule_join(void) {
  for (size_t index = 0; index < world.count; ++index) {
    while (!world.fibers[index].is_endless && !world.fibers[index].is_done) {
      schedule_block(&world.fibers[index]);
    }
  }
}

void schedule_exit(void) {
  world.running->is_done = 1;
  schedule_wake(world.running, 1);
  run_next();
  harness_fail("the simulation", "a thread ran after its end");
}

/* The stand-ins report each access themselves, with its details. */
void schedule_step(void) {}

void schedule_yield(void) {
  struct timeline *own = events_get_timeline();
  if (!own->core || !harness_current()) {
    events_sleep_until((double)world.now + POLL_CYCLES);
    return;
  }
  harness_require((double)(world.now - world.last_progress) < cycles_when_stuck,
                  "deadlock", "the threads wait for each other for ever");
  /* The access that showed it must wait was in vain too. */
  report_time(own->step, AWAITING_MEMORY, -own->last_access);
  report_time(own->step, SPINNING, own->last_access + SIMULATION_BACK_OFF);
  own->last_access = 0;
  own->ready += SIMULATION_BACK_OFF;
}

static struct fiber_list *find_wait_list(const void *condition) {
  size_t slot = (uintptr_t)condition / 8 * 0x9e3779b1U / 64 % WAIT_LISTS;
  while (wait_lists[slot].condition &&
         wait_lists[slot].condition != condition) {
    slot = (slot + 1) % WAIT_LISTS;
  }
  wait_lists[slot].condition = condition;
  return &wait_lists[slot].waiting;
}

void schedule_block(const void *condition) {
  append_fiber(find_wait_list(condition), world.running);
  run_next();
  events_sleep_until((double)world.now);
}

void schedule_wake(const void *condition, int wakes_all) {
  struct fiber_list *list = find_wait_list(condition);
  for (int is_first = 1; list->first && (is_first || wakes_all); is_first = 0) {
    struct fiber *fiber = list->first;
    list->first = fiber->next;
    add_event(fiber, world.now);
  }
}
