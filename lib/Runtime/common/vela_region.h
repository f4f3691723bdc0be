/* Restartable regions: a packet reads without a lock, and then either validates
 * the versions of its locks or takes the locks.
 *
 * A region has a slot for each key that it uses. It is open until it commits.
 * While it is open it changes nothing, so a step that gives 0 can send it back
 * to its start. What it has read may be inconsistent until then. That does no
 * harm: every index is checked, a fault is forgotten at a restart, and a link
 * in a table always leads to some node.
 *
 * A thread waits for a lock only if that comes after all that it holds of the
 * mutex. It only tries an earlier one. If that fails, it lets go of them all,
 * takes them in order and restarts. So no threads can deadlock.
 *
 * Once a region has met a writer, or has restarted VELA_MAX_RESTARTS times, it
 * takes each lock that it would have observed. */

#ifndef VELA_REGION_H
#define VELA_REGION_H

#include "vela_mutex.h"

/* A lock that a reader has waited for this often is taken instead. That must
 * outlast a queue of all threads at the lock. Otherwise the readers join the
 * queue, and it never ends. */
enum { VELA_MAX_WAITS = 1 << 14 };
/* See vela_try_to_write. */
enum { VELA_COURTESY_READS = 6 };

typedef VELA_LOCAL struct vela_region_state *vela_region;

/* A loop over many slots is too long to repeat at every step. */
#if VELA_REGION_SLOTS > 2
#define VELA_SLOT_LOOP VELA_OUTLINE
#else
#define VELA_SLOT_LOOP VELA_INLINE
#endif

#define VELA_FOR_EACH_SLOT(slot, slots)                                        \
  for ((slot) = 0; (slot) < VELA_REGION_SLOTS; ++(slot))                       \
    if (((slots) >> (slot)) & 1)

/* Those of `slots` that have the lock `instance`. */
VELA_INLINE uint32_t vela_slots_of(vela_region region, uint32_t slots,
                                   uint32_t instance) {
  uint32_t found = 0;
  uint32_t slot;
  VELA_FOR_EACH_SLOT(slot, slots) {
    found |= (uint32_t)(region->instance[slot] == instance) << slot;
  }
  return found;
}

/* Whether every slot that has observed the lock `instance` saw `version`. */
VELA_INLINE int vela_saw_version(vela_region region, uint32_t instance,
                                 uint32_t version) {
  uint32_t slot;
  VELA_FOR_EACH_SLOT(slot, region->observed) {
    if (region->instance[slot] == instance &&
        region->version[slot] != version) {
      return 0;
    }
  }
  return 1;
}

/* Gives up the locks of `slots`, except one that another slot needs too. */
VELA_OUTLINE void vela_let_go(vela_region region, vela_memory locks,
                              uint32_t mask, uint32_t slots) {
  uint32_t slot;
  VELA_FOR_EACH_SLOT(slot, slots & (region->held | region->shared)) {
    uint32_t instance = region->instance[slot];
    uint32_t is_held = (region->held >> slot) & 1;
    region->held &= ~(1U << slot);
    region->shared &= ~(1U << slot);
    if (vela_slots_of(region, region->held | region->shared, instance) == 0) {
      vela_memory_update(is_held ? locks + instance : VELA_SHARERS_OF(instance),
                         4, VELA_ADD, is_held ? 1 : VELA_NONE);
    }
  }
}

/* Each of these two gives the lock's version, which is odd if it has failed. */

VELA_INLINE uint32_t vela_take_alone(vela_memory locks, uint32_t mask,
                                     uint32_t features, uint32_t instance,
                                     int may_wait) {
  uint32_t version = may_wait ? vela_lock_low_bit(locks + instance)
                              : vela_set_low_bit(locks + instance);
  if (may_wait) {
    vela_await_sharers(locks, mask, features, instance);
  } else if ((version & 1) == 0 && (features & VELA_SHARERS) &&
             vela_memory_read32(VELA_SHARERS_OF(instance), VELA_ATOMIC) != 0) {
    vela_clear_low_bit(locks + instance);
    return 1;
  }
  return version;
}

VELA_INLINE uint32_t vela_take_jointly(vela_memory locks, uint32_t mask,
                                       uint32_t instance, int may_wait) {
  for (;;) {
    uint32_t version;
    vela_memory_confirmed_update(VELA_SHARERS_OF(instance), 4, VELA_ADD, 1);
    version = vela_memory_read32(locks + instance, VELA_ATOMIC);
    if ((version & 1) == 0) {
      return version;
    }
    vela_memory_update(VELA_SHARERS_OF(instance), 4, VELA_ADD, VELA_NONE);
    if (!may_wait) {
      return version;
    }
    while (vela_memory_read32(locks + instance, VELA_ATOMIC) & 1) {
      vela_memory_back_off();
    }
  }
}

/* The slot among `slots`, which has one, whose lock comes first. */
VELA_INLINE uint32_t vela_first_slot(vela_region region, uint32_t slots) {
  uint32_t first = VELA_NONE;
  uint32_t slot;
  VELA_FOR_EACH_SLOT(slot, slots) {
    if (first == VELA_NONE ||
        region->instance[slot] < region->instance[first]) {
      first = slot;
    }
  }
  return first;
}

VELA_INLINE int vela_comes_last(vela_region region, uint32_t instance) {
  uint32_t slot;
  VELA_FOR_EACH_SLOT(slot, region->held | region->shared) {
    if (region->instance[slot] > instance) {
      return 0;
    }
  }
  return 1;
}

/* Takes the locks of some chosen slots. Gives 0 if the region must restart; it
 * then holds all of those locks alone. */
VELA_OUTLINE uint32_t vela_take_locks(vela_region region, vela_memory locks,
                                      uint32_t mask, uint32_t features,
                                      uint32_t exclusive, uint32_t shared) {
  uint32_t is_valid = 1;
  uint32_t wanted;
  while ((wanted = (exclusive | shared) & ~(region->held | region->shared))) {
    uint32_t instance = region->instance[vela_first_slot(region, wanted)];
    uint32_t slots = vela_slots_of(region, wanted | region->observed, instance);
    int may_wait = vela_comes_last(region, instance);
    uint32_t version;
    if (vela_slots_of(region, region->held, instance) != 0) {
      region->held |= slots;
      continue;
    }
    version = slots & exclusive
                  ? vela_take_alone(locks, mask, features, instance, may_wait)
                  : vela_take_jointly(locks, mask, instance, may_wait);
    if ((version & 1) == 0) {
      *(slots & exclusive ? &region->held : &region->shared) |= slots;
      is_valid &= (uint32_t)vela_saw_version(region, instance, version);
      region->observed &= ~slots;
    } else {
      exclusive |= shared | region->held;
      vela_let_go(region, locks, mask, VELA_NONE);
      is_valid = 0;
    }
  }
  return is_valid;
}

VELA_INLINE void vela_begin_region(vela_context t, VELA_MUTEX_PARAMETERS) {
  vela_region region = &t->regions[mutex];
  (void)locks, (void)mask;
  region->is_open = !VELA_SINGLE_THREADED;
  region->restarts = region->chosen = region->observed = 0;
  region->fault = t->fault;
  if (features & VELA_STAMPS) {
    region->first_reading = region->timed = 0;
  }
  VELA_ON_REGION(0);
}

/* Forgets what the region has read, and gives 0. */
VELA_OUTLINE uint32_t vela_restart(vela_context t, vela_region region,
                                   vela_memory locks, uint32_t mask) {
  int32_t cache;
  vela_let_go(region, locks, mask, region->shared);
  region->restarts =
      region->held != 0 ? (uint32_t)VELA_MAX_RESTARTS : region->restarts + 1;
  region->chosen = region->observed = 0;
  region->timed = 0;
  t->fault = region->fault;
  for (cache = 0; cache < VELA_CACHES; ++cache) {
    t->caches[cache].element = VELA_NONE;
  }
  VELA_ON_REGION(1);
  return 0;
}

VELA_INLINE void vela_choose(vela_context t, VELA_MUTEX_PARAMETERS,
                             uint32_t slot, uint32_t key) {
  vela_region region = &t->regions[mutex];
  (void)features;
  if (!region->is_open || ((region->chosen >> slot) & 1)) {
    return;
  }
  /* The slot may hold another key's lock from before a restart. */
  if (((region->held >> slot) & 1) && region->instance[slot] != (key & mask)) {
    vela_let_go(region, locks, mask, 1U << slot);
  }
  region->chosen |= 1U << slot;
  region->instance[slot] = key & mask;
}

VELA_INLINE void vela_choose_if(vela_context t, VELA_MUTEX_PARAMETERS,
                                uint32_t slot, uint32_t key,
                                uint32_t condition) {
  if (condition) {
    vela_choose(t, VELA_MUTEX_ARGUMENTS, slot, key);
  }
}

/* The steps from here on give 0 if the region must restart. */

VELA_INLINE uint32_t vela_observe(vela_context t, VELA_MUTEX_PARAMETERS,
                                  uint32_t slot, uint32_t key) {
  vela_region region = &t->regions[mutex];
  uint32_t waits = 0;
  if (!region->is_open) {
    return 1;
  }
  vela_choose(t, VELA_MUTEX_ARGUMENTS, slot, key);
  if (((region->observed | region->held) >> slot) & 1) {
    return 1;
  }
  /* A thread that holds a lock may wait for another only in order. */
  while (region->restarts < VELA_MAX_RESTARTS && waits < VELA_MAX_WAITS) {
    uint32_t version = vela_memory_read32(locks + (key & mask), VELA_ATOMIC);
    if ((version & 1) == 0) {
      region->version[slot] = version;
      region->has_waited = waits > 0;
      region->observed |= 1U << slot;
      return 1;
    }
    waits = region->held != 0 ? (uint32_t)VELA_MAX_WAITS : waits + 1;
    vela_memory_back_off();
  }
  return vela_take_locks(region, locks, mask, features, 1U << slot, 0) ||
         vela_restart(t, region, locks, mask);
}

/* With a shared clock, a writer that has been overtaken does not queue for the
 * lock. It reads again, and will mostly find its write made.
 *
 * After one writer, others are waiting to find just that. The next writer gives
 * them the time of a few reads, or it would make them all restart. */
VELA_INLINE uint32_t vela_try_to_write(vela_context t, VELA_MUTEX_PARAMETERS,
                                       uint32_t slot) {
  vela_region region = &t->regions[mutex];
  uint32_t instance = region->instance[slot];
  uint32_t version;
  uint32_t reads;
  if (!region->is_open || region->held != 0 ||
      ((region->observed >> slot) & 1) == 0) {
    return 1;
  }
  for (reads = 0; (region->has_waited || region->restarts > 0) &&
                  reads < VELA_COURTESY_READS;
       ++reads) {
    if (!vela_saw_version(region, instance,
                          vela_memory_read32(locks + instance, VELA_ATOMIC))) {
      return vela_restart(t, region, locks, mask);
    }
  }
  version = vela_set_low_bit(locks + instance);
  if (!vela_saw_version(region, instance, version)) {
    if ((version & 1) == 0) {
      vela_clear_low_bit(locks + instance);
    }
    return vela_restart(t, region, locks, mask);
  }
  vela_await_sharers(locks, mask, features, instance);
  region->held = vela_slots_of(region, region->observed, instance);
  region->observed &= ~region->held;
  return 1;
}

VELA_SLOT_LOOP int vela_validate(vela_region region, vela_memory locks) {
  uint32_t slot;
  VELA_FOR_EACH_SLOT(slot, region->observed) {
    if (vela_memory_read32(locks + region->instance[slot], VELA_ATOMIC) !=
        region->version[slot]) {
      return 0;
    }
  }
  return 1;
}

VELA_INLINE uint32_t vela_acquire(vela_context t, VELA_MUTEX_PARAMETERS,
                                  uint32_t exclusive, uint32_t shared) {
  vela_region region = &t->regions[mutex];
  if (!region->is_open) {
    return 1;
  }
  return ((((exclusive | shared) & region->chosen) == 0 ||
           vela_take_locks(region, locks, mask, features,
                           exclusive & region->chosen,
                           shared & region->chosen)) &&
          vela_validate(region, locks)) ||
         vela_restart(t, region, locks, mask);
}

VELA_INLINE uint32_t vela_commit(vela_context t, VELA_MUTEX_PARAMETERS,
                                 uint32_t exclusive, uint32_t shared) {
  if (!vela_acquire(t, VELA_MUTEX_ARGUMENTS, exclusive, shared)) {
    return 0;
  }
  t->regions[mutex].is_open = 0;
  t->regions[mutex].observed = 0;
  return 1;
}

VELA_INLINE void vela_release(vela_context t, VELA_MUTEX_PARAMETERS,
                              uint32_t slots) {
  vela_region region = &t->regions[mutex];
  uint32_t slot;
  if (((region->held | region->shared) & slots) == 0) {
    return;
  }
  if (region->held != 0) {
    VELA_ON_LOCK(t, mutex, region->instance[0]);
  }
  VELA_FOR_EACH_SLOT(
      slot, features & VELA_STAMPS ? slots & region->held & region->timed : 0) {
    vela_memory_write64(VELA_STAMP_OF(region->instance[slot]), VELA_ATOMIC,
                        region->reading);
  }
  vela_let_go(region, locks, mask, slots);
}

/* A lock's stamp is its last holder's reading of the clock. If this packet had
 * arrived by then, that reading is as true for it as `now` is. A time that it
 * would store is then there already, and it needs no lock for that. `slot` is
 * VELA_NONE if the reading meets times under several locks. */
VELA_INLINE uint64_t vela_share_clock(vela_context t, VELA_MUTEX_PARAMETERS,
                                      uint32_t slot, uint64_t now) {
  vela_region region = &t->regions[mutex];
  uint32_t slots = region->observed | region->held;
  (void)features;
  if (region->first_reading == 0) {
    region->first_reading = now;
  } else if (slot != VELA_NONE && region->is_open && region->timed == 0 &&
             ((slots >> slot % 32) & 1)) {
    uint64_t stamp =
        vela_memory_read64(VELA_STAMP_OF(region->instance[slot]), VELA_ATOMIC);
    if (stamp >= region->first_reading) {
      now = stamp;
      slots = 1U << slot % 32;
      VELA_ON_OTHER_INPUT(now);
    }
  }
  region->reading = now;
  /* The bit that no slot has shows that there is a reading. */
  region->timed = slots | 1U << 31;
  return now;
}

enum vela_loan { VELA_REFUSED, VELA_HELD_ALREADY, VELA_BORROWED };

/* Tries a lock, of any kind of mutex, for a moment's work on the cache. It is
 * refused if what the region has read under that lock is stale. */
VELA_INLINE uint32_t vela_borrow_lock(vela_context t, VELA_MUTEX_PARAMETERS,
                                      uint32_t key) {
  uint32_t instance = key & mask;
  uint32_t version;
  uint32_t slot;
  vela_region region;
  if (VELA_SINGLE_THREADED || mutex == VELA_NONE ||
      t->held[mutex] == instance + 1) {
    return VELA_HELD_ALREADY;
  }
  if ((features & VELA_VERSIONS) == 0) {
    return vela_set_low_bit(locks + instance) == 0 ? VELA_BORROWED
                                                   : VELA_REFUSED;
  }
  region = &t->regions[mutex];
  if (vela_slots_of(region, region->held, instance) != 0) {
    return VELA_HELD_ALREADY;
  }
  version = vela_take_alone(locks, mask, features, instance, 0);
  if (version & 1) {
    return VELA_REFUSED;
  }
  if (!vela_saw_version(region, instance, version)) {
    vela_clear_low_bit(locks + instance);
    return VELA_REFUSED;
  }
  VELA_FOR_EACH_SLOT(slot, vela_slots_of(region, region->observed, instance)) {
    region->version[slot] = version + 2;
  }
  return VELA_BORROWED;
}

VELA_INLINE void vela_return_lock(VELA_MUTEX_PARAMETERS, uint32_t key,
                                  uint32_t loan) {
  (void)mutex;
  if (loan == VELA_BORROWED) {
    vela_release_word(locks + (key & mask), features);
  }
}

#endif
