/* A ring of records for the host. Its header counts the bytes that were ever
 * reserved (the head), those that the host has freed (the tail), and those in
 * use. As in the kernel, a ring refuses the record that would fill it.
 *
 * A packet first claims its bytes in the count of those in use, and takes them
 * back if they do not fit. Only then does it advance the head, so the records
 * leave no gaps. */

#ifndef VELA_RING_BUFFER_H
#define VELA_RING_BUFFER_H

#include "vela_arithmetic.h"
#include "vela_elements.h"

/* A simulation has no host, and takes each record to be read at once. */
#ifndef VELA_RINGS_ARE_DRAINED
#define VELA_RINGS_ARE_DRAINED 0
#endif

#define VELA_RECORD_START(head)                                                \
  (4 * VELA_RING_HEADER_WORDS + ((head) & (ring_bytes - 1)))

/* The header of a ring without a lock is reached only by atomics. */
VELA_INLINE void vela_load_ring(vela_context t, VELA_ELEMENTS_PARAMETERS,
                                vela_contents contents, uint32_t entries) {
  (void)engine;
  vela_load_elements(t, elements, VELA_ATOMIC, count, stride, size, contents,
                     entries);
}

/* These give a record's offset in the element, or VELA_NONE. */

VELA_INLINE uint32_t vela_reserve(vela_context t, VELA_ELEMENTS_PARAMETERS,
                                  uint32_t ring_bytes, uint32_t bytes) {
  vela_memory in_use = elements + VELA_RING_USED;
  (void)t, (void)engine, (void)count, (void)stride, (void)size;
  for (;;) {
    uint32_t used = vela_memory_read32(in_use, VELA_ATOMIC);
    if (used < ring_bytes && bytes < ring_bytes - used) {
      used = (uint32_t)vela_memory_fetch_update(
          in_use, 4, VELA_ADD, VELA_RINGS_ARE_DRAINED ? 0 : bytes);
      if (used + bytes < ring_bytes) {
        return VELA_RECORD_START((uint32_t)vela_memory_fetch_update(
            elements + VELA_RING_HEAD, 4, VELA_ADD, bytes));
      }
      vela_memory_confirmed_update(in_use, 4, VELA_ADD, 0U - bytes);
    }
    /* A higher count includes bytes that another packet will take back. */
    if (used < ring_bytes) {
      return VELA_NONE;
    }
    vela_memory_back_off();
  }
}

/* For a ring whose block's lock is held. The profiler's ring `is_drained` as
 * soon as it is written. */
VELA_INLINE uint32_t vela_reserve_alone(vela_context t,
                                        VELA_ELEMENTS_PARAMETERS,
                                        uint32_t ring_bytes, uint32_t bytes,
                                        uint32_t is_drained) {
  uint64_t header = vela_memory_read64(elements + VELA_RING_HEAD, engine);
  uint32_t head = (uint32_t)header;
  uint32_t used = (uint32_t)(header >> 32);
  (void)t, (void)count, (void)stride, (void)size;
  if (bytes >= ring_bytes - used) {
    return VELA_NONE;
  }
  vela_memory_write64(
      elements + VELA_RING_HEAD, engine,
      vela_join((is_drained | VELA_RINGS_ARE_DRAINED) ? 0 : used + bytes,
                head + bytes));
  return VELA_RECORD_START(head);
}

#endif
