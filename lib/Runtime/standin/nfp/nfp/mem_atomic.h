/* A stand-in for flowenv's atomic memory commands. */

#ifndef VELA_STANDIN_MEM_ATOMIC_H
#define VELA_STANDIN_MEM_ATOMIC_H

#include <nfp.h>

enum standin_update {
  STANDIN_KEEP,
  STANDIN_STORE,
  STANDIN_SET,
  STANDIN_CLEAR,
  STANDIN_ADD32,
  STANDIN_ADD64
};

void standin_atomic(void *data, void *address, size_t size,
                    enum standin_update update, int fetches);

#define STANDIN_ATOMIC(function, data, address, size, step, limit, update,     \
                       fetches)                                                \
  standin_atomic(data, address, STANDIN_SIZE(function, size, step, limit),     \
                 update, fetches)

#define mem_read_atomic(data, address, size)                                   \
  STANDIN_ATOMIC(mem_read_atomic, data, address, size, 4, 32, STANDIN_KEEP, 1)
#define mem_write_atomic(data, address, size)                                  \
  STANDIN_ATOMIC(mem_write_atomic, data, address, size, 4, 32, STANDIN_STORE, 0)
#define mem_swap(data, address, size)                                          \
  STANDIN_ATOMIC(mem_swap, data, address, size, 4, 32, STANDIN_STORE, 1)
#define mem_bitset(data, address, size)                                        \
  STANDIN_ATOMIC(mem_bitset, data, address, size, 4, 32, STANDIN_SET, 0)
#define mem_test_set(data, address, size)                                      \
  STANDIN_ATOMIC(mem_test_set, data, address, size, 4, 32, STANDIN_SET, 1)
#define mem_bitclr(data, address, size)                                        \
  STANDIN_ATOMIC(mem_bitclr, data, address, size, 4, 32, STANDIN_CLEAR, 0)
#define mem_test_clr(data, address, size)                                      \
  STANDIN_ATOMIC(mem_test_clr, data, address, size, 4, 32, STANDIN_CLEAR, 1)
#define mem_add32(data, address, size)                                         \
  STANDIN_ATOMIC(mem_add32, data, address, size, 4, 16, STANDIN_ADD32, 0)
#define mem_test_add(data, address, size)                                      \
  STANDIN_ATOMIC(mem_test_add, data, address, size, 4, 16, STANDIN_ADD32, 1)
#define mem_add64(data, address, size)                                         \
  STANDIN_ATOMIC(mem_add64, data, address, size, 8, 32, STANDIN_ADD64, 0)

#endif
