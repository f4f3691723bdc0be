/* A stand-in for flowenv's work queues. The thread's packet goes with its
 * work. */

#ifndef VELA_STANDIN_MEM_RING_H
#define VELA_STANDIN_MEM_RING_H

#include <nfp.h>

struct standin_ring {
  size_t bytes;
  struct harness_queue queue;
};

typedef struct standin_ring *mem_ring_addr_t;

#define MEM_RING_INIT(name, size)                                              \
  static struct standin_ring name = {size, {0, 0, 0, 0}}
#define MEM_RING_GET_NUM(name) 0U
#define MEM_RING_GET_MEMADDR(name) (&(name))

void standin_add_work(mem_ring_addr_t ring, const void *data, size_t size);
void standin_add_thread(mem_ring_addr_t ring, void *data, size_t size);

#define mem_workq_add_work(number, ring, data, size)                           \
  standin_add_work(ring, data, STANDIN_SIZE(mem_workq_add_work, size, 4, 64))
#define mem_workq_add_thread(number, ring, data, size)                         \
  standin_add_thread(ring, data,                                               \
                     STANDIN_SIZE(mem_workq_add_thread, size, 4, 64))

#endif
