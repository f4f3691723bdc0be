/* IMEM and EMEM through flowenv's commands. A word that any atomic touches is
 * only ever reached through the atomic engine.
 *
 * A write's signal says only that its data has left the registers, so a later
 * command to another address may overtake it. Every write here is therefore
 * confirmed before the thread goes on: a bulk write by reading it back, as
 * flowenv does, and an atomic one by fetching the old value. The exceptions are
 * vela_memory_update and the engine VELA_POSTED. */

#ifndef VELA_MEMORY_H
#define VELA_MEMORY_H

#include "vela_arithmetic.h"
#include "vela_thread.h"

#include <nfp/me.h>
#include <nfp/mem_atomic.h>
#include <nfp/mem_bulk.h>
#include <std/reg_utils.h>

#define VELA_BURST_WORDS(engine) ((engine) == VELA_ATOMIC ? 8U : 16U)

#define VELA_SINGLE_THREADED 0

#define VELA_AS_ADVICE(engine) ((void)(engine), VELA_POSTED)

/* A test harness may supply the time. */
#ifndef VELA_CLOCK_NS
#define VELA_CLOCK_NS() vela_multiply64(me_tsc_read(), VELA_NS_PER_TICK)
#endif
#define vela_read_clock(device) ((void)(device), VELA_CLOCK_NS())

/* How long a thread that found a lock taken lets the others run. */
enum { VELA_LOCK_RETRY_CYCLES = 64 };

VELA_INLINE void vela_command_read(__xread void *data, vela_memory at,
                                   uint32_t engine, const size_t size) {
  if (engine == VELA_ATOMIC) {
    mem_read_atomic(data, at, size);
  } else {
    mem_read32(data, at, size);
  }
}

VELA_INLINE void vela_write_in_bulk(__xwrite void *data, vela_memory at,
                                    uint32_t engine, const size_t size) {
  __xread uint32_t back[16];
  mem_write32(data, at, size);
  if (engine != VELA_POSTED) {
    mem_read32(back, at, size);
  }
}

/* Writes the `bytes` most significant bytes of `word`. */
VELA_INLINE void vela_write_bytes(__mem40 uint8_t *at, uint32_t word,
                                  const uint32_t bytes) {
  __xwrite uint32_t data = word;
  __xread uint32_t back;
  mem_write8(&data, at, bytes);
  mem_read8(&back, at, bytes);
}

VELA_INLINE uint32_t vela_memory_read32(vela_memory at, uint32_t engine) {
  __xread uint32_t data;
  vela_command_read(&data, at, engine, 4);
  return data;
}

/* The low word comes first, as it does for the 64-bit atomics. */
VELA_INLINE uint64_t vela_memory_read64(vela_memory at, uint32_t engine) {
  __xread uint32_t data[2];
  vela_command_read(data, at, engine, 8);
  return vela_join(data[1], data[0]);
}

VELA_INLINE void vela_memory_read_burst(vela_local to, vela_memory from,
                                        uint32_t engine, const uint32_t words) {
  __xread uint32_t data[16];
  vela_command_read(data, from, engine, words * sizeof *to);
  reg_cp(to, data, words * sizeof *to);
}

VELA_INLINE void vela_memory_write32(vela_memory at, uint32_t engine,
                                     uint32_t value) {
  if (engine == VELA_ATOMIC) {
    __xrw uint32_t data = value;
    mem_swap(&data, at, 4);
  } else {
    __xwrite uint32_t data = value;
    vela_write_in_bulk(&data, at, engine, 4);
  }
}

VELA_INLINE void vela_memory_write64(vela_memory at, uint32_t engine,
                                     uint64_t value) {
  if (engine == VELA_ATOMIC) {
    __xrw uint32_t data[2];
    data[0] = (uint32_t)value;
    data[1] = (uint32_t)(value >> 32);
    mem_swap(data, at, 8);
  } else {
    __xwrite uint32_t data[2];
    data[0] = (uint32_t)value;
    data[1] = (uint32_t)(value >> 32);
    vela_write_in_bulk(data, at, engine, 8);
  }
}

/* Writes 1 or 2 bytes of a word, from its least significant byte `offset` up.
 * The atomic engine cannot, so the compiler keeps its words under a lock. */
VELA_INLINE void vela_memory_write_part(vela_memory at, uint32_t engine,
                                        uint32_t offset, const uint32_t bytes,
                                        uint32_t value) {
  if (engine == VELA_ATOMIC) {
    vela_memory_write32(
        at, engine,
        vela_with_bytes(vela_memory_read32(at, engine), offset, bytes, value));
    return;
  }
  vela_write_bytes((__mem40 uint8_t *)at + (4 - offset - bytes),
                   value << (32 - 8 * bytes), bytes);
}

VELA_INLINE void vela_memory_write_burst(vela_memory to, uint32_t engine,
                                         vela_local from,
                                         const uint32_t words) {
  if (engine == VELA_ATOMIC) {
    __xrw uint32_t data[8];
    reg_cp(data, from, words * sizeof *from);
    mem_swap(data, to, words * sizeof *from);
  } else {
    __xwrite uint32_t data[16];
    reg_cp(data, from, words * sizeof *from);
    vela_write_in_bulk(data, to, engine, words * sizeof *from);
  }
}

#define vela_memory_read_ordered vela_memory_read32
#define vela_memory_write_ordered vela_memory_write32

/* There is no 64-bit add here, and no exclusive or. */
VELA_INLINE uint64_t vela_memory_fetch_update(vela_memory at,
                                              const uint32_t bytes,
                                              uint32_t update,
                                              uint64_t operand) {
  __xrw uint32_t data[2];
  uint64_t sent = update == VELA_AND ? ~operand : operand;
  data[0] = (uint32_t)sent;
  data[1] = (uint32_t)(sent >> 32);
  if (update == VELA_ADD) {
    mem_test_add(data, at, bytes);
  } else if (update == VELA_AND) {
    mem_test_clr(data, at, bytes);
  } else if (update == VELA_OR) {
    mem_test_set(data, at, bytes);
  } else {
    mem_swap(data, at, bytes);
  }
  return vela_join(bytes == 8 ? data[1] : 0, data[0]);
}

/* The update may take effect after the commands that follow it. */
VELA_INLINE void vela_memory_update(vela_memory at, const uint32_t bytes,
                                    uint32_t update, uint64_t operand) {
  __xwrite uint32_t data[2];
  uint64_t sent = update == VELA_AND ? ~operand : operand;
  data[0] = (uint32_t)sent;
  data[1] = (uint32_t)(sent >> 32);
  if (update == VELA_ADD && bytes == 8) {
    mem_add64(data, at, 8);
  } else if (update == VELA_ADD) {
    mem_add32(data, at, 4);
  } else if (update == VELA_AND) {
    mem_bitclr(data, at, bytes);
  } else if (update == VELA_OR) {
    mem_bitset(data, at, bytes);
  } else {
    mem_write_atomic(data, at, bytes);
  }
}

VELA_INLINE void vela_memory_confirmed_update(vela_memory at,
                                              const uint32_t bytes,
                                              uint32_t update,
                                              uint64_t operand) {
  if (update == VELA_ADD && bytes == 8) {
    vela_memory_update(at, bytes, update, operand);
    (void)vela_memory_read64(at, VELA_ATOMIC);
  } else {
    (void)vela_memory_fetch_update(at, bytes, update, operand);
  }
}

/* A program that has fences confirms all its updates, so none is under way. */
VELA_INLINE void vela_memory_fence(void) {}

VELA_INLINE void vela_memory_back_off(void) { sleep(VELA_LOCK_RETRY_CYCLES); }

VELA_INLINE void vela_memory_acquire(vela_memory lock) {
  while (vela_memory_fetch_update(lock, 4, VELA_OR, 1) != 0) {
    vela_memory_back_off();
  }
  VELA_ON_TAKING();
}

VELA_INLINE void vela_memory_release(vela_memory lock) {
  vela_memory_update(lock, 4, VELA_AND, 0);
}

#endif
