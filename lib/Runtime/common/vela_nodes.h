/* A table's nodes: how they are allocated, retired and used again.
 *
 * A packet may still hold the index of an entry that it has erased, replaced or
 * evicted. So that entry's node is retired, and is freed only when the thread
 * needs its place for another. Each thread has `retired_room` such places in a
 * table, and the table has a spare node for each of them.
 *
 * Before a removal the handler names the indices that it will use later. There
 * are fewer of those than places, so one place can always be reused. If the
 * compiler cannot follow the indices, the table `keeps_all` that a packet
 * retires, and the word after its places counts them.
 *
 * No other thread relies on such an index. A removal holds the lock of its key,
 * and every use of an index holds or shares that lock, or is validated against
 * its version. */

#ifndef VELA_NODES_H
#define VELA_NODES_H

#include "vela_capacity.h"

/* A table's keys. Strides are in words; `bucket_mask` is one less
 * than the number of buckets. */
#define VELA_KEYS_PARAMETERS                                                   \
  vela_memory keys, uint32_t key_engine, uint32_t key_words,                   \
      uint32_t bucket_mask, uint32_t bucket_stride, uint32_t node_stride,      \
      uint32_t note
#define VELA_KEYS_ARGUMENTS                                                    \
  keys, key_engine, key_words, bucket_mask, bucket_stride, node_stride, note

/* What it takes to change a table, besides its keys. The mutex is that of its
 * block if the capacity has a lock, and otherwise VELA_NO_MUTEX. */
#define VELA_HEADER_PARAMETERS                                                 \
  vela_memory header, uint32_t capacity, uint32_t retired_at,                  \
      uint32_t retired_room, uint32_t keeps_all, uint32_t crowded_from,        \
      uint32_t crowded_bit, vela_memory capacity_locks,                        \
      uint32_t capacity_mask, uint32_t capacity_mutex,                         \
      uint32_t capacity_features
#define VELA_CAPACITY_ARGUMENTS                                                \
  capacity_locks, capacity_mask, capacity_mutex, capacity_features
#define VELA_HEADER_ARGUMENTS                                                  \
  header, capacity, retired_at, retired_room, keeps_all, crowded_from,         \
      crowded_bit, VELA_CAPACITY_ARGUMENTS
/* Most functions need only a few of those. */
#define VELA_TAKES_HEADER()                                                    \
  (void)header, (void)capacity, (void)retired_at, (void)retired_room,          \
      (void)keeps_all, (void)crowded_from, (void)crowded_bit,                  \
      (void)capacity_locks, (void)capacity_mask, (void)capacity_mutex,         \
      (void)capacity_features

#define VELA_NOTE_WORDS (note != VELA_NO_NOTE)
/* Of the node that the thread has read or is writing. */
#define VELA_NOTE t->node[1 + key_words]

#define VELA_BUCKET_AT(bucket) ((vela_size)(bucket) * bucket_stride)
#define VELA_NODE_AT(index)                                                    \
  (VELA_BUCKET_AT(bucket_mask + 1) + (vela_size)(index) * node_stride)

VELA_INLINE uint32_t vela_header_read(vela_memory word) {
  return vela_memory_read_ordered(word, VELA_ATOMIC);
}

VELA_INLINE uint32_t vela_header_add(vela_memory word, uint32_t amount) {
  return (uint32_t)vela_memory_fetch_update(word, 4, VELA_ADD, amount);
}

/* Takes the capacity's lock, if there is one, for an insert. */
VELA_INLINE void vela_prepare_to_add(vela_context t, VELA_HEADER_PARAMETERS) {
  VELA_TAKES_HEADER();
  vela_lock_capacity(t, VELA_CAPACITY_ARGUMENTS);
  vela_note_crowding(t, VELA_CAPACITY_ARGUMENTS, header + VELA_ENTRY_COUNT,
                     crowded_from, crowded_bit);
}

VELA_INLINE uint32_t vela_allocate_node(VELA_KEYS_PARAMETERS,
                                        vela_memory header) {
  uint32_t link = vela_header_read(header + VELA_FREE_LIST);
  (void)key_words, (void)note;
  if (link != 0) {
    vela_memory_acquire(header + VELA_FREE_LIST_LOCK);
    link = vela_header_read(header + VELA_FREE_LIST);
    if (link != 0) {
      vela_memory_write32(
          header + VELA_FREE_LIST, VELA_ATOMIC,
          vela_memory_read32(keys + VELA_NODE_AT(link - 1), key_engine));
    }
    vela_memory_release(header + VELA_FREE_LIST_LOCK);
  }
  return link != 0 ? link - 1
                   : vela_header_add(header + VELA_NODES_EVER_USED, 1);
}

VELA_INLINE void vela_free_node(VELA_KEYS_PARAMETERS, vela_memory header,
                                uint32_t index) {
  (void)key_words, (void)note;
  vela_memory_acquire(header + VELA_FREE_LIST_LOCK);
  vela_memory_write32(keys + VELA_NODE_AT(index), key_engine,
                      vela_header_read(header + VELA_FREE_LIST));
  vela_memory_write32(header + VELA_FREE_LIST, VELA_ATOMIC, index + 1);
  vela_memory_release(header + VELA_FREE_LIST_LOCK);
}

VELA_INLINE void vela_keep_entry(vela_context t, uint32_t number,
                                 uint32_t index) {
  t->kept[number] = index;
}

/* The handler starts with this for each table that keeps all. */
VELA_INLINE void vela_forget_removals(vela_context t, VELA_HEADER_PARAMETERS) {
  VELA_TAKES_HEADER();
  t->retired[retired_at + retired_room] = 0;
}

VELA_INLINE int vela_is_kept(vela_context t, uint32_t link, uint32_t count) {
  uint32_t number;
  for (number = 0; number < count; ++number) {
    if (link != 0 && t->kept[number] == link - 1) {
      return 1;
    }
  }
  return 0;
}

/* Retires the node `index`. Gives the node that loses its place by that, which
 * the caller must free or reuse, or VELA_NONE. */
VELA_INLINE uint32_t vela_retire_node(vela_context t, VELA_HEADER_PARAMETERS,
                                      uint32_t index) {
  vela_local places = t->retired + retired_at;
  uint32_t place = 0;
  uint32_t earlier;
  VELA_TAKES_HEADER();
  if (!keeps_all) {
    while (place + 1 < retired_room &&
           vela_is_kept(t, places[place], retired_room - 1)) {
      ++place;
    }
  } else if (places[retired_room] < retired_room) {
    place = places[retired_room]++;
  } else {
    vela_fault(t, VELA_TOO_MANY_REMOVALS);
  }
  earlier = places[place];
  places[place] = index + 1;
  t->removed = index;
  return earlier - 1;
}

#endif
