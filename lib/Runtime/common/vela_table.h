/* Hash tables with chaining, which hold exactly their declared number of
 * entries and start out as all zeros.
 *
 * A table's keys are a link for each bucket, then nodes. Node i is a link and a
 * key, and element i is its value. A link is one more than a node's number, or
 * 0. Its header, with its counts and locks, is apart, in memory with atomics.
 *
 * Searches take no lock of their own. That is safe in two cases, and the
 * compiler allows no other. Either the table only ever gains entries, which are
 * written before the link to them; or every operation holds or validates its
 * block's lock, which is chosen by the same hash as the bucket and so covers
 * its chain.
 * Adding an entry takes its bucket's lock, and reusing a node that of the free
 * list. These are the last locks that a thread takes.
 *
 * A node may end in a note. In a table of rules that is the rule's rank. In a
 * table that evicts it is a mark that a search sets. The victim
 * is the oldest unmarked node of the new key's own chain, and choosing it
 * clears the marks. So no other chain, and no other lock, is involved.
 *
 * Where a packet could see another's half-made change to the number of entries,
 * every such change is made under the lock on the capacity.
 *
 * vela_nodes.h says what becomes of a removed entry. Every table also has a
 * spare node for the control plane, which has its own way to remove entries;
 * see vela_control.h. */

#ifndef VELA_TABLE_H
#define VELA_TABLE_H

#include "vela_bursts.h"
#include "vela_nodes.h"

VELA_INLINE void vela_set_key(vela_context t, uint32_t word, uint32_t value) {
  t->key[word] = value;
}

VELA_INLINE uint32_t vela_insert_outcome(vela_context t) { return t->outcome; }

/* The multipliers are those of the MurmurHash3 finaliser. */
VELA_INLINE uint32_t vela_hash_key(vela_context t, uint32_t key_words) {
  uint32_t hash = 0;
  uint32_t word;
  for (word = 0; word < key_words; ++word) {
    hash = (hash ^ t->key[word]) * 0x85ebca6bU;
    hash ^= hash >> 15;
  }
  hash *= 0xc2b2ae35U;
  return hash ^ (hash >> 16);
}

/* The index of the element for the thread's key, or VELA_NONE. */
VELA_INLINE uint32_t vela_search(vela_context t, VELA_KEYS_PARAMETERS) {
  uint32_t link;
  t->link = VELA_BUCKET_AT(vela_hash_key(t, key_words) & bucket_mask);
  t->first = vela_memory_read_ordered(keys + t->link, key_engine);
  for (link = t->first; link != 0; link = t->node[0]) {
    uint32_t difference = 0;
    uint32_t word;
    vela_read_words(t->node, keys + VELA_NODE_AT(link - 1), key_engine,
                    1 + key_words + VELA_NOTE_WORDS);
    for (word = 0; word < key_words; ++word) {
      difference |= t->node[1 + word] ^ t->key[word];
    }
    if (difference == 0) {
      if (note == VELA_MARK && VELA_NOTE == 0) {
        vela_memory_write32(keys + VELA_NODE_AT(link - 1) + 1 + key_words,
                            VELA_AS_ADVICE(key_engine), 1);
      }
      break;
    }
    t->link = VELA_NODE_AT(link - 1);
  }
  return link - 1;
}

/* The elements are given for the sake of the JIT, which prefetches them. */
VELA_INLINE uint32_t vela_lookup(vela_context t, VELA_KEYS_PARAMETERS,
                                 VELA_ELEMENTS_PARAMETERS) {
  (void)elements, (void)engine, (void)count, (void)stride, (void)size;
  return vela_search(t, VELA_KEYS_ARGUMENTS);
}

/* Claims room for one more entry, if there is any. */
VELA_INLINE int vela_reserve_entry(vela_memory header, uint32_t capacity) {
  if (vela_header_add(header + VELA_ENTRY_COUNT, 1) < capacity) {
    return 1;
  }
  (void)vela_header_add(header + VELA_ENTRY_COUNT, VELA_NONE);
  return 0;
}

/* Fills the node `index` with the thread's key and value, puts it in front of
 * `next`, and makes the link at `link_at` point to it. */
VELA_INLINE void vela_link_node(vela_context t, VELA_KEYS_PARAMETERS,
                                VELA_ELEMENTS_PARAMETERS, uint32_t index,
                                uint32_t next, vela_size link_at) {
  uint32_t word;
  (void)count;
  t->node[0] = next;
  for (word = 0; word < key_words; ++word) {
    t->node[1 + word] = t->key[word];
  }
  VELA_NOTE = note == VELA_RANK ? t->rank : 0;
  vela_write_words(keys + VELA_NODE_AT(index), key_engine, t->node,
                   1 + key_words + VELA_NOTE_WORDS);
  vela_write_words(elements + (vela_size)index * stride, engine, t->value,
                   (size + 3) / 4);
  vela_memory_write_ordered(keys + link_at, key_engine, index + 1);
  t->outcome |= VELA_STORED;
}

/* Unlinks the node `index`, whose link is at `link_at` and leads on to
 * `next`. */
VELA_INLINE void vela_remove_node(vela_context t, VELA_KEYS_PARAMETERS,
                                  VELA_HEADER_PARAMETERS, uint32_t index,
                                  vela_size link_at, uint32_t next) {
  uint32_t unused = vela_retire_node(t, VELA_HEADER_ARGUMENTS, index);
  vela_memory_write_ordered(keys + link_at, key_engine, next);
  if (unused != VELA_NONE) {
    vela_free_node(VELA_KEYS_ARGUMENTS, header, unused);
  }
  (void)vela_header_add(header + VELA_ENTRY_COUNT, VELA_NONE);
}

/* Removes a victim from a chain that is not empty. */
VELA_INLINE void vela_evict(vela_context t, VELA_KEYS_PARAMETERS,
                            VELA_HEADER_PARAMETERS, vela_size bucket_at) {
  vela_size link_at = bucket_at;
  vela_size victim_at = bucket_at;
  uint32_t victim = 0;
  uint32_t after_victim = 0;
  uint32_t victim_mark = 1;
  uint32_t link;
  for (link = t->first; link != 0; link = t->node[0]) {
    vela_memory node = keys + VELA_NODE_AT(link - 1);
    vela_read_words(t->node, node, key_engine, 2 + key_words);
    if (VELA_NOTE <= victim_mark) {
      victim = link - 1;
      victim_at = link_at;
      after_victim = t->node[0];
      victim_mark = VELA_NOTE;
    }
    if (VELA_NOTE != 0) {
      vela_memory_write32(node + 1 + key_words, key_engine, 0);
    }
    link_at = VELA_NODE_AT(link - 1);
  }
  VELA_ON_EVICTION(t->key, keys + VELA_NODE_AT(victim) + 1, key_words);
  vela_remove_node(t, VELA_KEYS_ARGUMENTS, VELA_HEADER_ARGUMENTS, victim,
                   victim_at, after_victim);
  if (victim_at == bucket_at) {
    t->first = after_victim;
  }
}

/* Adds the key that the last search missed to a table that evicts. The block's
 * lock covers the chain. */
VELA_INLINE uint32_t vela_add_evicting(vela_context t, VELA_KEYS_PARAMETERS,
                                       VELA_ELEMENTS_PARAMETERS,
                                       VELA_HEADER_PARAMETERS) {
  vela_size bucket_at =
      VELA_BUCKET_AT(vela_hash_key(t, key_words) & bucket_mask);
  uint32_t index;
  if (vela_header_add(header + VELA_ENTRY_COUNT, 1) >= capacity &&
      t->first != 0) {
    vela_evict(t, VELA_KEYS_ARGUMENTS, VELA_HEADER_ARGUMENTS, bucket_at);
  }
  index = vela_allocate_node(VELA_KEYS_ARGUMENTS, header);
  vela_link_node(t, VELA_KEYS_ARGUMENTS, VELA_ELEMENTS_ARGUMENTS, index,
                 t->first, bucket_at);
  return index;
}

/* Adds the key that the last search missed, unless the table is full or another
 * thread has added it since. */
VELA_INLINE uint32_t vela_add_entry(vela_context t, VELA_KEYS_PARAMETERS,
                                    VELA_ELEMENTS_PARAMETERS,
                                    vela_memory header, uint32_t capacity) {
  uint32_t bucket = vela_hash_key(t, key_words) & bucket_mask;
  vela_memory lock =
      header + VELA_FIRST_BUCKET_LOCK + bucket % VELA_BUCKET_LOCKS;
  uint32_t index = VELA_NONE;
  int has_room = vela_header_read(header + VELA_ENTRY_COUNT) < capacity;
  if (has_room) {
    vela_memory_acquire(lock);
  }
  /* Keys that flood a full table do not queue for the lock. They only let the
   * last entries, which may be theirs, be finished. */
  while (!has_room && vela_header_read(lock) != 0) {
    vela_memory_back_off();
  }
  if (vela_memory_read_ordered(keys + VELA_BUCKET_AT(bucket), key_engine) !=
      t->first) {
    index = vela_search(t, VELA_KEYS_ARGUMENTS);
  }
  if (index != VELA_NONE) {
    t->outcome = VELA_EXISTED;
  } else if (has_room && vela_reserve_entry(header, capacity)) {
    index = vela_allocate_node(VELA_KEYS_ARGUMENTS, header);
    vela_link_node(t, VELA_KEYS_ARGUMENTS, VELA_ELEMENTS_ARGUMENTS, index,
                   t->first, VELA_BUCKET_AT(bucket));
  }
  if (has_room) {
    vela_memory_release(lock);
  }
  return index;
}

/* The rest of an insert whose search has found `old`. */
VELA_INLINE uint32_t vela_finish_insert(vela_context t, VELA_KEYS_PARAMETERS,
                                        VELA_ELEMENTS_PARAMETERS,
                                        VELA_HEADER_PARAMETERS, uint32_t mode,
                                        uint32_t old) {
  uint32_t index;
  t->removed = VELA_NONE;
  if (old == VELA_NONE) {
    t->outcome = 0;
    if (mode == VELA_IF_PRESENT) {
      return VELA_NONE;
    }
    vela_prepare_to_add(t, VELA_HEADER_ARGUMENTS);
    return note == VELA_MARK
               ? vela_add_evicting(t, VELA_KEYS_ARGUMENTS,
                                   VELA_ELEMENTS_ARGUMENTS,
                                   VELA_HEADER_ARGUMENTS)
               : vela_add_entry(t, VELA_KEYS_ARGUMENTS, VELA_ELEMENTS_ARGUMENTS,
                                header, capacity);
  }
  t->outcome = VELA_EXISTED;
  if (mode == VELA_IF_ABSENT) {
    return old;
  }
  index = vela_retire_node(t, VELA_HEADER_ARGUMENTS, old);
  if (index == VELA_NONE) {
    index = vela_allocate_node(VELA_KEYS_ARGUMENTS, header);
  }
  vela_link_node(t, VELA_KEYS_ARGUMENTS, VELA_ELEMENTS_ARGUMENTS, index,
                 t->node[0], t->link);
  return index;
}

/* The index of the key's element afterwards, or VELA_NONE. */
VELA_INLINE uint32_t vela_insert(vela_context t, VELA_KEYS_PARAMETERS,
                                 VELA_ELEMENTS_PARAMETERS,
                                 VELA_HEADER_PARAMETERS, uint32_t mode) {
  return vela_finish_insert(t, VELA_KEYS_ARGUMENTS, VELA_ELEMENTS_ARGUMENTS,
                            VELA_HEADER_ARGUMENTS, mode,
                            vela_search(t, VELA_KEYS_ARGUMENTS));
}

/* Gives the index that the key had, or VELA_NONE. */
VELA_INLINE uint32_t vela_erase(vela_context t, VELA_KEYS_PARAMETERS,
                                VELA_HEADER_PARAMETERS) {
  uint32_t old = vela_search(t, VELA_KEYS_ARGUMENTS);
  t->removed = VELA_NONE;
  if (old != VELA_NONE) {
    vela_lock_capacity(t, VELA_CAPACITY_ARGUMENTS);
    vela_remove_node(t, VELA_KEYS_ARGUMENTS, VELA_HEADER_ARGUMENTS, old,
                     t->link, t->node[0]);
  }
  return old;
}

/* Fills a table before the first packet. `contents` has `entries` runs of a
 * key, a rank if it is a rule, and a whole value. */
VELA_INLINE void vela_load_table(vela_context t, VELA_KEYS_PARAMETERS,
                                 VELA_ELEMENTS_PARAMETERS,
                                 VELA_HEADER_PARAMETERS, vela_contents contents,
                                 uint32_t entries) {
  uint32_t word;
  for (; entries > 0; --entries) {
    for (word = 0; word < key_words; ++word) {
      t->key[word] = *contents++;
    }
    if (note == VELA_RANK) {
      t->rank = *contents++;
    }
    for (word = 0; 4 * word < size; ++word) {
      t->value[word] = *contents++;
    }
    (void)vela_insert(t, VELA_KEYS_ARGUMENTS, VELA_ELEMENTS_ARGUMENTS,
                      VELA_HEADER_ARGUMENTS, VELA_IF_ABSENT);
  }
  vela_unlock_capacity(t, VELA_CAPACITY_ARGUMENTS);
}

#endif
