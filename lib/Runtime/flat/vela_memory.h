/* Shared memory on a little-endian processor with one address space. The
 * target's vela_target.h says what a window needs around each access. */

#ifndef VELA_MEMORY_H
#define VELA_MEMORY_H

#include "vela_thread.h"

#define VELA_BURST_WORDS(engine) 16U

typedef uint16_t __attribute__((may_alias)) vela_alias16;
typedef uint64_t __attribute__((may_alias)) vela_alias64;

/* A test harness may watch accesses by defining this first. */
#ifndef VELA_ON_ACCESS
#define VELA_ON_ACCESS(at, engine, is_write) (void)(at), (void)(is_write)
#endif

#ifndef VELA_ON_WRITE
#define VELA_ON_WRITE(at, bytes) (void)0
#endif

/* It may also hold stores back, as a weakly ordered processor does. */
#ifndef VELA_PUT
#define VELA_PUT(at, value, order)                                             \
  (VELA_ON_WRITE(at, sizeof *(at)), __atomic_store_n(at, value, order))
#define VELA_PUT_WORDS(to, from, words)                                        \
  (VELA_ON_WRITE(to, (words) * sizeof *(to)),                                  \
   __builtin_memcpy(to, from, (words) * sizeof *(to)))
#endif

#define VELA_AS_ADVICE(engine) (engine)

/* Code that only one thread ever runs needs neither atomics nor locks. */
#ifndef VELA_SINGLE_THREADED
#define VELA_SINGLE_THREADED 0
#endif

/* Without a lock, these are all that orders one access after another. */
#define VELA_IS_RACED(engine)                                                  \
  (!VELA_SINGLE_THREADED &&                                                    \
   ((engine) == VELA_ATOMIC || (engine) == VELA_SHARED ||                      \
    (engine) == VELA_WINDOW))
#define VELA_LOAD(at, engine)                                                  \
  (VELA_SINGLE_THREADED    ? *(at)                                             \
   : VELA_IS_RACED(engine) ? __atomic_load_n(at, __ATOMIC_ACQUIRE)             \
                           : __atomic_load_n(at, __ATOMIC_RELAXED))
#define VELA_STORE(at, engine, value)                                          \
  (VELA_SINGLE_THREADED    ? (void)(*(at) = (value))                           \
   : VELA_IS_RACED(engine) ? VELA_PUT(at, value, __ATOMIC_RELEASE)             \
                           : VELA_PUT(at, value, __ATOMIC_RELAXED))

/* A store needs a fresh line too: it is written back as a whole. */
VELA_INLINE void vela_before_access(vela_memory at, uint32_t engine,
                                    int is_write) {
  if (engine == VELA_WINDOW) {
    VELA_INVALIDATE_WINDOW();
  }
  VELA_ON_ACCESS(at, engine, is_write);
}

VELA_INLINE void vela_after_write(uint32_t engine) {
  if (engine == VELA_WINDOW) {
    VELA_WRITE_BACK_WINDOW();
  }
}

VELA_INLINE uint32_t vela_memory_read32(vela_memory at, uint32_t engine) {
  vela_before_access(at, engine, 0);
  return VELA_LOAD(at, engine);
}

VELA_INLINE uint64_t vela_memory_read64(vela_memory at, uint32_t engine) {
  vela_before_access(at, engine, 0);
  return VELA_LOAD((vela_alias64 *)at, engine);
}

/* Sees whatever was written before the vela_memory_write_ordered it reads. */
VELA_INLINE uint32_t vela_memory_read_ordered(vela_memory at, uint32_t engine) {
  vela_before_access(at, engine, 0);
  return VELA_LOAD(at, VELA_ATOMIC);
}

VELA_INLINE void vela_memory_read_burst(vela_local to, vela_memory from,
                                        uint32_t engine, uint32_t words) {
  uint32_t word;
  vela_before_access(from, engine, 0);
  if (!VELA_IS_RACED(engine)) {
    __builtin_memcpy(to, from, words * sizeof *to);
    return;
  }
  for (word = 0; word < words; ++word) {
    to[word] = VELA_LOAD(from + word, engine);
  }
}

VELA_INLINE void vela_memory_write32(vela_memory at, uint32_t engine,
                                     uint32_t value) {
  vela_before_access(at, engine, 1);
  VELA_STORE(at, engine, value);
  vela_after_write(engine);
}

VELA_INLINE void vela_memory_write64(vela_memory at, uint32_t engine,
                                     uint64_t value) {
  vela_before_access(at, engine, 1);
  VELA_STORE((vela_alias64 *)at, engine, value);
  vela_after_write(engine);
}

VELA_INLINE void vela_memory_write_ordered(vela_memory at, uint32_t engine,
                                           uint32_t value) {
  vela_before_access(at, engine, 1);
  VELA_STORE(at, VELA_ATOMIC, value);
  vela_after_write(engine);
}

/* Writes 1 or 2 bytes of a word, from its byte `offset` up. */
VELA_INLINE void vela_memory_write_part(vela_memory at, uint32_t engine,
                                        uint32_t offset, uint32_t bytes,
                                        uint32_t value) {
  uint8_t *part = (uint8_t *)at + offset;
  vela_before_access(at, engine, 1);
  if (bytes == 1) {
    VELA_STORE(part, engine, (uint8_t)value);
  } else {
    VELA_STORE((vela_alias16 *)part, engine, (uint16_t)value);
  }
  vela_after_write(engine);
}

VELA_INLINE void vela_memory_write_burst(vela_memory to, uint32_t engine,
                                         vela_local from, uint32_t words) {
  uint32_t word;
  vela_before_access(to, engine, 1);
  if (!VELA_IS_RACED(engine)) {
    VELA_PUT_WORDS(to, from, words);
  }
  for (word = 0; VELA_IS_RACED(engine) && word < words; ++word) {
    VELA_STORE(to + word, engine, from[word]);
  }
  vela_after_write(engine);
}

VELA_INLINE uint64_t vela_updated(uint64_t old, uint32_t update,
                                  uint64_t operand) {
  switch (update) {
  case VELA_ADD:
    return old + operand;
  case VELA_AND:
    return old & operand;
  case VELA_OR:
    return old | operand;
  case VELA_XOR:
    return old ^ operand;
  default:
    return operand;
  }
}

#define VELA_RETURN_FETCH_UPDATE(at, update, operand)                          \
  switch (update) {                                                            \
  case VELA_ADD:                                                               \
    return __atomic_fetch_add(at, operand, __ATOMIC_ACQ_REL);                  \
  case VELA_AND:                                                               \
    return __atomic_fetch_and(at, operand, __ATOMIC_ACQ_REL);                  \
  case VELA_OR:                                                                \
    return __atomic_fetch_or(at, operand, __ATOMIC_ACQ_REL);                   \
  case VELA_XOR:                                                               \
    return __atomic_fetch_xor(at, operand, __ATOMIC_ACQ_REL);                  \
  default:                                                                     \
    return __atomic_exchange_n(at, operand, __ATOMIC_ACQ_REL);                 \
  }

VELA_INLINE uint64_t vela_memory_fetch_update(vela_memory at, uint32_t bytes,
                                              uint32_t update,
                                              uint64_t operand) {
  vela_before_access(at, VELA_ATOMIC, 1);
  VELA_ON_WRITE(at, bytes);
  if (VELA_SINGLE_THREADED) {
    uint64_t old = bytes == 8 ? *(vela_alias64 *)at : *at;
    if (bytes == 8) {
      *(vela_alias64 *)at = vela_updated(old, update, operand);
    } else {
      *at = (uint32_t)vela_updated(old, update, operand);
    }
    return old;
  }
  if (bytes == 8) {
    VELA_RETURN_FETCH_UPDATE((vela_alias64 *)at, update, operand)
  }
  VELA_RETURN_FETCH_UPDATE(at, update, (uint32_t)operand)
}

VELA_INLINE void vela_memory_update(vela_memory at, uint32_t bytes,
                                    uint32_t update, uint64_t operand) {
  (void)vela_memory_fetch_update(at, bytes, update, operand);
}

#define vela_memory_confirmed_update vela_memory_update

#if VELA_HAS_COMPARE_EXCHANGE
VELA_INLINE uint64_t vela_memory_compare_exchange(vela_memory at,
                                                  uint32_t bytes,
                                                  uint64_t expected,
                                                  uint64_t value) {
  vela_before_access(at, VELA_ATOMIC, 1);
  VELA_ON_WRITE(at, bytes);
  if (bytes == 8) {
    return __sync_val_compare_and_swap((vela_alias64 *)at, expected, value);
  }
  return __sync_val_compare_and_swap(at, (uint32_t)expected, (uint32_t)value);
}
#endif

VELA_INLINE void vela_memory_fence(void) {
  if (!VELA_SINGLE_THREADED) {
    VELA_FENCE();
  }
}

VELA_INLINE void vela_memory_back_off(void) { VELA_WHILE_SPINNING(); }

VELA_INLINE void vela_memory_acquire(vela_memory lock) {
  while (!VELA_SINGLE_THREADED &&
         vela_memory_fetch_update(lock, 4, VELA_EXCHANGE, 1) != 0) {
    vela_memory_back_off();
  }
  VELA_ON_TAKING();
}

VELA_INLINE void vela_memory_release(vela_memory lock) {
  if (!VELA_SINGLE_THREADED) {
    vela_memory_write32(lock, VELA_ATOMIC, 0);
  }
}

#endif
