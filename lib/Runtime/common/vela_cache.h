/* A software cache: slots in SRAM for the popular elements of a store in DRAM.
 * test/Runtime/Inputs/cache.pml is a model of this protocol.
 *
 * Each element has an entry in the index: 0, or the ticket of its slot. A
 * ticket is the slot's number and a generation, which advances whenever the
 * slot gets a new element. The slot's header has the ticket too, and the
 * element's index as a tag. The lowest bit of an entry is its lock, and that of
 * a header's ticket a promoter's claim to the slot.
 *
 * If the object's block has a lock, that is the lock of its entries. A reader
 * that only validates it borrows it to promote an element. Otherwise:
 *
 * - A reader takes no lock and never waits. Having read from a slot it checks
 *   that the header still has its ticket, and else starts again. So an element
 *   may be wider than any atomic read.
 * - A writer holds the entry's lock, which keeps the element where it is.
 * - What atomics can change is copied 8 bytes at a time, so a reader of the
 *   store that meets a write-back sees the old value or the new.
 *
 * A promoter claims a slot, and only tries the locks of the newcomer and the
 * victim. It gives up if one is taken, so it can deadlock with nobody. */

#ifndef VELA_CACHE_H
#define VELA_CACHE_H

#include "vela_admission.h"
#include "vela_bursts.h"
#include "vela_region.h"

/* An object with its cache, of which there may be none, and its block's mutex,
 * whose number may be VELA_NONE. `slot_mask` covers any slot's number. */
#define VELA_CACHE_PARAMETERS                                                  \
  vela_memory cache, uint32_t number, uint32_t slot_mask,                      \
      uint32_t slot_key_words, uint32_t is_written, vela_memory slots,         \
      uint32_t slot_engine, uint32_t slot_count, uint32_t slot_stride,         \
      uint32_t slot_size, VELA_ELEMENTS_PARAMETERS, VELA_MUTEX_PARAMETERS
#define VELA_CACHE_ARGUMENTS                                                   \
  cache, number, slot_mask, slot_key_words, is_written, slots, slot_engine,    \
      slot_count, slot_stride, slot_size, VELA_ELEMENTS_ARGUMENTS,             \
      VELA_MUTEX_ARGUMENTS
#define VELA_NO_CACHE 0, 0U, 0U, 0U, 0U, 0, VELA_BULK, 0U, 0U, 0U
/* Most functions need only a few of those. */
#define VELA_TAKES_CACHE()                                                     \
  (void)t, (void)cache, (void)number, (void)slot_mask, (void)slot_key_words,   \
      (void)is_written, (void)slots, (void)slot_engine, (void)slot_count,      \
      (void)slot_stride, (void)slot_size, (void)elements, (void)engine,        \
      (void)count, (void)stride, (void)size, (void)locks, (void)mask,          \
      (void)mutex, (void)features

/* The parts of `cache`, after its clock. Only a table's has the last two: the
 * hash of each slot's key, which is never 0, and that key. */
#define VELA_PADDED(words) (((vela_size)(words) + 7) & ~(vela_size)7)
#define VELA_ENTRY(index) (cache + VELA_CACHE_CLOCK_WORDS + (index))
#define VELA_AFTER_INDEX(parts)                                                \
  VELA_ENTRY(VELA_PADDED(count) + (parts) * VELA_PADDED(slot_count))
#define VELA_SLOT_HEADER(slot) (VELA_AFTER_INDEX(0) + 2 * (vela_size)(slot))
#define VELA_SLOT_USES(slot) (VELA_AFTER_INDEX(2) + (slot))
#define VELA_SKETCH VELA_AFTER_INDEX(3)
#define VELA_SLOT_HASH(slot) (VELA_AFTER_INDEX(5) + (slot))
#define VELA_SLOT_KEY(slot)                                                    \
  (VELA_AFTER_INDEX(6) + (vela_size)(slot) * slot_key_words)

#define VELA_SLOT_OF(ticket)                                                   \
  ((ticket) == 0 ? VELA_NONE : ((ticket) >> 1) & slot_mask)
#define VELA_SLOT_DATA(slot) (slots + (vela_size)(slot) * slot_stride)
#define VELA_STORED_DATA(index) (elements + (vela_size)(index) * stride)

#ifndef VELA_ON_CACHE_VISIT
#define VELA_ON_CACHE_VISIT(number, is_hit)
#endif

VELA_INLINE void vela_copy_element(vela_memory to, uint32_t to_engine,
                                   vela_memory from, uint32_t from_engine,
                                   uint32_t size) {
  VELA_LOCAL uint32_t buffer[16];
  uint32_t words = (size + 3) / 4;
  uint32_t done;
  if (to_engine == VELA_ATOMIC && words > 1) {
    for (done = 0; done < words; done += 2) {
      vela_memory_write64(to + done, to_engine,
                          vela_memory_read64(from + done, from_engine));
    }
    return;
  }
  for (done = 0; done + 16 <= words; done += 16) {
    vela_read_words(buffer, from + done, from_engine, 16);
    vela_write_words(to + done, to_engine, buffer, 16);
  }
  vela_read_words(buffer, from + done, from_engine, words % 16);
  vela_write_words(to + done, to_engine, buffer, words % 16);
}

/* Moves an element back to the store, with its lock held. The entry is left to
 * the caller. */
VELA_INLINE void vela_write_back(vela_context t, VELA_CACHE_PARAMETERS,
                                 uint32_t index, uint32_t slot) {
  VELA_TAKES_CACHE();
  if (is_written) {
    vela_copy_element(VELA_STORED_DATA(index), engine, VELA_SLOT_DATA(slot),
                      slot_engine, size);
  }
  if (slot_key_words > 0) {
    vela_memory_write32(VELA_SLOT_HASH(slot), VELA_SHARED, 0);
  }
}

/* Empties a slot that the thread has claimed; 0 if its element is locked. */
VELA_INLINE int vela_vacate(vela_context t, VELA_CACHE_PARAMETERS,
                            uint32_t slot, uint32_t ticket) {
  uint32_t victim = vela_memory_read32(VELA_SLOT_HEADER(slot) + 1, VELA_ATOMIC);
  uint32_t key = slot_key_words == 0 || mutex == VELA_NONE
                     ? victim
                     : vela_memory_read32(VELA_SLOT_HASH(slot), VELA_SHARED);
  uint32_t entry;
  uint32_t loan = vela_borrow_lock(t, VELA_MUTEX_ARGUMENTS, key);
  if (loan == VELA_REFUSED) {
    return 0;
  }
  entry = mutex == VELA_NONE
              ? vela_set_low_bit(VELA_ENTRY(victim))
              : vela_memory_read32(VELA_ENTRY(victim), VELA_ATOMIC);
  /* Otherwise it has been taken out, and may be in another slot by now. */
  if (entry == ticket &&
      (key != 0 || slot_key_words == 0 || mutex == VELA_NONE)) {
    vela_write_back(t, VELA_CACHE_ARGUMENTS, victim, slot);
    vela_memory_write32(VELA_ENTRY(victim), VELA_ATOMIC, 0);
    entry = 0;
  } else if (mutex == VELA_NONE && (entry & 1) == 0) {
    vela_clear_low_bit(VELA_ENTRY(victim));
  }
  vela_return_lock(VELA_MUTEX_ARGUMENTS, key, loan);
  return (entry & 1) == 0 && entry != ticket;
}

/* Fills a slot that the thread has claimed and emptied. That unlocks the entry,
 * and ends the claim. */
VELA_INLINE void vela_install(vela_context t, VELA_CACHE_PARAMETERS,
                              uint32_t index, uint32_t hash, uint32_t slot,
                              uint32_t ticket) {
  VELA_TAKES_CACHE();
  vela_memory_write64(VELA_SLOT_HEADER(slot), VELA_ATOMIC, vela_join(index, 1));
  vela_copy_element(VELA_SLOT_DATA(slot), slot_engine, VELA_STORED_DATA(index),
                    engine, size);
  if (slot_key_words > 0) {
    vela_write_words(VELA_SLOT_KEY(slot), VELA_SHARED, t->key, slot_key_words);
    vela_memory_write32(VELA_SLOT_HASH(slot), VELA_SHARED, hash);
  }
  vela_memory_write32(VELA_SLOT_HEADER(slot), VELA_ATOMIC, ticket);
  vela_memory_write32(VELA_ENTRY(index), VELA_ATOMIC, ticket);
  t->caches[number].element = index;
  t->caches[number].ticket = ticket;
}

/* Does the work of vela_promote, with the element's lock held if it has one. */
VELA_INLINE void vela_claim_slot(vela_context t, VELA_CACHE_PARAMETERS,
                                 uint32_t index, uint32_t hash,
                                 uint32_t first) {
  uint32_t slot = first + vela_choose_victim(&t->caches[number], cache,
                                             VELA_SLOT_USES(first), slot_count);
  uint32_t old = vela_set_low_bit(VELA_SLOT_HEADER(slot));
  uint32_t ticket = (old == 0 ? slot << 1 : old) + 2 * (slot_mask + 1);
  uint32_t entry;
  if (old & 1) {
    return;
  }
  entry = mutex == VELA_NONE
              ? vela_set_low_bit(VELA_ENTRY(index))
              : vela_memory_read32(VELA_ENTRY(index), VELA_ATOMIC);
  if (entry == 0 &&
      (old == 0 || vela_vacate(t, VELA_CACHE_ARGUMENTS, slot, old))) {
    vela_install(t, VELA_CACHE_ARGUMENTS, index, hash, slot,
                 ticket != 0 ? ticket : 2 * (slot_mask + 1));
    return;
  }
  if (mutex == VELA_NONE && (entry & 1) == 0) {
    vela_clear_low_bit(VELA_ENTRY(index));
  }
  vela_clear_low_bit(VELA_SLOT_HEADER(slot));
}

/* Brings an element into one of the slots from `first` on, if nobody is in the
 * way. A table's key is the thread's. */
VELA_INLINE void vela_promote(vela_context t, VELA_CACHE_PARAMETERS,
                              uint32_t index, uint32_t hash, uint32_t first) {
  uint32_t key = slot_key_words > 0 ? hash : index;
  uint32_t loan = vela_borrow_lock(t, VELA_MUTEX_ARGUMENTS, key);
  if (loan != VELA_REFUSED) {
    vela_claim_slot(t, VELA_CACHE_ARGUMENTS, index, hash, first);
    vela_return_lock(VELA_MUTEX_ARGUMENTS, key, loan);
  }
}

/* The slot of an element, or VELA_NONE if it is in the store. A packet's first
 * access to an element of an array `is_visit`. */
VELA_INLINE uint32_t vela_cache_find(vela_context t, VELA_CACHE_PARAMETERS,
                                     uint32_t index, uint32_t is_visit) {
  vela_cache_view view = &t->caches[number];
  if (view->element == index && index < count) {
    return VELA_SLOT_OF(view->ticket);
  }
  view->element = index;
  view->ticket = 0;
  if (index >= count) {
    return VELA_NONE;
  }
  view->ticket = vela_memory_read32(VELA_ENTRY(index), VELA_ATOMIC) & ~1U;
  if (is_visit) {
    VELA_ON_CACHE_VISIT(number, view->ticket != 0);
    if (view->ticket != 0) {
      vela_note_hit(view, VELA_SLOT_USES(VELA_SLOT_OF(view->ticket)));
    } else if (vela_note_miss(view, VELA_SKETCH, slot_count, index)) {
      vela_promote(t, VELA_CACHE_ARGUMENTS, index, 0,
                   vela_choose_set(vela_roll(view), slot_count));
    }
  }
  return VELA_SLOT_OF(view->ticket);
}

/* Whether what the thread has just read from a slot was its element's. */
VELA_INLINE uint32_t vela_cache_check(vela_context t, VELA_CACHE_PARAMETERS) {
  uint32_t ticket = t->caches[number].ticket;
  VELA_TAKES_CACHE();
  if ((vela_memory_read32(VELA_SLOT_HEADER(VELA_SLOT_OF(ticket)), VELA_ATOMIC) &
       ~1U) == ticket) {
    return 1;
  }
  t->caches[number].element = VELA_NONE;
  return 0;
}

/* Keeps the element that the thread has just looked for where it is; gives its
 * slot. */
VELA_INLINE uint32_t vela_cache_lock(vela_context t, VELA_CACHE_PARAMETERS) {
  vela_cache_view view = &t->caches[number];
  VELA_TAKES_CACHE();
  if (view->element < count) {
    view->ticket = vela_lock_low_bit(VELA_ENTRY(view->element));
  }
  return VELA_SLOT_OF(view->ticket);
}

VELA_INLINE void vela_cache_unlock(vela_context t, VELA_CACHE_PARAMETERS) {
  VELA_TAKES_CACHE();
  if (t->caches[number].element < count) {
    vela_clear_low_bit(VELA_ENTRY(t->caches[number].element));
  }
}

/* Takes an element out of the cache. Without a mutex, its entry is left
 * locked. */
VELA_INLINE void vela_uncache(vela_context t, VELA_CACHE_PARAMETERS,
                              uint32_t index) {
  uint32_t ticket = mutex == VELA_NONE
                        ? vela_lock_low_bit(VELA_ENTRY(index))
                        : vela_memory_read32(VELA_ENTRY(index), VELA_ATOMIC);
  t->caches[number].element = VELA_NONE;
  if (ticket != 0) {
    vela_memory_write32(VELA_SLOT_USES(VELA_SLOT_OF(ticket)), VELA_ATOMIC, 0);
    vela_write_back(t, VELA_CACHE_ARGUMENTS, index, VELA_SLOT_OF(ticket));
    vela_memory_write32(VELA_ENTRY(index), VELA_ATOMIC, mutex == VELA_NONE);
  }
}

#endif
