/* The card's side of the control plane: one thread serves one request at a
 * time, while packets go on. vela_constants.h has the words of a request. */

#ifndef VELA_CONTROL_H
#define VELA_CONTROL_H

#include "vela_activity.h"
#include "vela_cached_table.h"
#include "vela_copies.h"
#include "vela_sharding.h"

#define VELA_REQUEST(word) vela_memory_read32(request + (word), VELA_ATOMIC)
#define VELA_REQUEST_VALUE (request + VELA_REQUEST_VALUE_AT)

/* The compiler writes this. It gives a `vela_reply`. */
uint32_t vela_control(vela_context t, vela_memory request,
                      vela_memory activity);

/* Moves the request's words of an element; 8 bytes at a time where they are
 * aligned, so that a counter is never seen half changed. */
VELA_INLINE void vela_transfer(vela_memory request, vela_memory element,
                               uint32_t engine, int is_write) {
  vela_memory value = VELA_REQUEST_VALUE;
  uint32_t at = VELA_REQUEST(VELA_REQUEST_FIRST_WORD);
  uint32_t end = at + VELA_REQUEST(VELA_REQUEST_WORD_COUNT);
  for (; at % 2 == 0 && at + 2 <= end; at += 2, value += 2) {
    if (is_write) {
      vela_memory_write64(element + at, engine,
                          vela_memory_read64(value, VELA_ATOMIC));
    } else {
      vela_memory_write64(value, VELA_ATOMIC,
                          vela_memory_read64(element + at, engine));
    }
  }
  for (; at < end; ++at, ++value) {
    if (is_write) {
      vela_memory_write32(element + at, engine,
                          vela_memory_read32(value, VELA_ATOMIC));
    } else {
      vela_memory_write32(value, VELA_ATOMIC,
                          vela_memory_read32(element + at, engine));
    }
  }
}

/* The element leaves its cache first, and comes back if it is popular. The
 * threads' copies are left alone, and the element makes up the difference. */
VELA_INLINE void vela_serve_element(vela_context t, vela_memory request,
                                    VELA_CACHE_PARAMETERS,
                                    VELA_COPIES_PARAMETERS, uint32_t index,
                                    int is_write) {
  uint32_t first = VELA_REQUEST(VELA_REQUEST_FIRST_WORD);
  uint32_t end = first + VELA_REQUEST(VELA_REQUEST_WORD_COUNT);
  if (slot_count > 0) {
    vela_uncache(t, VELA_CACHE_ARGUMENTS, index);
  }
  if (!is_write) {
    vela_transfer(request, VELA_STORED_DATA(index), engine, 0);
  }
  vela_merge_copies(VELA_COPIES_ARGUMENTS, (vela_size)index * stride, first,
                    end, VELA_REQUEST_VALUE, is_write);
  if (is_write) {
    vela_transfer(request, VELA_STORED_DATA(index), engine, 1);
  } else if (size < 4) {
    vela_memory_confirmed_update(VELA_REQUEST_VALUE, 4, VELA_AND,
                                 vela_low_bytes(VELA_NONE, size));
  }
  if (slot_count > 0 && mutex == VELA_NONE) {
    vela_clear_low_bit(VELA_ENTRY(index));
  }
}

/* A block that has a table chooses its locks by a hash. In one with several
 * keys, an object of one element has the last lock. */
enum vela_lock_choice { VELA_BY_INDEX, VELA_BY_HASH, VELA_LAST_LOCK };

VELA_INLINE uint32_t vela_control_array(vela_context t, vela_memory request,
                                        VELA_CACHE_PARAMETERS,
                                        VELA_COPIES_PARAMETERS,
                                        uint32_t choice) {
  uint32_t index = t->key[0] = VELA_REQUEST(VELA_REQUEST_KEY);
  if (index >= count) {
    return VELA_REPLY_ABSENT;
  }
  if (mutex != VELA_NONE) {
    vela_lock(t, VELA_MUTEX_ARGUMENTS,
              choice == VELA_BY_HASH    ? vela_hash_key(t, 1)
              : choice == VELA_BY_INDEX ? index
                                        : mask);
  }
  vela_serve_element(t, request, VELA_CACHE_ARGUMENTS, VELA_COPIES_ARGUMENTS,
                     index, VELA_REQUEST(VELA_REQUEST_OPERATION) != VELA_GET);
  if (mutex != VELA_NONE) {
    vela_unlock(t, VELA_MUTEX_ARGUMENTS);
  }
  return VELA_REPLY_DONE;
}

/* Changes the chain that the last search walked, which found `old`. */
VELA_INLINE uint32_t vela_change_chain(vela_context t, vela_memory request,
                                       VELA_KEYS_PARAMETERS,
                                       VELA_ELEMENTS_PARAMETERS,
                                       vela_memory header, uint32_t capacity,
                                       uint32_t old) {
  uint32_t word;
  if (VELA_REQUEST(VELA_REQUEST_OPERATION) == VELA_DELETE) {
    if (old == VELA_NONE) {
      return VELA_REPLY_ABSENT;
    }
    vela_memory_write_ordered(keys + t->link, key_engine, t->node[0]);
    return VELA_REPLY_DONE;
  }
  if (old == VELA_NONE && !vela_reserve_entry(header, capacity)) {
    return VELA_REPLY_FULL;
  }
  for (word = 0; 4 * word < size; ++word) {
    t->value[word] = vela_memory_read32(VELA_REQUEST_VALUE + word, VELA_ATOMIC);
  }
  vela_link_node(t, VELA_KEYS_ARGUMENTS, VELA_ELEMENTS_ARGUMENTS,
                 vela_allocate_node(VELA_KEYS_ARGUMENTS, header),
                 old == VELA_NONE ? t->first : t->node[0],
                 old == VELA_NONE
                     ? VELA_BUCKET_AT(vela_hash_key(t, key_words) & bucket_mask)
                     : t->link);
  return VELA_REPLY_DONE;
}

/* Searches take no lock, so a node is used again only when none can be on it.
 * One that found it just before it was unlinked may still promote it. */
VELA_INLINE void vela_reclaim(vela_context t, vela_memory activity,
                              VELA_KEYS_PARAMETERS, VELA_CACHE_PARAMETERS,
                              VELA_COPIES_PARAMETERS, vela_memory header,
                              uint32_t index) {
  vela_await_packets(activity);
  vela_clear_copies(VELA_COPIES_ARGUMENTS, (vela_size)index * stride, stride);
  if (slot_count > 0 && mutex == VELA_NONE) {
    vela_uncache(t, VELA_CACHE_ARGUMENTS, index);
    vela_clear_low_bit(VELA_ENTRY(index));
    vela_await_packets(activity);
  }
  vela_free_node(VELA_KEYS_ARGUMENTS, header, index);
}

VELA_INLINE uint32_t vela_names_shard(vela_memory request, uint32_t shard) {
  return vela_memory_read32(VELA_REQUEST_VALUE + shard / 32, VELA_ATOMIC) >>
             shard % 32 &
         1;
}

/* Puts the wanted key of one chain in the request, if there is one. */
VELA_INLINE int vela_scan_chain(vela_context t, vela_memory request,
                                VELA_KEYS_PARAMETERS, uint32_t bucket,
                                uint32_t skip) {
  uint32_t object = VELA_REQUEST(VELA_REQUEST_OBJECT);
  vela_local key = t->node + 1;
  uint32_t link =
      vela_memory_read_ordered(keys + VELA_BUCKET_AT(bucket), key_engine);
  uint32_t word;
  (void)object;
  for (; link != 0; link = t->node[0]) {
    uint32_t bits;
    vela_read_words(t->node, keys + VELA_NODE_AT(link - 1), key_engine,
                    1 + key_words + VELA_NOTE_WORDS);
    bits = VELA_SHARD_BITS;
    if (vela_names_shard(request, VELA_FOLD_SHARD(bits)) && skip-- == 0) {
      break;
    }
  }
  for (word = 0; link != 0 && word < key_words; ++word) {
    vela_memory_write32(request + VELA_REQUEST_KEY + word, VELA_ATOMIC,
                        key[word]);
  }
  return link != 0;
}

/* It stops now and then without a key, as a DPA's calls have a time limit. At
 * the end the bucket is VELA_NONE. */
VELA_INLINE uint32_t vela_scan_table(vela_context t, vela_memory request,
                                     VELA_KEYS_PARAMETERS,
                                     VELA_MUTEX_PARAMETERS) {
  uint32_t bucket = VELA_REQUEST(VELA_REQUEST_BUCKET);
  uint32_t skip = VELA_REQUEST(VELA_REQUEST_SKIP);
  uint32_t end = bucket + 16384;
  int has_key = 0;
  for (; bucket <= bucket_mask && bucket < end; ++bucket, skip = 0) {
    if (vela_memory_read_ordered(keys + VELA_BUCKET_AT(bucket), key_engine) ==
        0) {
      continue;
    }
    if (mutex != VELA_NONE) {
      vela_lock(t, VELA_MUTEX_ARGUMENTS, bucket);
    }
    has_key = vela_scan_chain(t, request, VELA_KEYS_ARGUMENTS, bucket, skip);
    if (mutex != VELA_NONE) {
      vela_unlock(t, VELA_MUTEX_ARGUMENTS);
    }
    if (has_key) {
      break;
    }
  }
  vela_memory_write32(request + VELA_REQUEST_BUCKET, VELA_ATOMIC,
                      bucket <= bucket_mask ? bucket : VELA_NONE);
  vela_memory_write32(request + VELA_REQUEST_SKIP, VELA_ATOMIC,
                      skip + (uint32_t)has_key);
  return has_key ? VELA_REPLY_DONE : VELA_REPLY_ABSENT;
}

VELA_INLINE void vela_take_key(vela_context t, vela_memory request,
                               uint32_t key_words) {
  uint32_t word;
  for (word = 0; word < key_words; ++word) {
    t->key[word] = VELA_REQUEST(VELA_REQUEST_KEY + word);
  }
}

/* Serves the entry of the thread's key. */
VELA_INLINE uint32_t vela_serve_entry(vela_context t, vela_memory request,
                                      vela_memory activity,
                                      VELA_CACHE_PARAMETERS,
                                      VELA_KEYS_PARAMETERS,
                                      VELA_HEADER_PARAMETERS,
                                      VELA_COPIES_PARAMETERS) {
  uint32_t operation = VELA_REQUEST(VELA_REQUEST_OPERATION);
  uint32_t reply = VELA_REPLY_ABSENT;
  uint32_t index;
  int changes_chain;
  vela_memory bucket_lock;
  VELA_TAKES_HEADER();
  bucket_lock = header + VELA_FIRST_BUCKET_LOCK +
                (vela_hash_key(t, key_words) & bucket_mask) % VELA_BUCKET_LOCKS;
  if (mutex != VELA_NONE) {
    vela_lock(t, VELA_MUTEX_ARGUMENTS, vela_hash_key(t, key_words));
  }
  if (operation != VELA_GET) {
    vela_prepare_to_add(t, VELA_HEADER_ARGUMENTS);
  }
  vela_memory_acquire(bucket_lock);
  index = vela_search(t, VELA_KEYS_ARGUMENTS);
  vela_memory_write32(request + VELA_REQUEST_INDEX, VELA_ATOMIC, index);
  if (note == VELA_RANK && index != VELA_NONE) {
    vela_memory_write32(request + VELA_REQUEST_RANK, VELA_ATOMIC, VELA_NOTE);
  }
  changes_chain =
      operation == VELA_OVERWRITE ? index == VELA_NONE : operation != VELA_GET;
  if (changes_chain) {
    reply = vela_change_chain(t, request, VELA_KEYS_ARGUMENTS,
                              VELA_ELEMENTS_ARGUMENTS, header, capacity, index);
  } else if (index != VELA_NONE) {
    vela_serve_element(t, request, VELA_CACHE_ARGUMENTS, VELA_COPIES_ARGUMENTS,
                       index, operation != VELA_GET);
    reply = VELA_REPLY_DONE;
  }
  vela_memory_release(bucket_lock);
  vela_unlock_capacity(t, VELA_CAPACITY_ARGUMENTS);
  if (mutex != VELA_NONE) {
    if (slot_count > 0 && index != VELA_NONE) {
      vela_uncache(t, VELA_CACHE_ARGUMENTS, index);
    }
    vela_unlock(t, VELA_MUTEX_ARGUMENTS);
  }
  if (changes_chain && index != VELA_NONE) {
    vela_reclaim(t, activity, VELA_KEYS_ARGUMENTS, VELA_CACHE_ARGUMENTS,
                 VELA_COPIES_ARGUMENTS, header, index);
  }
  /* Only now is there a node for one more entry. */
  if (operation == VELA_DELETE && index != VELA_NONE) {
    vela_lock_capacity(t, VELA_CAPACITY_ARGUMENTS);
    (void)vela_header_add(header + VELA_ENTRY_COUNT, VELA_NONE);
    vela_unlock_capacity(t, VELA_CAPACITY_ARGUMENTS);
  }
  return reply;
}

VELA_INLINE uint32_t vela_control_table(vela_context t, vela_memory request,
                                        vela_memory activity,
                                        VELA_CACHE_PARAMETERS,
                                        VELA_KEYS_PARAMETERS,
                                        VELA_HEADER_PARAMETERS,
                                        VELA_COPIES_PARAMETERS) {
  if (VELA_SHARDS > 0 && VELA_REQUEST(VELA_REQUEST_OPERATION) == VELA_SCAN) {
    return vela_scan_table(t, request, VELA_KEYS_ARGUMENTS,
                           VELA_MUTEX_ARGUMENTS);
  }
  vela_take_key(t, request, key_words);
  return vela_serve_entry(t, request, activity, VELA_CACHE_ARGUMENTS,
                          VELA_KEYS_ARGUMENTS, VELA_HEADER_ARGUMENTS,
                          VELA_COPIES_ARGUMENTS);
}

/* If the ring's block has a lock, packets reserve under that. They may write
 * their records outside it. */
VELA_INLINE uint32_t vela_control_ring(vela_context t, vela_memory request,
                                       vela_memory activity,
                                       VELA_ELEMENTS_PARAMETERS,
                                       VELA_MUTEX_PARAMETERS) {
  int has_atomics = mutex == VELA_NONE;
  uint32_t freed = VELA_REQUEST(VELA_REQUEST_KEY);
  uint32_t own_engine = has_atomics ? (uint32_t)VELA_ATOMIC : engine;
  uint32_t tail;
  (void)count, (void)stride, (void)size;
  if (VELA_REQUEST(VELA_REQUEST_OPERATION) == VELA_GET) {
    vela_transfer(request, elements, engine, 0);
    return VELA_REPLY_DONE;
  }
  if (has_atomics) {
    vela_memory_confirmed_update(elements + VELA_RING_USED, 4, VELA_ADD,
                                 0U - freed);
  } else {
    vela_lock(t, VELA_MUTEX_ARGUMENTS, mask);
    vela_memory_write32(elements + VELA_RING_USED, engine,
                        vela_memory_read32(elements + VELA_RING_USED, engine) -
                            freed);
  }
  tail = vela_memory_read32(elements + VELA_RING_TAIL, own_engine) + freed;
  vela_memory_write32(elements + VELA_RING_TAIL, own_engine, tail);
  vela_memory_write32(VELA_REQUEST_VALUE, VELA_ATOMIC, tail);
  vela_memory_write32(
      VELA_REQUEST_VALUE + 1, VELA_ATOMIC,
      vela_memory_read32(elements + VELA_RING_HEAD, own_engine));
  if (!has_atomics) {
    vela_unlock(t, VELA_MUTEX_ARGUMENTS);
  }
  vela_await_packets(activity);
  return VELA_REPLY_DONE;
}

/* Afterwards no packet goes by the old owner. */
VELA_INLINE void vela_set_owner(vela_memory request, vela_memory activity) {
  uint32_t shard;
  for (shard = 0; shard != VELA_SHARDS; ++shard) {
    if (vela_names_shard(request, shard)) {
      vela_memory_write32(activity + (VELA_OWNERS_AT + shard), VELA_ATOMIC,
                          VELA_REQUEST(VELA_REQUEST_KEY));
    }
  }
  vela_await_packets(activity);
}

/* Leaves the reply in the request. */
VELA_INLINE void vela_serve_request(vela_context t, vela_memory request,
                                    vela_memory activity) {
  uint32_t reply = VELA_REPLY_DONE;
  if (VELA_REQUEST(VELA_REQUEST_OPERATION) == VELA_GET_ACTIVITY) {
    vela_transfer(request,
                  activity + (vela_size)VELA_REQUEST(VELA_REQUEST_KEY) *
                                 VELA_ACTIVITY_WORDS,
                  VELA_ATOMIC, 0);
  } else if (VELA_REQUEST(VELA_REQUEST_OPERATION) == VELA_SET_OWNER) {
    vela_set_owner(request, activity);
  } else {
    vela_suspend_ownership(activity);
    reply = vela_control(t, request, activity);
    vela_resume_ownership(activity);
  }
  vela_memory_write32(request + VELA_REQUEST_STATUS, VELA_ATOMIC, reply);
}

#endif
