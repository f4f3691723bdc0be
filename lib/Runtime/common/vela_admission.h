/* Which elements a cache lets in, and which it puts out. All of this is advice:
 * threads may overwrite each other's counts, and lose only some accuracy. */

#ifndef VELA_ADMISSION_H
#define VELA_ADMISSION_H

#include "vela_arithmetic.h"
#include "vela_memory.h"

typedef VELA_LOCAL struct vela_cache_state *vela_cache_view;

enum {
  /* Until it has met so many full sets in a row, a thread promotes every
   * miss. */
  VELA_FULL_SETS = 16,
  VELA_MISSES_BETWEEN_PROMOTIONS = 32,
  VELA_FAILURES_BEFORE_FORCING = 3,
  VELA_NEWCOMER_USES = 2,
  /* A word of the sketch is a fingerprint, an epoch and a count. */
  VELA_COUNT_MASK = 0xfff,
  VELA_EPOCH_SHIFT = 12,
  VELA_EPOCH_MASK = 0x3f,
  VELA_FINGERPRINT_SHIFT = 18
};

/* Slots are in sets of so many. */
#define VELA_WAYS(slots)                                                       \
  ((slots) >= VELA_CACHE_WAYS ? (uint32_t)VELA_CACHE_WAYS                      \
                              : (slots) + ((slots) == 0))

/* Apart from the program's own random numbers, which a cache must not
 * change. */
VELA_INLINE uint32_t vela_roll(vela_cache_view view) {
  return vela_mix(view->random += 0x9e3779b9U);
}

/* A number below `limit`, without a division. */
VELA_INLINE uint32_t vela_reduce(uint32_t hash, uint32_t limit) {
  return (uint32_t)(vela_multiply64(hash, limit) >> 32);
}

/* The first slot of a set. */
VELA_INLINE uint32_t vela_choose_set(uint32_t hash, uint32_t slots) {
  return vela_reduce(hash, slots / VELA_WAYS(slots)) * VELA_WAYS(slots);
}

VELA_INLINE void vela_note_hit(vela_cache_view view, vela_memory uses) {
  if (vela_roll(view) % VELA_HITS_PER_SAMPLE == 0) {
    vela_memory_update(uses, 4, VELA_ADD, 1);
  }
}

/* One bucket of a HeavyKeeper (Gong et al., 2018), with a base of 2. A bucket
 * of an earlier epoch counts as empty, which clears the sketch at no cost. */
VELA_INLINE uint32_t vela_keep_heavy(vela_cache_view view, vela_memory bucket,
                                     uint32_t fingerprint) {
  uint32_t word = vela_memory_read32(bucket, VELA_SHARED);
  uint32_t tally = word & VELA_COUNT_MASK;
  uint32_t age = (view->epoch - (word >> VELA_EPOCH_SHIFT)) & VELA_EPOCH_MASK;
  /* Another thread may be an epoch ahead. */
  if (tally == 0 || (age != 0 && age != VELA_EPOCH_MASK)) {
    word = fingerprint << VELA_FINGERPRINT_SHIFT |
           (view->epoch & VELA_EPOCH_MASK) << VELA_EPOCH_SHIFT;
    tally = 0;
  }
  if (word >> VELA_FINGERPRINT_SHIFT == fingerprint) {
    vela_memory_write32(bucket, VELA_AS_ADVICE(VELA_SHARED),
                        word + (tally < VELA_COUNT_MASK));
    return tally + 1;
  }
  vela_memory_write32(bucket, VELA_AS_ADVICE(VELA_SHARED),
                      word - (tally < 32 && (vela_roll(view) &
                                             ((1U << (tally - 1)) - 1)) == 0));
  return 0;
}

/* Whether to promote the element. It must have been counted more often than
 * those that the thread has promoted, on average, or follow three that were
 * not. */
VELA_INLINE int vela_note_miss(vela_cache_view view, vela_memory sketch,
                               uint32_t slots, uint32_t index) {
  uint32_t hash = vela_mix(index + 1);
  uint32_t tally = 0;
  uint32_t row;
  if (view->full_sets < VELA_FULL_SETS) {
    return 1;
  }
  view->wait -= view->wait > 0;
  if (vela_roll(view) % VELA_MISSES_PER_SAMPLE != 0) {
    return 0;
  }
  for (row = 0; row < 2; ++row) {
    uint32_t own = vela_keep_heavy(view,
                                   sketch + (vela_size)row * slots +
                                       vela_reduce(vela_mix(hash + row), slots),
                                   hash >> VELA_FINGERPRINT_SHIFT);
    tally = own > tally ? own : tally;
  }
  /* The average is kept in sixteenths. */
  if (view->wait > 0 || tally < 2 ||
      (16 * tally <= view->average &&
       ++view->failures <= VELA_FAILURES_BEFORE_FORCING)) {
    return 0;
  }
  view->average += tally - (view->average + 8) / 16;
  view->failures = 0;
  view->wait = VELA_MISSES_BETWEEN_PROMOTIONS;
  return 1;
}

/* The least used slot of a set; the others' uses fade. The clock counts
 * promotions, and a quarter of the slots' worth make an epoch. */
VELA_INLINE uint32_t vela_choose_victim(vela_cache_view view, vela_memory clock,
                                        vela_memory set_uses, uint32_t slots) {
  VELA_LOCAL uint32_t uses[VELA_CACHE_WAYS];
  uint32_t victim = 0;
  uint32_t way;
  vela_memory_read_burst(uses, set_uses, VELA_ATOMIC, VELA_WAYS(slots));
  for (way = 1; way < VELA_WAYS(slots); ++way) {
    victim = uses[way] < uses[victim] ? way : victim;
  }
  if (uses[victim] == 0) {
    view->full_sets = view->full_sets < VELA_FULL_SETS ? 0 : view->full_sets;
  } else {
    view->full_sets += view->full_sets < VELA_FULL_SETS;
    for (way = 0; way < VELA_WAYS(slots); ++way) {
      uses[way] -= (uses[way] + 2) / 4;
    }
  }
  uses[victim] = VELA_NEWCOMER_USES;
  vela_memory_write_burst(set_uses, VELA_ATOMIC, uses, VELA_WAYS(slots));
  view->epoch = (uint32_t)vela_memory_fetch_update(clock, 4, VELA_ADD, 1) /
                (slots / 4 + 1);
  return victim;
}

#endif
