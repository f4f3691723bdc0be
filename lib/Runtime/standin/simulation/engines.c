/* What the simulated threads' work costs: their instructions, and their
 * accesses to memory through caches and engines. */

#include "simulation.h"

#include <string.h>

enum { CACHE_LINE_BYTES = 64, WAYS = 8, RECENT_LINES = 1 << 12 };

/* When each engine is next free. */
static double engines_free[SIMULATION_ENGINES];

/* When each line that was recently updated can be updated again. */
static struct {
  uintptr_t line;
  double free;
} recent_lines[RECENT_LINES];

/* For each cache, its sets of lines, the most recently used first. */
static uintptr_t *caches[SIMULATION_TIERS][SIMULATION_MOST_LEVELS];

static double get_later(double first, double second) {
  return first > second ? first : second;
}

static uint32_t hash_line(uintptr_t line) {
  return (uint32_t)(line * 0x9e3779b97f4a7c15ULL >> 32);
}

/* Brings the line into the cache, and says whether it was there already. */
static int touch_cache(unsigned tier, unsigned level, uintptr_t line) {
  uint64_t sets =
      simulation_tiers[tier].cache_bytes[level] / CACHE_LINE_BYTES / WAYS + 1;
  if (!caches[tier][level]) {
    caches[tier][level] = harness_allocate(sets * WAYS * sizeof(uintptr_t));
  }
  uintptr_t *set = caches[tier][level] + (hash_line(line) * sets >> 32) * WAYS;
  uintptr_t moved = line;
  for (unsigned way = 0; way < WAYS; ++way) {
    uintptr_t held = set[way];
    set[way] = moved;
    if (held == line) {
      return 1;
    }
    moved = held;
  }
  return 0;
}

static struct simulation_cost find_cost(struct simulation_access access,
                                        uintptr_t line) {
  const struct simulation_tier *tier = &simulation_tiers[access.tier];
  unsigned level = 0;
  while (level + 1 < tier->levels && !touch_cache(access.tier, level, line)) {
    ++level;
  }
  unsigned size = 0;
  while (size + 1 < SIMULATION_SIZES && 4U << size < access.bytes) {
    ++size;
  }
  return tier->costs[level][access.is_atomic][access.operation][size];
}

static void charge(unsigned step, struct simulation_work work) {
  struct timeline *own = events_get_timeline();
  own->pending.cycles += work.cycles;
  own->pending.wait += work.wait;
  own->step = step;
  report_time(step, COMPUTING, work.cycles);
  report_time(step, AWAITING_MEMORY, work.wait);
}

void simulation_note_step(unsigned step) {
  charge(step, simulation_steps[step]);
}

void simulation_note_taking(void) {
  struct timeline *own = events_get_timeline();
  if (own->core && harness_current()) {
    own->ready += SIMULATION_HAND_OVER;
    report_time(own->step, AWAITING_MEMORY, SIMULATION_HAND_OVER);
  }
}

void simulation_begin_packet(void) {
  const struct timeline *own = events_get_timeline();
  if (own->is_dispatcher) {
    charge(STEP_DISPATCH, (struct simulation_work){SIMULATION_DISPATCH, 0});
  } else if (own->core) {
    charge(STEP_RECEIVE, simulation_receiving);
  }
}

void simulation_send_packet(void) { charge(STEP_SEND, simulation_sending); }

unsigned simulation_find_tier(const char *name) {
  unsigned tier = 0;
  while (tier < SIMULATION_TIERS &&
         strcmp(simulation_tiers[tier].name, name) != 0) {
    ++tier;
  }
  return tier;
}

/* An operation takes effect when it reaches its engine, half way through its
 * latency. An engine serves operations in the order of their arrival, so the
 * time in its queue delays only the reply. */
void simulation_access(struct simulation_access access) {
  struct timeline *own = events_get_timeline();
  if (!own->core || !harness_current() || access.tier >= SIMULATION_TIERS) {
    return;
  }
  uintptr_t line = (uintptr_t)access.address / CACHE_LINE_BYTES;
  struct simulation_cost cost = find_cost(access, line);
  charge(own->step, (struct simulation_work){SIMULATION_ACCESS, 0});
  events_advance(cost.wait / 2);

  unsigned engine = simulation_tiers[access.tier].engines[access.is_atomic];
  double done = get_later(own->ready + cost.wait / 2, events_get_time());
  if (cost.service > 0) {
    done = get_later(done, engines_free[engine]) + cost.service;
    engines_free[engine] = done;
    report_engine(engine, cost.service);
  }
  if (access.is_atomic && access.operation != SIMULATION_READ) {
    size_t slot = hash_line(line) % RECENT_LINES;
    if (recent_lines[slot].line == line) {
      done = get_later(done, recent_lines[slot].free);
    }
    recent_lines[slot].line = line;
    recent_lines[slot].free =
        done + (access.is_posted ? 0 : SIMULATION_CONTENDED_ATOMIC);
  }
  /* A thread runs ahead of a posted command by at most that one's latency. */
  own->last_access = get_later(
      done + (access.is_posted ? -cost.wait : cost.wait / 2) - own->ready, 0);
  own->ready += own->last_access;
  report_time(own->step, AWAITING_MEMORY, own->last_access);
  report_access();
}

void simulation_use_queue(void) {
  events_get_timeline()->step = STEP_DISPATCH;
  simulation_access((struct simulation_access){NULL, 4, SIMULATION_QUEUE_TIER,
                                               0, SIMULATION_READ, 0});
}
